package alerts

import (
	"context"
	"encoding/json"
	"errors"
	"net/url"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/connectors/bus"
	"github.com/motifwatch/motifwatch/match"
)

const (
	// Beyond this many filters, one reader of all hits costs the server less.
	maxReaders = 8

	sweepInterval = 250 * time.Millisecond
	// A sweep of many topics holds up counting for at most one part in so many of the time.
	sweepRestFactor = 20
	// A hit can be read this long, at most, after the time that it is stamped with.
	commitMargin = 250 * time.Millisecond
)

// A reader shows the hits that pass one subject filter to the rules that want them.
type reader struct {
	conn    *bus.Conn
	filter  string
	watches []*watch
	byMotif map[string][]*watch // by subject token

	mu      sync.Mutex
	reached bus.Position
}

// newReaders gives the rules on one motif a filter of their own, unless all hits must be read anyway.
func newReaders(conn *bus.Conn, watches []*watch) []*reader {
	all := conn.Names().HitFilter("", "")
	groups := map[string][]*watch{}
	for _, w := range watches {
		filter := all
		if len(w.motifs) == 1 {
			for name := range w.motifs {
				filter = conn.Names().HitFilter("", name)
			}
		}
		groups[filter] = append(groups[filter], w)
	}
	if groups[all] != nil || len(groups) > maxReaders {
		groups = map[string][]*watch{all: watches}
	}
	var readers []*reader
	for filter, group := range groups {
		r := &reader{conn: conn, filter: filter, watches: group, byMotif: map[string][]*watch{}, reached: group[0].read}
		for _, w := range group {
			for name := range w.motifs {
				r.byMotif[bus.Token(name)] = append(r.byMotif[bus.Token(name)], w)
			}
			if r.reached.Covers(w.read) {
				r.reached = w.read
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

func (r *reader) follow(ctx context.Context, after bus.Position) error {
	return r.conn.Resume(ctx, r.filter, after, func(stored bus.Entry) error {
		err := r.show(ctx, stored)
		if err == nil {
			r.reach(stored.Position())
		}
		return err
	})
}

func (r *reader) show(ctx context.Context, stored bus.Entry) error {
	sample, motif := bus.HitTokens(stored.Subject)
	var hit *match.Hit
	for _, w := range r.byMotif[motif] {
		if !w.wants(topic{nameOf(sample), nameOf(motif)}, stored.Position()) {
			continue
		}
		if hit == nil {
			hit = new(match.Hit)
			if err := json.Unmarshal(stored.Data, hit); err != nil {
				w.log.Warn().Err(err).Uint64("sequence", stored.Sequence).Msg("passing over a stored message that is not a hit")
				return nil
			}
		}
		if err := w.observe(ctx, hit, stored.Position()); err != nil {
			return err
		}
	}
	return nil
}

// nameOf undoes [bus.Token]. It is wrong for very long names, whose hits are then decoded needlessly.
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
		for _, w := range r.watches {
			if err := w.advance(ctx, reached, now); err != nil {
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
