package feed

import (
	"context"
	"errors"
	"io"
	"os"
	"sync/atomic"
)

// A source is an [io.Reader] whose wait ends, with [ErrInterrupted], when the context does.
type source interface {
	read(ctx context.Context, b []byte) (int, error)
}

func neverWaits(r io.Reader) bool {
	switch r := r.(type) {
	case interface{ Len() int }: // memory, such as a bytes.Reader
		return true
	case *os.File:
		info, err := r.Stat()
		return err == nil && info.Mode().IsRegular()
	}
	return false
}

// capped fails with [ErrTooLarge] if its source has more than left bytes to give.
type capped struct {
	source
	left int64
}

func (c *capped) read(ctx context.Context, b []byte) (int, error) {
	n, err := c.source.read(ctx, b)
	if int64(n) > c.left {
		n, err = int(c.left), ErrTooLarge
	}
	c.left -= int64(n)
	return n, err
}

type counter struct {
	r io.Reader
	n atomic.Int64
}

func (c *counter) Read(b []byte) (int, error) {
	n, err := c.r.Read(b)
	c.n.Add(int64(n))
	if err != io.EOF && errors.Is(err, io.EOF) { //nolint:errorlint // a failure that wraps io.EOF must not pass for a clean end
		err = errors.New(err.Error())
	}
	return n, err
}

// remainder is what a buffer had yet to deliver when a filter took it over.
type remainder struct {
	ctx    context.Context
	held   []byte
	source source
	err    error
}

func (r *remainder) Read(b []byte) (n int, err error) {
	if len(r.held) > 0 {
		n = copy(b, r.held)
		r.held = r.held[n:]
		return n, nil
	}
	if r.err == nil && r.ctx.Err() != nil {
		r.err = ErrInterrupted
	}
	if r.err == nil {
		n, r.err = r.source.read(r.ctx, b)
	}
	return n, r.err
}
