// Package decode undoes the compression and the text encoding of a file, be it reads, motifs or variants.
//
// Every decoder writes what it has decoded before it waits for input or reports a
// fault, reads joined streams as one, and fails with [io.ErrUnexpectedEOF] if the input is cut short.
package decode

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"io"
	"sync"

	"github.com/klauspost/compress/s2"
)

var (
	// ErrWindow means that a stream needs more memory than [Options.MaxWindow].
	ErrWindow = errors.New("the compression window is too large")
	// ErrNoEndMarker follows the last byte of a BGZF stream that lacks its closing empty block.
	ErrNoEndMarker = errors.New("the BGZF end marker is missing")
)

// Options bound the resources of a decoder.
type Options struct {
	// Workers is the number of goroutines that may decode at once.
	Workers int
	// MaxWindow is the most history, in bytes, that a stream may ask for.
	MaxWindow int
}

// A decodeFunc decodes all of r to w.
type decodeFunc func(w io.Writer, r io.Reader, o Options) error

// A buffered reader must hold a whole BGZF block.
var bufferedReaders = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, 2*maxBlockSize) }}

func buffered(r io.Reader) (in *bufio.Reader, release func()) {
	in = bufferedReaders.Get().(*bufio.Reader)
	in.Reset(r)
	return in, func() {
		in.Reset(nil)
		bufferedReaders.Put(in)
	}
}

// copyBzip2 decodes bzip2.
func copyBzip2(w io.Writer, r io.Reader, _ Options) error {
	in, release := buffered(r)
	defer release()
	_, err := io.Copy(w, bzip2.NewReader(in))
	return err
}

// copyS2 decodes the framed forms of S2 and Snappy.
func copyS2(w io.Writer, r io.Reader, _ Options) error {
	in := &endWatcher{r: r}
	_, err := io.Copy(w, s2.NewReader(in, s2.ReaderAllocBlock(64<<10)))
	if errors.Is(err, s2.ErrCorrupt) && in.ended {
		return io.ErrUnexpectedEOF
	}
	return err
}

// An endWatcher tells truncation from damage, for a decoder that has one error for both.
type endWatcher struct {
	r     io.Reader
	ended bool
}

func (e *endWatcher) Read(b []byte) (int, error) {
	n, err := e.r.Read(b)
	e.ended = n == 0 && errors.Is(err, io.EOF)
	return n, err
}
