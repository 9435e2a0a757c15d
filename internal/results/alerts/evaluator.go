package alerts

import (
	"cmp"
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/checkpoint"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/tally"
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
	watched
	// hits is the stream that supporting hits are fetched from.
	hits   jetstream.Stream
	slot   *checkpoint.Slot
	sender *sender // nil without a webhook
	log    *slog.Logger
	sheet  *samplesheet.Sheet // nil without one
	// shown is the progress as of the last sweep.
	shown atomic.Pointer[Progress]

	mu      sync.Mutex
	history history
	counted
	backlog backlog
	panel   tally.Panel
	// former has the searches that were over before the rule first ran, and known says that a checkpoint shows it has run.
	former []string
	known  bool
	// repeating has the time of the latest part of each chunk that is being searched again.
	repeating map[string]time.Time
	// gained has the topics, of those that the tally judges, to which the current part adds.
	gained map[topic]bool
	// unfinished counts, by chunk, the hits whose last part has not come.
	unfinished map[string]map[topic]int64
	// unjudged has the samples whose coverage has changed since it was looked at.
	unjudged map[topic]bool
	// ends has the runs that have ended and are yet to be judged.
	ends map[string]bus.RunEnd
	// warned is when lack of room was last logged.
	warned time.Time
	// saved is the hit's and the alert's sequence number at the last snapshot.
	saved *[2]uint64
	// fileRuns remembers what [runInFile] found.
	fileRuns map[string]fileRun
}

// counted is what a rule has counted.
type counted struct {
	counter *counter
	tally   *tally.Tally
	// runs has the time of each run's latest part, in Unix nanoseconds.
	runs map[string]int64
	// read is the last part that has been counted and evaluated, and talliedTo may be one ahead.
	read, talliedTo bus.Position
	// since keeps a new rule with a window from raising alerts about hits that had left it already.
	since time.Time
	// upgraded is when a release without runs last stored hits.
	upgraded time.Time
	// forgotten counts the reads that there was no room for.
	forgotten int
}

func (e *evaluator) newCounted() counted {
	t := tally.New(e.tallied)
	t.Window, t.MaxCells = e.rule.Within, maxTopics
	t.OnlyAlts = e.rule.When == config.WhenFound
	if len(e.topics) > 0 {
		t.Gained = func(run, sample, motif string) {
			if name, watched := e.topics[motif]; watched {
				e.gained[topic{run, sample, name}] = true
			}
		}
	}
	return counted{counter: newCounter(e.rule.MinReads, e.rule.Within), tally: t, runs: map[string]int64{}}
}

// topicOf reports whether the rule counts a hit, and under which topic.
func (e *evaluator) topicOf(hit *tally.Hit) (about topic, watched bool) {
	name, watched := e.topics[hit.Motif]
	if !watched || !e.rule.counts(hit) {
		return topic{}, false
	}
	return topic{e.rule.scope(hit.Run), clip(hit.Sample), name}, true
}

// observe counts a part and raises the alerts that are due. Doing so twice changes nothing.
func (e *evaluator) observe(ctx context.Context, part *bus.Part) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.read.Covers(part.At) {
		return nil
	}
	e.noteRuns(part)
	part = e.current(part)
	// The window may have emptied just before this part, with no sweep to see it.
	if e.tally.Expire(part.At.Time) {
		if err := e.resolveAll(ctx, justBefore(part)); err != nil {
			return err
		}
	}
	if part.Again {
		e.repeating[part.Chunk] = part.At.Time
	}
	clear(e.gained)
	e.tallyPart(part)
	e.tally.Expire(part.At.Time)
	e.noteUnfinished(part)
	if err := e.observeHits(ctx, part); err != nil {
		return err
	}
	if part.Last {
		delete(e.repeating, part.Chunk)
	}
	if part.End != nil && e.rule.When != "" {
		e.ends[clip(part.End.Run)] = *part.End
	}
	changed := e.samplesIn(part)
	for sample := range changed {
		e.noteChange(sample)
	}
	if err := e.judge(ctx, changed, part.At); err != nil {
		return err
	}
	e.read = part.At
	return nil
}

func (e *evaluator) noteChange(of tally.Sample) {
	if e.rule.When == config.WhenCovered {
		e.unjudged[topic{Run: of.Run, Sample: of.Name}] = true
	}
}

func justBefore(part *bus.Part) bus.Position {
	first := part.At
	if len(part.Hits) > 0 {
		first = part.Hits[0].At
	}
	first.Sequence--
	return first
}

