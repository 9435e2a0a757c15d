package alerts

import (
	"context"
	"encoding/json"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/checkpoint"
	"github.com/motifwatch/motifwatch/match"
)

// These bound an alert's supporting hits.
const (
	supportHits    = 5
	supportBytes   = 32 << 10
	supportTimeout = time.Second
)

// An evaluator is one rule at work.
type evaluator struct {
	rule   Rule
	motifs map[string]bool
	hits   jetstream.Stream
	slot   *checkpoint.Slot
	sender *sender // nil without a webhook
	log    *slog.Logger
	shown  atomic.Pointer[Progress]

	mu      sync.Mutex
	history history
	counter *counter
	// read is the last hit that has been counted and evaluated.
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
func (e *evaluator) wants(about pair, at bus.Position) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	return !e.read.Covers(at) && !at.Time.Before(e.since) && !e.settled(about)
}

// settled reports whether a pair has had the only alert that it can have.
func (e *evaluator) settled(about pair) bool {
	return e.rule.Within == 0 && e.history.isFiring(about)
}

// observe counts a hit of one of the rule's motifs. Doing so twice changes nothing.
func (e *evaluator) observe(ctx context.Context, hit *match.Hit, at bus.Position) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	about := pairOf(hit)
	if !e.rule.counts(hit) || e.settled(about) {
		return nil
	}
	// The window may have emptied just before this hit, with no sweep to see it.
	if err := e.resolve(ctx, about, bus.Position{Sequence: at.Sequence - 1, Time: at.Time}); err != nil {
		return err
	}
	reads := e.counter.add(about, countedRead{read: readID(hit), seq: at.Sequence, at: at.Time.UnixNano()})
	if len(reads) >= e.rule.MinReads && e.history.due(nats.AlertFiring, about, at) {
		if err := e.fire(ctx, hit, reads, at); err != nil {
			return err
		}
	}
	if e.settled(about) {
		e.counter.forget(about)
	}
	e.lose(e.counter.evict())
	e.read = at
	return nil
}

func (e *evaluator) fire(ctx context.Context, deciding *match.Hit, reads []countedRead, at bus.Position) error {
	about := pairOf(deciding)
	if len(e.history.firing) >= e.counter.pairLimit {
		e.counter.forget(about)
		e.lose(len(reads))
		return nil
	}
	alert := e.rule.newAlert(nats.AlertFiring, about, len(reads), at)
	alert.Hits = e.support(ctx, deciding, reads[:len(reads)-1])
	return e.send(ctx, alert)
}

func (e *evaluator) lose(reads int) {
	if e.forgotten += reads; reads > 0 && time.Since(e.warned) > time.Minute {
		e.warned = time.Now()
		e.log.Warn("the rule is out of room and forgets reads; narrow its motif or sample", "forgotten", e.forgotten)
	}
}

// resolve ends a pair's alert if too few of its reads are left in the window.
func (e *evaluator) resolve(ctx context.Context, about pair, at bus.Position) error {
	if e.rule.Within == 0 {
		return nil
	}
	reads := e.counter.count(about, at.Time)
	if reads >= e.rule.MinReads || !e.history.due(nats.AlertResolved, about, at) {
		return nil
	}
	return e.send(ctx, e.rule.newAlert(nats.AlertResolved, about, reads, at))
}

// advance tells the rule that it has been shown every hit up to a point, and what the time is there.
func (e *evaluator) advance(ctx context.Context, reached bus.Position, now time.Time) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if !e.read.Covers(reached) {
		e.read = reached
	}
	if e.rule.Within > 0 {
		if err := e.sweep(ctx, bus.Position{Sequence: reached.Sequence, Time: now}); err != nil {
			return err
		}
	}
	e.shown.Store(e.progress())
	return nil
}

func (e *evaluator) sweep(ctx context.Context, at bus.Position) error {
	e.counter.expireAll(at.Time)
	if len(e.history.firing) == 0 {
		return nil
	}
	if err := e.history.catchUp(ctx); err != nil {
		return err
	}
	var ended []pair
	for about := range e.history.firing {
		if e.counter.count(about, at.Time) < e.rule.MinReads {
			ended = append(ended, about)
		}
	}
	slices.SortFunc(ended, pair.compare)
	for _, about := range ended {
		if err := e.resolve(ctx, about, at); err != nil {
			return err
		}
	}
	return nil
}

func (e *evaluator) send(ctx context.Context, alert *nats.Alert) error {
	stored, err := e.history.append(ctx, alert)
	if stored {
		e.log.Info("alert "+alert.Text, "state", string(alert.State))
	}
	return err
}

// support returns the deciding hit after some earlier ones, as far as they are still stored and fit.
func (e *evaluator) support(ctx context.Context, deciding *match.Hit, earlier []countedRead) []match.Hit {
	room := supportBytes - len(deciding.AppendJSON(nil))
	if room < 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, supportTimeout)
	defer cancel()
	var hits []match.Hit
	for _, seen := range earlier[max(len(earlier)-(supportHits-1), 0):] {
		var hit match.Hit
		msg, err := e.hits.GetMsg(ctx, seen.seq)
		if err == nil && len(msg.Data) <= room && json.Unmarshal(msg.Data, &hit) == nil && readID(&hit) == seen.read {
			hits, room = append(hits, hit), room-len(msg.Data)
		}
	}
	return append(hits, *deciding)
}
