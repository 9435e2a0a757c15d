package alerts

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
)

const (
	sweepInterval = 250 * time.Millisecond
	// A sweep of many topics holds up counting for at most one part in so many of the time.
	sweepRestFactor = 20
	// A hit can be read this long, at most, after the time that it is stamped with.
	commitMargin = 250 * time.Millisecond
)

// A reader shows each stored part to the rules.
type reader struct {
	conn       *bus.Conn
	evaluators []*evaluator

	mu      sync.Mutex
	reached bus.Position
}

// newReader starts where the rule that is furthest behind left off.
func newReader(conn *bus.Conn, evaluators []*evaluator) *reader {
	r := &reader{conn: conn, evaluators: evaluators, reached: evaluators[0].read}
	for _, e := range evaluators {
		if r.reached.Covers(e.read) {
			r.reached = e.read
		}
	}
	return r
}

func (r *reader) position() bus.Position {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.reached
}

func (r *reader) reach(at bus.Position) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.reached.Covers(at) {
		r.reached = at
	}
}

func (r *reader) run(ctx context.Context, after bus.Position) error {
	replaced, end, err := follow.Superseded(ctx, r.conn, after)
	if err != nil {
		return err
	}
	for _, e := range r.evaluators {
		e.mu.Lock()
		e.backlog = backlog{began: e.read, replaced: replaced, end: end}
		e.mu.Unlock()
	}
	return follow.Parts(ctx, r.conn, after, func(part *bus.Part) error {
		for _, e := range r.evaluators {
			if err := e.observe(ctx, part); err != nil {
				return err
			}
		}
		r.reach(part.At)
		return nil
	})
}

// keepTime moves the rules' clocks on, also while no hits come.
func (r *reader) keepTime(ctx context.Context) error {
	for {
		var reached bus.Position
		var now time.Time
		err := r.conn.Retry(ctx, "look at the stored hits", func(ctx context.Context) (err error) {
			reached, now, err = r.clock(ctx)
			return err
		})
		if err != nil {
			return err
		}
		began := time.Now()
		for _, e := range r.evaluators {
			if err := e.advance(ctx, reached, now); err != nil {
				return err
			}
		}
		if err := bus.Sleep(ctx, max(sweepInterval, min(sweepRestFactor*time.Since(began), 5*time.Second))); err != nil {
			return err
		}
	}
}

// clock returns how far the reader has come and the time there, which is the present only
// if no part is waiting. So a worker that lags never takes its own delay for a lull.
func (r *reader) clock(ctx context.Context) (bus.Position, time.Time, error) {
	stream, err := r.conn.JetStream().Stream(ctx, r.conn.Names().HitsStream())
	if err != nil {
		return bus.Position{}, time.Time{}, err
	}
	info := stream.CachedInfo()
	reached := r.position()
	next := reached.Next(info)
	if next <= info.State.LastSeq {
		_, err := stream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(r.conn.Names().Receipts()))
		if !errors.Is(err, jetstream.ErrMsgNotFound) {
			return reached, reached.Time, err
		}
	}
	return reached, bus.Clock(info).Add(-commitMargin), nil
}
