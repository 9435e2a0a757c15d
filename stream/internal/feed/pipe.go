package feed

import (
	"context"
	"io"
	"sync"
	"sync/atomic"
)

const pageSize = 64 << 10

type page struct {
	data [pageSize]byte
	next *page
}

var pages = sync.Pool{New: func() any { return new(page) }}

// A pipe carries bytes from one goroutine to another, and holds only as much memory as
// is waiting in it. Unlike [io.Pipe] it lets the writer run ahead and the reader give up.
type pipe struct {
	capacity int64
	batch    int64 // what must be waiting before the reader is woken, short of the end
	waiting  atomic.Int64
	arrived  chan struct{}
	room     chan struct{}
	closed   chan struct{}   // closed by the writer, after it sets err
	stop     <-chan struct{} // closed when nobody will read again
	err      error

	head, tail     *page // the reader's and the writer's
	headAt, tailAt int
}

func newPipe(capacity, batch int, stop <-chan struct{}) *pipe {
	first := pages.Get().(*page)
	return &pipe{
		capacity: int64(capacity),
		batch:    int64(batch),
		arrived:  make(chan struct{}, 1),
		room:     make(chan struct{}, 1),
		closed:   make(chan struct{}),
		stop:     stop,
		head:     first,
		tail:     first,
	}
}

func (p *pipe) Write(b []byte) (int, error) {
	for written := 0; written < len(b); {
		if !p.awaitRoom() {
			return written, io.ErrClosedPipe
		}
		if p.tailAt == pageSize {
			p.tail.next = pages.Get().(*page)
			p.tail, p.tailAt = p.tail.next, 0
		}
		n := copyForOtherCore(p.tail.data[p.tailAt:], b[written:])
		p.tailAt += n
		written += n
		if p.waiting.Add(int64(n)) >= p.batch {
			signal(p.arrived)
		}
	}
	return len(b), nil
}

func (p *pipe) awaitRoom() bool {
	for p.waiting.Load() >= p.capacity {
		select {
		case <-p.room:
		case <-p.stop:
			return false
		}
	}
	return !isClosed(p.stop)
}

// close makes reads fail with err, or with io.EOF if it is nil, once the pipe is empty.
func (p *pipe) close(err error) {
	p.err = err
	if err == nil {
		p.err = io.EOF
	}
	close(p.closed)
}

func (p *pipe) read(ctx context.Context, b []byte) (int, error) {
	for p.waiting.Load() == 0 {
		select {
		case <-p.arrived:
		case <-ctx.Done():
			return 0, ErrInterrupted
		case <-p.closed:
			if p.waiting.Load() == 0 {
				p.dropPage()
				return 0, p.err
			}
		}
	}
	b = b[:min(int64(len(b)), p.waiting.Load())]
	for rest := b; len(rest) > 0; {
		if p.headAt == pageSize {
			p.dropPage()
		}
		n := copy(rest, p.head.data[p.headAt:])
		p.headAt += n
		rest = rest[n:]
	}
	// Waking the writer for every page would cost more than the copy.
	if p.waiting.Add(-int64(len(b))) <= p.capacity-min(p.capacity/2, 8*pageSize) {
		signal(p.room)
	}
	return len(b), nil
}

func (p *pipe) dropPage() {
	if done := p.head; done != nil {
		p.head, p.headAt, done.next = done.next, 0, nil
		pages.Put(done)
	}
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
