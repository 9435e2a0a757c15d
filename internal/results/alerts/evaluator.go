package alerts

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/checkpoint"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/results/counts"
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
	rule Rule
	// names has the topic's name for each of the rule's motifs. With MinFraction, sites has the site of those and of their rivals.
	names, sites map[string]string
	hits         jetstream.Stream
	slot         *checkpoint.Slot
	sender       *sender // nil without a webhook
	log          *slog.Logger
	shown        atomic.Pointer[Progress]

	mu      sync.Mutex
	history history
	state
	warned time.Time
	// saved is the hit's and the alert's sequence number at the last snapshot.
	saved *[2]uint64
	// fileRuns remembers what [runInFile] found.
	fileRuns map[string]fileRun
}

// state is what a rule has counted.
type state struct {
	counter *counter
	// motifs counts a target's distinct motifs in the way that counter counts reads.
	motifs  *counter
	tallies *tallies
	// runs has the time of each run's latest part, in Unix nanoseconds.
	runs map[string]int64
	// read is the last part that has been counted and evaluated.
	read bus.Position
	// since keeps a new rule with a window from raising alerts about hits that had left it already.
	since time.Time
	// upgraded is when a release without runs last stored hits.
	upgraded time.Time
	// forgotten counts the reads that there was no room for.
	forgotten int
}

func newState(r *Rule) state {
	return state{counter: newCounter(r.MinReads, r.Within), motifs: newCounter(r.MinMotifs, r.Within), tallies: newTallies(r.Within), runs: map[string]int64{}}
}

func (e *evaluator) wants(hit *bus.Brief) bool {
	return !e.read.Covers(hit.At) && !hit.At.Time.Before(e.since) && e.rule.counts(hit)
}

// settled reports whether a topic has had the only alert that it can have.
func (e *evaluator) settled(about topic) bool {
	return e.rule.Within == 0 && e.history.isFiring(about)
}

// observe counts a part and raises the alerts that are due. Doing so twice changes nothing.
func (e *evaluator) observe(ctx context.Context, part *bus.Part) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.read.Covers(part.At) {
		return nil
	}
	e.noteRuns(part)
	// A fraction is judged on the whole part, so that the order of its reads plays no role.
	e.tally(part)
	for i := range part.Hits {
		hit := &part.Hits[i]
		name, watched := e.names[hit.Motif]
		// The rule has seen a hit that an earlier panel stored.
		if !watched || hit.Earlier || !e.wants(hit) {
			continue
		}
		about := e.underOrigin(ctx, topic{e.rule.scope(hit.Run), clip(hit.Sample), name}, part, hit)
		if err := e.observeHit(ctx, about, hit); err != nil {
			return err
		}
	}
	e.read = part.At
	return nil
}

func (e *evaluator) observeHit(ctx context.Context, about topic, hit *bus.Brief) error {
	if e.settled(about) {
		return nil
	}
	// The window may have emptied just before this hit, with no sweep to see it.
	if err := e.resolve(ctx, about, bus.Position{Sequence: hit.At.Sequence - 1, Time: hit.At.Time}); err != nil {
		return err
	}
	seen := countedRead{read: hit.Read, seq: hit.Sequence, at: hit.At.Time.UnixNano()}
	reads := e.counter.add(about, seen)
	if e.rule.MinMotifs > 0 {
		seen.read = counts.Key(hit.Motif)
		e.motifs.add(about, seen)
	}
	if len(reads) >= e.rule.MinReads && e.history.due(nats.AlertFiring, about, hit.At) {
		if err := e.fire(ctx, about, reads, hit.At); err != nil {
			return err
		}
	}
	if e.settled(about) {
		e.counter.forget(about)
		e.motifs.forget(about)
	}
	e.lose(e.counter.evict() + e.motifs.evict())
	return nil
}

// evidence returns what counts for a topic at some time, and whether that has MinReads reads and MinMotifs motifs.
func (e *evaluator) evidence(about topic, now time.Time) (has evidence, enough bool) {
	reads := e.counter.count(about, now)
	has = evidence{reads: reads, motifs: e.motifs.count(about, now)}
	if e.rule.needsTallies() {
		has.reads = e.tallies.count(tallyName{about, false}, now)
	}
	if e.rule.MinFraction > 0 {
		has.site = e.sites[about.Motif]
		has.siteReads = e.tallies.count(tallyName{topic{about.Run, about.Sample, has.site}, true}, now)
	}
	return has, reads >= e.rule.MinReads && has.motifs >= e.rule.MinMotifs
}

// fire raises a topic's alert if the rule's other conditions are met too.
func (e *evaluator) fire(ctx context.Context, about topic, reads []countedRead, at bus.Position) error {
	has, enough := e.evidence(about, at.Time)
	if !enough || has.reads < e.rule.MinReads || has.fraction() < e.rule.MinFraction {
		return nil
	}
	if len(e.history.firing) >= e.counter.topicLimit {
		e.counter.forget(about)
		e.lose(len(reads))
		return nil
	}
	alert := e.rule.newAlert(nats.AlertFiring, about, has, at)
	alert.Hits = e.support(ctx, reads)
	return e.send(ctx, alert)
}

func (e *evaluator) lose(reads int) {
	e.forgotten += reads
	if reads > 0 && time.Since(e.warned) > time.Minute {
		e.warned = time.Now()
		e.log.Warn("the rule is out of room and forgets reads; narrow its motif or sample", "forgotten", e.forgotten)
	}
}

// resolve ends a topic's alert if too little is left in the window. A fraction must
// be surely too low, or one near the threshold would fire and resolve by turns.
func (e *evaluator) resolve(ctx context.Context, about topic, at bus.Position) error {
	if e.rule.Within == 0 {
		return nil
	}
	has, enough := e.evidence(about, at.Time)
	_, high := counts.Wilson(int64(has.reads), int64(has.siteReads))
	if enough && high >= e.rule.MinFraction*(1-1e-9) || !e.history.due(nats.AlertResolved, about, at) {
		return nil
	}
	return e.send(ctx, e.rule.newAlert(nats.AlertResolved, about, has, at))
}

// advance tells the rule that it has been shown every hit up to a point, and what the time is there.
func (e *evaluator) advance(ctx context.Context, reached bus.Position, now time.Time) error {
	e.mu.Lock()
	defer e.mu.Unlock()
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
	e.motifs.expireAll(at.Time)
	e.tallies.expireAll(at.Time)
	if len(e.history.firing) == 0 {
		return nil
	}
	if err := e.history.catchUp(ctx); err != nil {
		return err
	}
	for _, about := range slices.SortedFunc(maps.Keys(e.history.firing), topic.compare) {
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

// support returns the hits of the latest reads, the deciding one last, as far as they are still stored and fit.
func (e *evaluator) support(ctx context.Context, reads []countedRead) (hits []match.Hit) {
	ctx, cancel := context.WithTimeout(ctx, supportTimeout)
	defer cancel()
	room := supportBytes
	for _, seen := range slices.Backward(reads[max(len(reads)-supportHits, 0):]) {
		if hit, size, err := follow.Hit(ctx, e.hits, seen.seq); err == nil && size <= room && bus.BriefOf(&hit).Read == seen.read {
			hits, room = append(hits, hit), room-size
		}
	}
	slices.Reverse(hits)
	return hits
}
