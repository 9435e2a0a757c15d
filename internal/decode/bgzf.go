package decode

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"sync"
)

// A BGZF block is a gzip member of at most 64 KiB, before and after decoding, whose only
// extra field, "BC", gives its size less one. An empty block ends the stream.
// See section 4.1 of the SAM specification.
const (
	maxBlockSize    = 64 << 10
	blockHeaderSize = 18
	blockMagic      = "\x1f\x8b\x08\x04"
	blockExtra      = "\x06\x00BC\x02\x00"
)

type block struct {
	packed []byte
	plain  []byte
	err    error
	done   chan struct{}
}

var blocks = sync.Pool{New: func() any { return &block{done: make(chan struct{}, 1)} }}

func (b *block) Write(p []byte) (int, error) {
	if len(b.plain)+len(p) > maxBlockSize {
		return 0, errors.New("a BGZF block holds more than 64 KiB")
	}
	b.plain = append(b.plain, p...)
	return len(p), nil
}

func (b *block) decode() {
	b.plain = slices.Grow(b.plain[:0], maxBlockSize)
	in, release := buffered(bytes.NewReader(b.packed))
	defer release()
	if b.err = copyMember(b, in); errors.Is(b.err, io.ErrUnexpectedEOF) || b.err == nil && in.Buffered() > 0 {
		b.err = errors.New("a BGZF block is not of the size that it states")
	}
	b.done <- struct{}{}
}

// peekBlock returns the next member if it is a whole BGZF block, and else nil.
func peekBlock(in *bufio.Reader) []byte {
	header, err := in.Peek(blockHeaderSize)
	if err != nil || string(header[:4]) != blockMagic || string(header[10:16]) != blockExtra {
		return nil
	}
	packed, err := in.Peek(int(binary.LittleEndian.Uint16(header[16:])) + 1)
	if err != nil {
		return nil
	}
	return packed
}

// copyBlocks decodes whole blocks for as long as they come, and reports whether the last held data.
func copyBlocks(w io.Writer, in *bufio.Reader, workers int) (unfinished bool, err error) {
	packed := peekBlock(in)
	if packed == nil {
		return false, nil
	}
	work, inOrder := make(chan *block, 4*workers), make(chan *block, 4*workers)
	failed := make(chan struct{})
	var running sync.WaitGroup
	for range workers {
		running.Go(func() {
			for b := range work {
				b.decode()
			}
		})
	}
	running.Go(func() {
		defer close(work)
		defer close(inOrder)
		for ; packed != nil; packed = peekBlock(in) {
			b := blocks.Get().(*block)
			b.packed = append(b.packed[:0], packed...)
			_, _ = in.Discard(len(packed)) // cannot fail after Peek
			select {
			case inOrder <- b:
				work <- b
			case <-failed:
				return
			}
		}
	})
	defer running.Wait()
	defer close(failed)
	for b := range inOrder {
		<-b.done
		if b.err != nil {
			return false, b.err
		}
		if _, err := w.Write(b.plain); err != nil {
			return false, err
		}
		unfinished = len(b.plain) > 0
		blocks.Put(b)
	}
	return unfinished, nil
}
