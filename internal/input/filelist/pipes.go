package filelist

import (
	"bytes"
	"fmt"
	"io"
	"sync"
	"time"
)

// A leadLimit says how far one pipe may run ahead of the other, and how long the other may then stay silent.
type leadLimit struct {
	most     int
	patience time.Duration
}

const (
	usualLead = 1 << 20
	// glance is how often a full pipe looks whether the other has run dry.
	glance = 10 * time.Millisecond
)

// A twinPipe holds what has been taken from an input and not yet read.
type twinPipe struct {
	other *twinPipe
	leadLimit

	mu      sync.Mutex
	arrived sync.Cond
	room    chan struct{}
	held    bytes.Buffer
	err     error
	// drySince is when a Read began to wait, or is zero if none does.
	drySince time.Time
}

// twinPipes returns readers of two pipes that one writer may be feeding. Such a writer stops when either is full,
// so while one pipe is dry the other is emptied into memory. Close the results and the inputs.
func twinPipes(first, second io.Reader, l leadLimit) (a, b *twinPipe) {
	a, b = &twinPipe{leadLimit: l, room: make(chan struct{}, 1)}, &twinPipe{leadLimit: l, room: make(chan struct{}, 1)}
	a.other, b.other, a.arrived.L, b.arrived.L = b, a, &a.mu, &b.mu
	go a.fill(first)
	go b.fill(second)
	return a, b
}

func (p *twinPipe) fill(r io.Reader) {
	block, lead := make([]byte, 64<<10), usualLead
	for {
		n, err := r.Read(block)
		for held, open := p.add(block[:n], err); held >= lead || !open; held, open = p.add(nil, nil) {
			if !open {
				return
			}
			select {
			case <-p.room:
			case <-time.After(glance):
				if dry := p.other.dryFor(); dry >= glance && lead < p.most {
					lead *= 2
				} else if dry >= p.patience {
					p.other.add(nil, fmt.Errorf("nothing has come for %v, while the pipe of its mates is %d MiB ahead; write both in turn, or use files", p.patience, p.most>>20))
				}
			}
		}
	}
}

// add appends bytes and what follows them, unless the pipe has ended.
func (p *twinPipe) add(b []byte, err error) (held int, open bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.err == nil && (len(b) > 0 || err != nil) {
		p.held.Write(b)
		p.err, p.drySince = err, time.Time{}
		p.arrived.Signal()
	}
	return p.held.Len(), p.err == nil
}

func (p *twinPipe) dryFor() time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.drySince.IsZero() {
		return 0
	}
	return time.Since(p.drySince)
}

func (p *twinPipe) Read(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.held.Len() == 0 {
		if p.err != nil {
			return 0, p.err
		}
		p.drySince = time.Now()
		p.arrived.Wait()
	}
	select {
	case p.room <- struct{}{}:
	default:
	}
	return p.held.Read(b)
}

func (p *twinPipe) Close() error {
	p.add(nil, io.ErrClosedPipe)
	return nil
}
