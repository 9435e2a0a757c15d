// Package textfile reads the text files that describe a panel or its samples, line by line or as tables, however they were saved.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/motifwatch/motifwatch/internal/decode"
)

// ErrLimit means that a file is beyond a stated limit.
var ErrLimit = errors.New("over the limit")

// A Reader gives the text under a file's compression and encoding. Close it.
type Reader struct {
	plain *decode.Reader
	warn  func(string)
	ended bool
}

// Open starts to read a file. It tells warn if the file may be truncated.
func Open(r io.Reader, warn func(message string)) (*Reader, error) {
	plain, err := decode.NewReader(r)
	if err != nil {
		return nil, err
	}
	return &Reader{plain: plain, warn: warn}, nil
}

func (r *Reader) Read(p []byte) (int, error) {
	if r.ended {
		return 0, io.EOF
	}
	n, err := r.plain.Read(p)
	if errors.Is(err, decode.ErrNoEndMarker) {
		r.warn(err.Error() + ", so the file may be truncated")
		err = io.EOF
	}
	r.ended = errors.Is(err, io.EOF)
	return n, err
}

// Close stops the decoders.
func (r *Reader) Close() {
	r.plain.Close()
}

// Stop is returned by a visitor that needs no more lines.
var Stop = errors.New("stop") //nolint:revive,staticcheck // It is a signal, as fs.SkipAll is.

// EachLine visits the lines of a text, which end at \n, \r\n or \r and have at most so many bytes. A line is valid only
// during its visit. The visitor's error comes back with the line's number in front.
func EachLine(text io.Reader, longest int, visit func(number int, line []byte) error) error {
	lines := bufio.NewScanner(text)
	lines.Buffer(make([]byte, 64<<10), longest)
	lines.Split(new(splitter).split)
	number := 1
	for ; lines.Scan(); number++ {
		err := visit(number, lines.Bytes())
		if errors.Is(err, Stop) {
			return nil
		}
		// A line that a fault cuts short is not what is wrong.
		if err != nil && lines.Err() == nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d: its length is %w of %d MiB", number, ErrLimit, longest>>20)
	}
	return lines.Err()
}

// A splitter remembers how much of a line it has searched, so that a long line is searched once.
type splitter struct {
	searched int
}

func (s *splitter) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := s.searched + indexLineEnd(data[s.searched:])
	undecided := end == len(data) || end == len(data)-1 && data[end] == '\r'
	if undecided && !atEOF || len(data) == 0 {
		s.searched = end
		return 0, nil, nil
	}
	s.searched = 0
	if bytes.HasPrefix(data[end:], []byte("\r\n")) {
		return end + 2, data[:end], nil
	}
	return min(end+1, len(data)), data[:end], nil
}

// indexLineEnd returns the index of the first \n or \r, or else the length.
func indexLineEnd(data []byte) int {
	// Short steps keep a file that lacks one of the two from being searched to its end for each line.
	const step = 256
	for begin := 0; begin < len(data); begin += step {
		part := data[begin:min(begin+step, len(data))]
		newline := bytes.IndexByte(part, '\n')
		if newline >= 0 {
			part = part[:newline]
		}
		if end := bytes.IndexByte(part, '\r'); end >= 0 {
			return begin + end
		}
		if newline >= 0 {
			return begin + newline
		}
	}
	return len(data)
}

// EachPiece visits lines of any length in pieces, of which the first has first set. Empty lines are only counted.
// A piece is valid only during its visit.
func EachPiece(text io.Reader, visit func(number int, piece []byte, first bool) error) error {
	buffer := make([]byte, 64<<10)
	number, first := 1, true
	var previous byte
	for {
		n, readErr := text.Read(buffer)
		for data := buffer[:n]; len(data) > 0; {
			if first {
				data = bytes.TrimPrefix(data, []byte("\ufeff"))
			}
			end := indexLineEnd(data)
			if end > 0 {
				if err := visit(number, data[:end], first); err != nil {
					return err
				}
				first, previous = false, 0
			}
			if end == len(data) {
				break
			}
			if previous != '\r' || data[end] != '\n' {
				number++
			}
			first, previous = true, data[end]
			data = data[end+1:]
		}
		if errors.Is(readErr, io.EOF) {
			return nil
		} else if readErr != nil {
			return readErr
		}
	}
}
