package decode

import (
	"bufio"
	"errors"
	"io"
	"slices"
	"sync"
)

// A Reader gives the text under all the layers of a file. Close it.
type Reader struct {
	*bufio.Reader
	pipes    []*io.PipeReader
	decoders sync.WaitGroup
}

// NewReader reads enough of r to tell its layers.
// BGZF without its end marker reads to its end, and then gives [ErrNoEndMarker] in place of [io.EOF].
func NewReader(r io.Reader) (*Reader, error) {
	const longestMagic, maxWindow = 6, 128 << 20
	text := &Reader{Reader: bufio.NewReader(r)}
	for {
		head, err := text.Peek(longestMagic)
		if err != nil && !errors.Is(err, io.EOF) {
			text.Close()
			return nil, err
		}
		layer, sure := Outermost(head, true)
		// Text may start with the letters BZh too, but then has no block size.
		if layer == nil || !sure || layer.Name == "bzip2" && (len(head) < 4 || head[3]-'1' > 8) {
			return text, nil
		}
		if len(text.pipes) == MaxLayers {
			text.Close()
			return nil, ErrLayers
		}
		in := text.Reader
		out, w := io.Pipe()
		text.decoders.Go(func() { w.CloseWithError(layer.Copy(w, in, Options{Workers: 1, MaxWindow: maxWindow})) })
		text.Reader, text.pipes = bufio.NewReader(out), append(text.pipes, out)
	}
}

// Close stops the decoders.
func (r *Reader) Close() {
	for _, pipe := range slices.Backward(r.pipes) {
		pipe.Close()
	}
	r.decoders.Wait()
}
