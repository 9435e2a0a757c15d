package alerts

import (
	"context"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/internal/connectors/bus"
	"github.com/motifwatch/motifwatch/internal/connectors/checkpoint"
)

// A Monitor is one worker's part in raising a set of rules' alerts.
type Monitor struct {
	conn    *bus.Conn
	watches []*watch
}

// NewMonitor takes rules that have passed [Rule.Validate] and [Rule.Check], and have different names.
func NewMonitor(conn *bus.Conn, rules []Rule, panel Panel, log zerolog.Logger) *Monitor {
	m := &Monitor{conn: conn}
	for _, rule := range rules {
		w := newWatch(rule, panel, log.With().Str("rule", rule.Name).Logger())
		w.journal.conn, w.journal.subject = conn, conn.Names().StoredAlert(rule.Name)
		w.slot = checkpoint.New(conn, "rule."+bus.Token(rule.Name), log)
		if rule.Webhook != "" {
			w.courier = &courier{conn: conn, rule: &w.rule, log: w.log}
		}
		m.watches = append(m.watches, w)
	}
	return m
}

func newWatch(rule Rule, panel Panel, log zerolog.Logger) *watch {
	w := &watch{
		rule: rule, motifs: rule.motifsIn(panel), log: log, counter: newCounter(&rule),
		journal: journal{ledger: ledger{firing: map[topic]int64{}}, revision: rule.revision()},
	}
	w.shown.Store(w.progress())
	return w
}

// Run takes up the rules where the last checkpoints left them, and goes on until ctx ends.
func (m *Monitor) Run(ctx context.Context) error {
	var counting []*watch
	for _, w := range m.watches {
		if err := m.resume(ctx, w); err != nil {
			return err
		}
		if w.rule.Stall == 0 {
			counting = append(counting, w)
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, r := range newReaders(m.conn, counting) {
		after := r.position()
		group.Go(func() error { return r.follow(ctx, after) })
		group.Go(func() error { return r.keepTime(ctx) })
	}
	for _, w := range m.watches {
		group.Go(func() error { w.slot.Keep(ctx, w.snapshot); return nil })
		if w.rule.Stall > 0 {
			group.Go(func() error { return w.watchStall(ctx, m.conn) })
		}
		if w.courier != nil {
			group.Go(func() error { return w.courier.run(ctx) })
		}
	}
	return group.Wait()
}

func (m *Monitor) resume(ctx context.Context, w *watch) (err error) {
	if w.hits, err = m.conn.Open(ctx, m.conn.Names().HitsStream()); err != nil {
		return err
	}
	if w.journal.stream, err = m.conn.Open(ctx, m.conn.Names().AlertsStream()); err != nil {
		return err
	}
	if w.rule.Within > 0 {
		w.since = bus.Clock(w.hits.CachedInfo()).Add(-w.rule.Within)
	}
	w.slot.Load(ctx, w.restore)
	// The queue must be there before the rule's first alert is.
	if w.courier != nil {
		if _, err := w.courier.queue(ctx); err != nil {
			return err
		}
	}
	return w.journal.catchUp(ctx)
}

// Progress returns each rule's, as of its last sweep. It never waits.
func (m *Monitor) Progress() []Progress {
	all := make([]Progress, len(m.watches))
	for i, w := range m.watches {
		all[i] = *w.shown.Load()
		if w.courier != nil {
			all[i].Webhook = w.courier.deliveries()
		}
	}
	return all
}
