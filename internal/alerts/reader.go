package alerts

import (
	"context"
	"encoding/json"
	"errors"
	"net/url"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/naming"
	"github.com/motifwatch/motifwatch/match"
)

const (
	// Beyond this many filters, one reader of all hits costs the server less.
	maxReaders = 8

	sweepInterval = 250 * time.Millisecond
	// A sweep of many pairs holds up counting for at most one part in so many of the time.
	sweepRestFactor = 20
	// A hit can be read this long, at most, after the time that it is stamped with.
	commitMargin = 250 * time.Millisecond
)

// A reader shows the hits that pass one subject filter to the rules that want them.
type reader struct {
	conn       *bus.Conn
	filter     string
	evaluators []*evaluator
	byMotif    map[string][]*evaluator // by subject token

	mu      sync.Mutex
	reached bus.Position
}

// newReaders gives the rules on one motif a filter of their own, unless all hits must be read anyway.
func newReaders(conn *bus.Conn, evaluators []*evaluator) []*reader {
	all := conn.Names().HitFilter("", "")
	groups := map[string][]*evaluator{}
	for _, e := range evaluators {
		filter := all
		if len(e.motifs) == 1 {
			for name := range e.motifs {
				filter = conn.Names().HitFilter("", name)
			}
		}
		groups[filter] = append(groups[filter], e)
	}
	if groups[all] != nil || len(groups) > maxReaders {
		groups = map[string][]*evaluator{all: evaluators}
	}
	var readers []*reader
	for filter, group := range groups {
		r := &reader{conn: conn, filter: filter, evaluators: group, byMotif: map[string][]*evaluator{}, reached: group[0].read}
		for _, e := range group {
			for name := range e.motifs {
				r.byMotif[naming.Token(name)] = append(r.byMotif[naming.Token(name)], e)
			}
			if r.reached.Covers(e.read) {
				r.reached = e.read
			}
		}
		readers = append(readers, r)
	}
	return readers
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
	return follow.Resume(ctx, r.conn, r.filter, after, func(stored follow.Entry) error {
		err := r.show(ctx, stored)
		if err == nil {
			r.reach(stored.Position())
		}
		return err
	})
}

func (r *reader) show(ctx context.Context, stored follow.Entry) error {
	sample, motif := naming.HitTokens(stored.Subject)
	var hit *match.Hit
	for _, e := range r.byMotif[motif] {
		if !e.wants(pair{nameOf(sample), nameOf(motif)}, stored.Position()) {
			continue
		}
		if hit == nil {
			hit = new(match.Hit)
			if err := json.Unmarshal(stored.Data, hit); err != nil {
				e.log.Warn("passing over a stored message that is not a hit", "error", err, "sequence", stored.Sequence)
				return nil
			}
		}
		if err := e.observe(ctx, hit, stored.Position()); err != nil {
			return err
		}
	}
	return nil
}

// nameOf undoes [naming.Token]. It is wrong for very long names, whose hits are then decoded needlessly.
func nameOf(token string) string {
	name, _ := url.PathUnescape(token)
	return name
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
// if no hit is waiting. So a worker that lags never takes its own delay for a lull.
func (r *reader) clock(ctx context.Context) (bus.Position, time.Time, error) {
	stream, err := r.conn.JetStream().Stream(ctx, r.conn.Names().HitsStream())
	if err != nil {
		return bus.Position{}, time.Time{}, err
	}
	info := stream.CachedInfo()
	end, reached := bus.Position{Sequence: info.State.LastSeq, Time: info.State.LastTime}, r.position()
	if end.Sequence != reached.Sequence {
		next, err := stream.GetMsg(ctx, reached.Next(info), jetstream.WithGetMsgSubject(r.filter))
		if err == nil && next.Sequence <= end.Sequence {
			return reached, reached.Time, nil
		}
		if err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
			return bus.Position{}, time.Time{}, err
		}
		r.reach(end)
	}
	return end, bus.Clock(info).Add(-commitMargin), nil
}
