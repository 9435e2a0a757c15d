package stream

import (
	"errors"
	"fmt"
	"strings"
)

// Kinds of fault, for [errors.Is]. A failure of the underlying reader is none of these.
var (
	// ErrTruncated means that the input ends inside a record or a compressed stream.
	ErrTruncated = errors.New("truncated")
	// ErrMalformed means that a record or a compressed stream is damaged.
	ErrMalformed = errors.New("malformed")
	// ErrLimit means that the input goes past a stated limit.
	ErrLimit = errors.New("over a limit")
	// ErrUnsupported means that the input is of a known kind that is not read, such as POD5 or CRAM.
	ErrUnsupported = errors.New("unsupported format")
	// ErrNotSequence means that the input is of no known kind.
	ErrNotSequence = errors.New("not FASTQ, FASTA, BAM or matrix text")
)

// An Error says where an input went wrong, and why.
type Error struct {
	File string
	// Record is the 1-based number of the record, or 0 before the first.
	Record int64
	// Name is the start of the record's name, if that was read.
	Name string
	// Line is the 1-based line of the decompressed text, or 0 where there are no lines.
	Line int64
	Err  error
}

// Error reads like: reads.fq: record 3 "r3", line 10: malformed: 'E' in column 7 is not a DNA letter.
func (e *Error) Error() string {
	var place []string
	switch {
	case e.Name != "":
		place = append(place, fmt.Sprintf("record %d %q", e.Record, e.Name))
	case e.Record > 0:
		place = append(place, fmt.Sprintf("record %d", e.Record))
	}
	if e.Line > 0 {
		place = append(place, fmt.Sprintf("line %d", e.Line))
	}
	if len(place) == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s: %s: %v", e.File, strings.Join(place, ", "), e.Err)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// errMore is a parser's request to be called again when more input has arrived.
var errMore = errors.New("more input is needed")

func fault(kind error, format string, args ...any) error {
	return fmt.Errorf("%w: %s", kind, fmt.Sprintf(format, args...))
}

// quoteByte shows a byte of the input safely.
func quoteByte(c byte) string {
	if c >= 0x80 {
		return fmt.Sprintf("byte 0x%02X", c)
	}
	return fmt.Sprintf("%q", c)
}

// excerpt returns as much of some input as belongs in a message.
func excerpt(b []byte) string {
	const most = 80
	if len(b) > most {
		return string(b[:most]) + "..."
	}
	return string(b)
}
