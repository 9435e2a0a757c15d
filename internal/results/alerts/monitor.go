package alerts

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/checkpoint"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// A Monitor is one worker's part in raising a set of rules' alerts.
type Monitor struct {
	conn       *bus.Conn
	evaluators []*evaluator
}

// NewMonitor takes rules that have passed [Rule.Check], and have different names.
func NewMonitor(conn *bus.Conn, rules []Rule, panel tally.Panel, log *slog.Logger) *Monitor {
	m := &Monitor{conn: conn}
	for _, rule := range rules {
		e := newEvaluator(rule, panel, log.With("rule", rule.Name))
		e.history.conn, e.history.subject = conn, conn.Names().StoredAlert(rule.Name)
		e.slot = checkpoint.New(conn, "rule."+naming.Token(rule.Name), log)
		if rule.Webhook != "" {
			e.sender = &sender{conn: conn, rule: &e.rule, log: e.log}
		}
		m.evaluators = append(m.evaluators, e)
	}
	return m
}

// UseSheet tells the rules which samples are controls. It must come before [Monitor.Run].
func (m *Monitor) UseSheet(sheet *samplesheet.Sheet) {
	for _, e := range m.evaluators {
		e.sheet = sheet
	}
}

func newEvaluator(rule Rule, panel tally.Panel, log *slog.Logger) *evaluator {
	e := &evaluator{rule: rule, panel: panel, watched: rule.watch(panel), log: log, gained: map[topic]bool{}, repeating: map[string]time.Time{}}
	e.unfinished, e.unjudged, e.ends = map[string]map[topic]int64{}, map[topic]bool{}, map[string]bus.RunEnd{}
	e.counted = e.newCounted()
	e.history = history{outcome: newOutcome(), rule: &e.rule, revision: rule.revision()}
	e.shown.Store(e.progress())
	return e
}

// Run takes up the rules where the last checkpoints left them, and goes on until ctx ends.
func (m *Monitor) Run(ctx context.Context) error {
	var counting []*evaluator
	var resuming errgroup.Group
	for _, e := range m.evaluators {
		resuming.Go(func() error { return m.resume(ctx, e) })
		if e.rule.Stall == 0 {
			counting = append(counting, e)
		}
	}
	if err := resuming.Wait(); err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	if len(counting) > 0 {
		r := newReader(m.conn, counting)
		after := r.position()
		group.Go(func() error { return r.run(ctx, after) })
		group.Go(func() error { return r.keepTime(ctx) })
	}
	for _, e := range m.evaluators {
		group.Go(func() error { e.slot.Keep(ctx, e.snapshot); return nil })
		if e.rule.Stall > 0 {
			group.Go(func() error { return e.followStall(ctx, m.conn) })
		}
		if e.sender != nil {
			group.Go(func() error { return e.sender.run(ctx) })
		}
	}
	return group.Wait()
}

func (m *Monitor) resume(ctx context.Context, e *evaluator) (err error) {
	e.hits, err = m.conn.Stream(ctx, m.conn.Names().HitsStream())
	if err != nil {
		return err
	}
	e.history.stream, err = m.conn.Stream(ctx, m.conn.Names().AlertsStream())
	if err != nil {
		return err
	}
	if e.rule.Within > 0 {
		e.since = bus.Clock(e.hits.CachedInfo()).Add(-e.rule.Within)
	}
	e.slot.Load(ctx, e.restore)
	// The queue must be there before the rule's first alert is.
	if e.sender != nil {
		if _, err := e.sender.queue(ctx); err != nil {
			return err
		}
	}
	if err := e.history.catchUp(ctx); err != nil || e.known || e.history.evaluated.Sequence > 0 {
		return err
	}
	return e.noteFormerSearches(ctx, m.conn)
}

// HasJudged reports whether, as of their last sweep, the rules had raised the alerts of all hits up to a position.
func (m *Monitor) HasJudged(at bus.Position) bool {
	return !slices.ContainsFunc(m.evaluators, func(e *evaluator) bool { return e.rule.Stall == 0 && !e.shown.Load().read.Covers(at) })
}

// Progress returns each rule's progress as of its last sweep. It never waits.
func (m *Monitor) Progress() []Progress {
	all := make([]Progress, len(m.evaluators))
	for i, e := range m.evaluators {
		all[i] = *e.shown.Load()
		if e.sender != nil {
			all[i].Webhook = e.sender.deliveries()
		}
	}
	return all
}
