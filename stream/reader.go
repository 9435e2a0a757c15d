// Package stream turns bytes into weighted text.
//
// A [Reader] takes FASTQ, FASTA, BAM or matrix text, plain or compressed with gzip, BGZF,
// zstd, bzip2, xz or S2, and tells them apart by content. It delivers records in pieces,
// as soon as they arrive, so a chromosome or an endless pipe needs constant memory.
package stream

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/motifwatch/motifwatch/internal/decode"
	"github.com/motifwatch/motifwatch/stream/internal/feed"
)

// A Format is a way to write weighted text.
type Format string

// The formats.
const (
	FASTQ  Format = "FASTQ"
	FASTA  Format = "FASTA"
	BAM    Format = "BAM"
	Matrix Format = "matrix text"
)

// A Piece is the next stretch of a record. Where pieces are cut depends on how the input arrives.
type Piece struct {
	// Header is the record's header line, without the leading '>' or '@'.
	Header []byte
	// Record is the 1-based number of the record. Skipped records keep their numbers.
	Record int64
	Text   Text
	// Last marks the piece that ends the record, at a fault too. Only such a piece may be empty.
	Last bool
	// Group is the read group of a BAM record, if it has one.
	Group *ReadGroup
	// Mate is 1 or 2 if the record is known to be one of a pair by more than its header, as by its flags in BAM.
	Mate int
}

// A parser reads one format from a buffer. It never waits, and keeps its place when it asks for more.
type parser interface {
	// parse fills in a piece, or returns errMore, io.EOF or a fault.
	parse(p *Piece) error
	// header returns the header of the record being read, if it has got that far.
	header() []byte
	// skip gives up the record that parse found damaged, if there is a way to find the next.
	skip() bool
}

// input is the state that a reader shares with its parser.
type input struct {
	lines
	name    string
	options Options
	// record is the number of the record being read, or of the next if none is.
	record int64
	// duplexParent is set by a parser that can tell from more than the header.
	duplexParent bool
}

func (in *input) warn(format string, args ...any) {
	if in.options.Warn != nil {
		in.options.Warn(in.name + ": " + in.options.Wording.Sprintf(format, args...))
	}
}

// A Reader reads the records of one input. It is not safe for concurrent use.
type Reader struct {
	input
	layers int
	format Format
	parser parser
	piece  Piece
	err    error
	// duplexSettled says that no further record need be looked at for duplex parents.
	duplexSettled bool
}

// NewReader returns a reader of r, which may be a pipe or anything else that blocks.
// Errors and hits call the input by name. The caller must close the reader.
func NewReader(r io.Reader, name string, o Options) *Reader {
	buffer := feed.NewBuffer(r, feed.Options{MaxBytes: o.MaxBytes, ReadAhead: o.ReadAhead})
	return &Reader{
		input: input{lines: lines{buffer: buffer}, name: name, options: o},
		piece: Piece{Last: true},
		err:   o.validate(),
	}
}

// Name returns the name of the input.
func (r *Reader) Name() string { return r.name }

// BytesRead counts the bytes taken from the input, before decompression. Any goroutine may call it.
func (r *Reader) BytesRead() int64 { return r.buffer.BytesRead() }

// Close stops decompression. It does not close the input, nor wait for a Read of it that is blocked.
func (r *Reader) Close() {
	r.buffer.Close()
	r.piece, r.err = Piece{Last: true}, &Error{File: r.name, Err: io.ErrClosedPipe}
}

// Format reads just enough to tell the format, and sets decompression going. It returns
// [io.EOF] if the input is empty. Calling it is optional.
func (r *Reader) Format(ctx context.Context) (Format, error) {
	if r.parser == nil && r.err == nil {
		err := r.sniff(ctx)
		if errors.Is(err, feed.ErrInterrupted) {
			return "", ctx.Err()
		}
		if err != nil {
			r.settle(err)
		}
	}
	if r.parser == nil {
		return "", r.err
	}
	return r.format, nil
}

// Next returns the next piece, which is valid until the next call. After the last it returns
// [io.EOF], or an [*Error] once everything before the fault has been delivered.
// If ctx ends while more input is needed, Next returns ctx.Err() and may be called again.
func (r *Reader) Next(ctx context.Context) (*Piece, error) {
	if r.parser == nil {
		if _, err := r.Format(ctx); err != nil {
			return nil, err
		}
	}
	for r.err == nil {
		err := r.parser.parse(&r.piece)
		if err == nil {
			if !r.duplexSettled && r.dropsDuplexParent() {
				continue
			}
			return &r.piece, nil
		}
		if errors.Is(err, errMore) {
			if r.buffer.Err() == nil {
				if r.buffer.Fill(ctx) != nil {
					return nil, ctx.Err()
				}
				continue
			}
		}
		r.settle(err)
		if !r.piece.Last {
			r.piece.Text, r.piece.Last = Text{Alphabet: r.piece.Text.Alphabet}, true
			return &r.piece, nil
		}
	}
	return nil, r.err
}

// settle skips a damaged record if it may, and else makes err the end of the input.
func (r *Reader) settle(err error) {
	switch {
	case errors.Is(err, errMore):
		r.err = r.locate(r.inputFault(), r.number+1)
	case errors.Is(err, io.EOF):
		r.err = io.EOF
		if errors.Is(r.buffer.Err(), decode.ErrNoEndMarker) {
			r.warn("the BGZF end marker is missing, so the file may be truncated")
		}
	default:
		located := r.locate(err, r.number)
		damaged := errors.Is(err, ErrMalformed) || errors.Is(err, ErrTruncated)
		if damaged && r.options.SkipBad != nil && r.parser != nil && r.parser.skip() {
			r.options.SkipBad(located)
		} else {
			r.err = located
		}
	}
}

// inputFault explains why a parser cannot have the input that it needs.
func (r *Reader) inputFault() error {
	switch err := r.buffer.Err(); {
	case errors.Is(err, feed.ErrTooLarge):
		return fault(ErrLimit, "the input holds more than %d bytes", r.options.MaxBytes)
	case errors.Is(err, decode.ErrNoEndMarker):
		return fault(ErrTruncated, "%v", err)
	case errors.Is(err, io.EOF):
		return fault(ErrTruncated, "the input ends too soon")
	default:
		return err
	}
}

func (r *Reader) locate(cause error, line int64) *Error {
	located := &Error{File: r.name, Err: cause}
	if r.parser == nil {
		if errors.Is(cause, ErrTruncated) || errors.Is(cause, ErrMalformed) {
			located.Record = 1
		}
		return located
	}
	name := r.parser.header()
	if end := bytes.IndexAny(name, " \t"); end >= 0 && r.format != Matrix {
		name = name[:end]
	}
	located.Record, located.Name = r.record, excerpt(name)
	if r.format != BAM {
		located.Line = line
	}
	return located
}