func (e *evaluator) observeHits(ctx context.Context, part *bus.Part) error {
	oldNews := e.isOldNews(part)
	if oldNews {
		clear(e.gained)
	} else {
		e.withdraw(part.Replaced)
	}
	for i := range part.Hits {
		hit := &part.Hits[i]
		// Reads that are searched again keep their time, or they would look like a burst.
		when := cmp.Or(part.Searched, hit.At.Time)
		about, watched := e.topicOf(&hit.Hit)
		if !watched || oldNews && hit.Earlier || e.read.Covers(hit.At) || when.Before(e.since) {
			continue
		}
		seen := countedRead{read: hit.Read, seq: hit.Sequence, at: when.UnixNano()}
		if err := e.observeHit(ctx, e.underOrigin(ctx, about, part, hit), seen, hit.At); err != nil {
			return err
		}
	}
	return nil
}

func (e *evaluator) observeHit(ctx context.Context, about topic, seen countedRead, at bus.Position) error {
	if e.stateOf(about) == stateSettled {
		return nil
	}
	if e.rule.Within > 0 {
		if err := e.resolve(ctx, about, bus.Position{Sequence: at.Sequence - 1, Time: at.Time}); err != nil {
			return err
		}
	}
	held := e.counter.add(about, seen)
	if _, tallied := e.rows[about.Motif]; tallied {
		e.gained[about] = true
	} else if held >= e.rule.MinReads {
		if err := e.fire(ctx, about, at); err != nil {
			return err
		}
	}
	e.lose(e.counter.evict())
	return nil
}

// fire raises a topic's alert if it is due.
func (e *evaluator) fire(ctx context.Context, about topic, at bus.Position) error {
	if !e.history.due(nats.AlertFiring, about, at) {
		return nil
	}
	has, condition := e.assess(about, at.Time)
	if !condition.fires() {
		return nil
	}
	if len(e.history.firing) >= e.counter.topicLimit {
		e.counter.forget(about)
		e.lose(has.reads)
		return nil
	}
	alert := e.alert(nats.AlertFiring, about, has, at)
	alert.Hits = e.support(ctx, e.counter.reads(about))
	err := e.send(ctx, alert)
	if e.stateOf(about) == stateSettled {
		e.counter.forget(about)
	}
	return err
}

func (e *evaluator) lose(reads int) {
	e.forgotten += reads
	if reads > 0 && time.Since(e.warned) > time.Minute {
		e.warned = time.Now()
		e.log.Warn("the rule is out of room and forgets reads; narrow its motif or sample", "forgotten", e.forgotten)
	}
}

// resolve ends a topic's alert if too little is left in the window.
func (e *evaluator) resolve(ctx context.Context, about topic, at bus.Position) error {
	return e.resolveIf(ctx, about, at, condition.resolves)
}

func (e *evaluator) resolveIf(ctx context.Context, about topic, at bus.Position, resolves func(condition) bool) error {
	if e.stateOf(about) != stateFiring || !e.history.due(nats.AlertResolved, about, at) || e.isMidway(at) {
		return nil
	}
	// Reads that have expired, or that this panel has yet to search, are no evidence against an alert.
	if e.rule.withdraws() && (!e.tally.Holds(about.Run, about.Sample) || e.tally.Outdated(about.sample())) {
		return nil
	}
	has, condition := e.assess(about, at.Time)
	if !resolves(condition) {
		return nil
	}
	return e.send(ctx, e.alert(nats.AlertResolved, about, has, at))
}

// alert adds to the evidence what the sheet says of its sample.
func (e *evaluator) alert(state nats.AlertState, about topic, has evidence, at bus.Position) *nats.Alert {
	if kind := e.sheet.TypeOf(about.Sample); kind.IsControl() {
		has.control = kind
	}
	alert := e.rule.newAlert(state, about, has, at)
	if alert.Result != nil {
		shorten(alert.Result, min(resultBytes, bus.PayloadLimit(e.history.conn.NATS())/2))
	}
	return alert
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
	if len(e.ends) > 0 && !e.isMidway(bus.Position{Sequence: e.read.Sequence, Time: now}) {
		if err := e.judge(ctx, nil, e.read); err != nil {
			return err
		}
	}
	if err := e.judgeCover(ctx); err != nil {
		return err
	}
	e.shown.Store(e.progress())
	return nil
}

func (e *evaluator) sweep(ctx context.Context, at bus.Position) error {
	e.counter.expireAll(at.Time)
	e.tally.Expire(at.Time)
	if len(e.history.firing) == 0 {
		return nil
	}
	if err := e.history.catchUp(ctx); err != nil {
		return err
	}
	return e.resolveAll(ctx, at)
}

func (e *evaluator) resolveAll(ctx context.Context, at bus.Position) error {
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
		if seen.seq == 0 {
			continue
		}
		hit, size, err := follow.Hit(ctx, e.hits, seen.seq)
		if err == nil && size <= room && tally.HitOf(&hit).Read == seen.read {
			hits, room = append(hits, hit), room-size
		}
	}
	slices.Reverse(hits)
	return hits
}
