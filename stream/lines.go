package stream

import (
	"bytes"
	"errors"
	"io"

	"github.com/motifwatch/motifwatch/internal/decode"
	"github.com/motifwatch/motifwatch/stream/internal/feed"
)

// byteOrderMark may start any line, since files that have one get joined.
const byteOrderMark = "\xef\xbb\xbf"

var errLongLine = errors.New("the line is too long")

// lines walks through the lines of a buffer, which end in LF, CRLF or CR. They stay
// in the buffer until they are committed, so a parser can go back to a mark.
type lines struct {
	buffer *feed.Buffer
	mark
	// searched counts the bytes after the mark that are known to hold no line end.
	searched int
}

// A mark is the start of a line.
type mark struct {
	// offset is its place in the buffer.
	offset int
	// number counts the lines before it, and so is that of the line read last.
	number int64
}

// ended reports whether the buffer holds all the text that there is.
func (l *lines) ended() bool {
	err := l.buffer.Err()
	return errors.Is(err, io.EOF) || errors.Is(err, decode.ErrNoEndMarker)
}

// next returns a line without its end, or errMore, io.EOF or errLongLine.
func (l *lines) next(limit int) ([]byte, error) {
	rest := l.rest()
	l.searched += lineBytes.Span(rest[l.searched:])
	length, size := l.searched, l.searched+1
	switch {
	case length > limit:
		l.number++
		return nil, errLongLine
	case len(rest) == 0 && l.ended():
		return nil, io.EOF
	case length < len(rest) && rest[length] == '\n':
	case size < len(rest):
		if rest[size] == '\n' {
			size++
		}
	case l.ended():
		size = len(rest)
	default:
		return nil, errMore
	}
	l.seek(mark{l.offset + size, l.number + 1})
	return rest[:length], nil
}

// rest returns the bytes after the last line read.
func (l *lines) rest() []byte { return l.buffer.Bytes()[l.offset:] }

func (l *lines) seek(m mark) { l.mark, l.searched = m, 0 }

// commit drops the lines read so far. Their bytes stay valid until the buffer is filled.
func (l *lines) commit() {
	l.buffer.Discard(l.offset)
	l.offset = 0
}

// trim removes a byte-order mark and surrounding white space.
func trim(line []byte) []byte {
	return trimSpace(bytes.TrimPrefix(line, []byte(byteOrderMark)))
}

// trimSpace also removes the Ctrl-Z with which DOS ended files.
func trimSpace(line []byte) []byte {
	return bytes.Trim(line, " \t\x1a")
}

// isComment reports whether a trimmed line is a remark, and not a row that starts with an
// empty cell or with a spreadsheet's error, such as #DIV/0!.
func isComment(line []byte) bool {
	return len(line) > 0 && (line[0] == '#' || line[0] == ';') && !isDamagedRow(line)
}

var isDamagedRow = pattern(`^(#N/A|#[A-Z/0]+[!?]|#+\t|;+[\d.])`)

// headerOf returns what follows the '>' or '@' of a trimmed line.
func headerOf(line []byte) []byte {
	return trimSpace(line[1:])
}

func errLongHeader() error {
	return fault(ErrLimit, "the header is longer than %d MiB", maxHeader>>20)
}
