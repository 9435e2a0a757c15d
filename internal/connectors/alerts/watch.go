package alerts

import (
	"context"
	"encoding/json"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"github.com/motifwatch/motifwatch/internal/connectors/bus"
	"github.com/motifwatch/motifwatch/internal/connectors/checkpoint"
	"github.com/motifwatch/motifwatch/match"
)

// Bounds on an alert's supporting hits.
const (
	supportHits    = 5
	supportBytes   = 32 << 10
	supportTimeout = time.Second
)

// A watch is one rule at work.
type watch struct {
	rule    Rule
	motifs  map[string]bool
	hits    jetstream.Stream
	slot    *checkpoint.Slot
	courier *courier // nil without a webhook
	log     zerolog.Logger
	shown   atomic.Pointer[Progress]

	mu      sync.Mutex
	journal journal
	counter *counter
	// read is the last hit that has been counted and judged.
	read bus.Position
	// since keeps a new rule with a window from raising alerts about hits that had left it already.
	since time.Time
	// forgotten counts the reads that there was no room for.
	forgotten int
	warned    time.Time
	// saved is the hit's and the alert's sequence number at the last snapshot.
	saved *[2]uint64
}

// wants reports whether a hit could matter, and so is worth decoding.
func (w *watch) wants(about topic, at bus.Position) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return !w.read.Covers(at) && !at.Time.Before(w.since) && !w.settled(about)
}

// settled reports whether a topic has had the only alert that it can have.
func (w *watch) settled(about topic) bool {
	return w.rule.Within == 0 && w.journal.isFiring(about)
}

// observe counts a hit of one of the rule's motifs. Doing so twice changes nothing.
func (w *watch) observe(ctx context.Context, hit *match.Hit, at bus.Position) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	about := topicOf(hit)
	if !w.rule.counts(hit) || w.settled(about) {
		return nil
	}
	// The window may have emptied just before this hit, with no sweep to see it.
	if err := w.resolve(ctx, about, bus.Position{Sequence: at.Sequence - 1, Time: at.Time}); err != nil {
		return err
	}
	reads := w.counter.add(about, sighting{read: readID(hit), seq: at.Sequence, at: at.Time.UnixNano()})
	if len(reads) >= w.rule.MinReads && w.journal.due(Firing, about, at) {
		if err := w.fire(ctx, hit, reads, at); err != nil {
			return err
		}
	}
	if w.settled(about) {
		w.counter.forget(about)
	}
	w.lose(w.counter.shed())
	w.read = at
	return nil
}

func (w *watch) fire(ctx context.Context, deciding *match.Hit, reads []sighting, at bus.Position) error {
	about := topicOf(deciding)
	if len(w.journal.firing) >= w.counter.topicLimit {
		w.counter.forget(about)
		w.lose(len(reads))
		return nil
	}
	alert := w.rule.newAlert(Firing, about, len(reads), at)
	alert.Hits = w.support(ctx, deciding, reads[:len(reads)-1])
	return w.send(ctx, alert)
}

func (w *watch) lose(reads int) {
	if w.forgotten += reads; reads > 0 && time.Since(w.warned) > time.Minute {
		w.warned = time.Now()
		w.log.Warn().Int("forgotten", w.forgotten).Msg("the rule is out of room and forgets reads; narrow its motif or sample")
	}
}

// resolve ends a topic's alert if too few of its reads are left in the window.
func (w *watch) resolve(ctx context.Context, about topic, at bus.Position) error {
	if w.rule.Within == 0 {
		return nil
	}
	reads := w.counter.count(about, at.Time)
	if reads >= w.rule.MinReads || !w.journal.due(Resolved, about, at) {
		return nil
	}
	return w.send(ctx, w.rule.newAlert(Resolved, about, reads, at))
}

// advance tells the rule that it has been shown every hit up to a point, and what the time is there.
func (w *watch) advance(ctx context.Context, reached bus.Position, now time.Time) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.read.Covers(reached) {
		w.read = reached
	}
	if w.rule.Within > 0 {
		if err := w.sweep(ctx, bus.Position{Sequence: reached.Sequence, Time: now}); err != nil {
			return err
		}
	}
	w.shown.Store(w.progress())
	return nil
}

func (w *watch) sweep(ctx context.Context, at bus.Position) error {
	w.counter.expireAll(at.Time)
	if len(w.journal.firing) == 0 {
		return nil
	}
	if err := w.journal.catchUp(ctx); err != nil {
		return err
	}
	var ended []topic
	for about := range w.journal.firing {
		if w.counter.count(about, at.Time) < w.rule.MinReads {
			ended = append(ended, about)
		}
	}
	slices.SortFunc(ended, topic.compare)
	for _, about := range ended {
		if err := w.resolve(ctx, about, at); err != nil {
			return err
		}
	}
	return nil
}

func (w *watch) send(ctx context.Context, alert *Alert) error {
	stored, err := w.journal.append(ctx, alert)
	if stored {
		w.log.Info().Str("state", string(alert.State)).Msg("alert " + alert.Text)
	}
	return err
}

// support returns the deciding hit after some earlier ones, as far as they are still stored and fit.
func (w *watch) support(ctx context.Context, deciding *match.Hit, earlier []sighting) []match.Hit {
	room := supportBytes - len(deciding.AppendJSON(nil))
	if room < 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, supportTimeout)
	defer cancel()
	var hits []match.Hit
	for _, seen := range earlier[max(len(earlier)-(supportHits-1), 0):] {
		var hit match.Hit
		msg, err := w.hits.GetMsg(ctx, seen.seq)
		if err == nil && len(msg.Data) <= room && json.Unmarshal(msg.Data, &hit) == nil && readID(&hit) == seen.read {
			hits, room = append(hits, hit), room-len(msg.Data)
		}
	}
	return append(hits, *deciding)
}
