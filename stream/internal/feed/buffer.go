// Package feed brings bytes to a parser. It shows them as soon as they arrive, lets a
// wait be given up and taken up again, and runs decompressors beside the parser.
package feed

import (
	"bytes"
	"context"
	"errors"
	"io"
	"sync"
)

var (
	// ErrInterrupted means that the context ended first. Nothing is lost.
	ErrInterrupted = errors.New("the wait for input was interrupted")
	// ErrTooLarge means that the input went past [Options.MaxBytes].
	ErrTooLarge = errors.New("the input is too large")
)

const (
	// readSize keeps what is read, and the chunk that it is copied to, in a core's cache.
	readSize         = 128 << 10
	defaultReadAhead = 4 << 20
	wakeBatch        = 1 << 20
	pumpReadAhead    = 512 << 10
)

// Options bound a [Buffer].
type Options struct {
	// MaxBytes, if positive, caps the input and the output of each filter.
	MaxBytes int64
	// ReadAhead is how many bytes a filter may run ahead of the parser.
	ReadAhead int
}

// A Buffer holds the bytes that have been read and not yet discarded. It grows as far as its user lets it.
type Buffer struct {
	data       []byte
	begin, end int
	err        error

	options Options
	input   counter
	source  source
	mayWait bool
	pooled  *block
	direct  *direct
	life    context.Context
	stop    context.CancelFunc
	filters sync.WaitGroup
}

// NewBuffer returns a buffer over r. It reads nothing until it is filled.
func NewBuffer(r io.Reader, o Options) *Buffer {
	if o.ReadAhead <= 0 {
		o.ReadAhead = defaultReadAhead
	}
	b := &Buffer{options: o, input: counter{r: r}, mayWait: !neverWaits(r), pooled: blocks.Get().(*block)}
	b.data = b.pooled[:]
	b.life, b.stop = context.WithCancel(context.Background())
	return b
}

// Bytes returns the bytes held. The caller may change them. They stay in place until the next Fill.
func (b *Buffer) Bytes() []byte { return b.data[b.begin:b.end] }

// Discard drops the first n bytes held.
func (b *Buffer) Discard(n int) { b.begin += n }

// Err returns what follows the bytes held: nil if more may, [io.EOF] at a clean end, or a failure.
func (b *Buffer) Err() error { return b.err }

// MayWait reports whether the input is one, like a pipe, that can go quiet before it ends.
func (b *Buffer) MayWait() bool { return b.mayWait }

// BytesRead counts the bytes taken from the underlying reader. Any goroutine may call it.
func (b *Buffer) BytesRead() int64 { return b.input.n.Load() }

// Fill waits until the buffer holds more, or until Err is set. Its only error is [ErrInterrupted].
func (b *Buffer) Fill(ctx context.Context) error {
	if b.source == nil {
		b.open()
	}
	for n := 0; n == 0 && b.err == nil; b.end += n {
		if ctx.Err() != nil {
			return ErrInterrupted
		}
		// A short file, or one that turns out to be compressed, never gets this far into its bytes here.
		if held := b.Bytes(); b.source == b.direct && b.BytesRead() > 2*readSize && len(b.data) == len(block{}) && len(held) <= readSize {
			f := b.direct.swap(ctx, held)
			blocks.Put(b.pooled)
			b.pooled, b.data, b.begin, b.end, b.err = f.block, f.block[:], f.begin, f.begin+len(held), f.err
			n = f.end - b.end
			continue
		}
		b.makeRoom()
		var err error
		if n, err = b.source.read(ctx, b.data[b.end:b.end+readSize]); errors.Is(err, ErrInterrupted) {
			return err
		}
		b.err = err
	}
	return nil
}

func (b *Buffer) open() {
	if !b.mayWait {
		b.direct = newDirect(&b.input)
		b.setSource(b.direct)
		return
	}
	// A Read cannot be interrupted, so Close does not wait for this goroutine.
	p := newPipe(pumpReadAhead, 1, b.life.Done())
	go func() {
		scratch := pages.Get().(*page)
		defer pages.Put(scratch)
		_, err := io.CopyBuffer(p, &b.input, scratch.data[:])
		p.close(err)
	}()
	b.setSource(p)
}

func (b *Buffer) setSource(s source) {
	if b.options.MaxBytes > 0 {
		s = &capped{s, b.options.MaxBytes}
	}
	b.source = s
}

func (b *Buffer) makeRoom() {
	held := b.Bytes()
	switch {
	case len(held)+readSize > len(b.data):
		b.data = make([]byte, 2*len(b.data)-readSize)
	case b.begin == 0, len(held) > b.begin && b.end+readSize <= len(b.data):
		return
	}
	b.begin, b.end = 0, copy(b.data, held)
}

// Filter passes the bytes held, and all that follow, through a function that runs on its own goroutine.
func (b *Buffer) Filter(filter func(w io.Writer, r io.Reader) error) {
	in := &remainder{ctx: b.life, held: bytes.Clone(b.Bytes()), source: b.source, err: b.err}
	batch := 1
	if !b.mayWait {
		// Waking the parser costs a filter as much as decoding kilobytes, and here no wait can hold a batch up.
		batch = min(b.options.ReadAhead/2, wakeBatch)
	}
	out := newPipe(b.options.ReadAhead, batch, b.life.Done())
	b.filters.Go(func() { out.close(filter(out, in)) })
	b.begin, b.end, b.err = 0, 0, nil
	b.setSource(out)
}

// Close stops the filters and gives up the buffer's memory.
func (b *Buffer) Close() {
	b.stop()
	b.filters.Wait()
	if b.direct != nil {
		b.direct.close()
	}
	if b.pooled != nil {
		blocks.Put(b.pooled)
	}
	b.pooled, b.data, b.begin, b.end, b.err = nil, nil, 0, 0, io.ErrClosedPipe
}
