package feed

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/motifwatch/motifwatch/internal/fastpath"
)

// A choppy reader gives reads of any size, and ends with an error of its own.
type choppy struct {
	*bytes.Reader
	rng    *rand.Rand
	end    error
	closed atomic.Bool
	t      *testing.T
}

func (c *choppy) Read(b []byte) (int, error) {
	if c.closed.Load() {
		c.t.Error("a read came after the end")
	}
	n, _ := c.Reader.Read(b[:min(len(b), c.rng.IntN(2*readSize))])
	c.closed.Store(c.Len() == 0)
	if c.Len() == 0 {
		return n, c.end
	}
	return n, nil
}

func TestReadingAheadChangesNothing(t *testing.T) {
	data := make([]byte, 24*readSize)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		input := &choppy{Reader: bytes.NewReader(data), rng: rand.New(rand.NewPCG(seed, 1)), end: []error{io.EOF, io.ErrNoProgress}[seed%2], t: t}
		var board fastpath.ChoreBoard
		var helpers sync.WaitGroup
		var done atomic.Bool
		for range 2 {
			helpers.Go(func() {
				for ; !done.Load(); runtime.Gosched() {
					board.Do()
				}
			})
		}
		b, ctx := NewBuffer(input, Options{}), board.With(t.Context())
		// Some trials hold more than a block has room for, some begin to filter late, and some stop early.
		var got []byte
		most, filterAt, stopAt := 1<<rng.IntN(20), rng.IntN(3*len(data)), rng.IntN(4*len(data))
		for b.Err() == nil && len(got) < stopAt {
			if err := b.Fill(ctx); err != nil {
				t.Fatal(err)
			}
			taken := max(len(b.Bytes())-rng.IntN(most), 0)
			got = append(got, b.Bytes()[:taken]...)
			b.Discard(taken)
			if len(got) > filterAt {
				filterAt = len(data)
				b.Filter(func(w io.Writer, r io.Reader) error { _, err := io.Copy(w, r); return err })
			}
		}
		got = append(got, b.Bytes()...)
		if ended := b.Err() != nil; !bytes.HasPrefix(data, got) || ended && (len(got) < len(data) || !errors.Is(b.Err(), input.end)) {
			t.Errorf("seed %d: got %d of %d bytes, or the wrong ones, and then %v", seed, len(got), len(data), b.Err())
		}
		b.Close()
		input.closed.Store(true)
		board.Do()
		done.Store(true)
		helpers.Wait()
	}
}
