package feed

import (
	"context"
	"io"
	"runtime"
	"sync"

	"github.com/motifwatch/motifwatch/internal/fastpath"
)

// A block has room for a read, and before it for what the buffer still holds.
type block [2 * readSize]byte

var blocks = sync.Pool{New: func() any { return new(block) }}

// blocksAhead is more than a chunk's worth, so that a worker can read all that it will itself parse.
const blocksAhead = 8

// A fetched block holds block[begin:end], and then err.
type fetched struct {
	*block
	begin, end int
	err        error
}

// direct reads without a goroutine, from a reader that never waits for a writer.
// Copying a plain file takes a third of a fast scan, so workers who wait for the parser may read ahead.
type direct struct {
	r io.Reader
	// reading is held during a Read, and guards ended.
	reading   sync.Mutex
	ended     bool
	ready     chan fetched
	readAhead fastpath.Chore
	// shared says that the chore has been offered.
	shared bool
	// rest is what the last read left of a fetched block.
	rest fetched
}

func newDirect(r io.Reader) *direct {
	d := &direct{r: r, ready: make(chan fetched, blocksAhead)}
	d.readAhead = func() {
		if len(d.ready) < blocksAhead && d.reading.TryLock() {
			d.fetch(blocksAhead)
		}
	}
	return d
}

// fetch reads a block, unless enough are ready, and gives up the lock that its caller has taken.
func (d *direct) fetch(enough int) {
	defer d.reading.Unlock()
	if !d.ended && len(d.ready) < enough {
		next := blocks.Get().(*block)
		n, err := d.r.Read(next[readSize:])
		d.ended = err != nil
		d.ready <- fetched{next, readSize, readSize + n, err}
	}
}

// next returns the next block, which the caller puts back in the pool. It must not be called after an error.
func (d *direct) next() (f fetched) {
	if d.rest.block != nil {
		f, d.rest = d.rest, f
		return f
	}
	// Another's read from the page cache is over before a thread could wake, but one from a slow disk is worth a sleep.
	const patience = 1000
	for tries := 0; len(d.ready) == 0; tries++ {
		if tries == patience {
			d.reading.Lock()
		} else if !d.reading.TryLock() {
			runtime.Gosched()
			continue
		}
		d.fetch(1)
	}
	return <-d.ready
}

func (d *direct) read(_ context.Context, b []byte) (int, error) {
	if !d.shared {
		return d.r.Read(b)
	}
	f := d.next()
	n := copy(b, f.block[f.begin:f.end])
	f.begin += n
	if f.begin < f.end {
		d.rest = f
		return n, nil
	}
	blocks.Put(f.block)
	return n, f.err
}

// swap returns the next block with some bytes copied in front of its own, and lets others read ahead from now on.
func (d *direct) swap(ctx context.Context, held []byte) fetched {
	d.shared = true
	fastpath.OfferChore(ctx, &d.readAhead)
	f := d.next()
	f.begin -= copy(f.block[f.begin-len(held):], held)
	return f
}

// close waits for a Read that is under way, and allows no more.
func (d *direct) close() {
	d.reading.Lock()
	defer d.reading.Unlock()
	d.ended = true
}
