package runs

import (
	"cmp"
	"context"

	"github.com/motifwatch/motifwatch/internal/bus"
)

// CloseEnded closes the runs that have ended so far.
func CloseEnded(ctx context.Context, c *bus.Conn) error {
	var list List
	if err := list.Refresh(ctx, c); err != nil {
		return err
	}
	for name, note := range list.notes {
		if note.Value.State != Ended || note.Value.Closed {
			continue
		}
		// If the run has moved on, it is closed at its next end.
		note.Value.Closed = true
		if _, err := kind.Swap(ctx, c, name, note); err != nil {
			return err
		}
	}
	return nil
}

// Closed returns the runs that a new panel must leave alone: those that are closed or removed, and ended ones
// whose first receipts have expired. Nothing would show that those had been searched, so their alerts would fire again.
func Closed(ctx context.Context, c *bus.Conn) (map[string]bool, error) {
	var list List
	if err := list.Refresh(ctx, c); err != nil {
		return nil, err
	}
	hits, err := c.Stream(ctx, c.Names().HitsStream())
	if err != nil {
		return nil, err
	}
	info, closed := hits.CachedInfo(), map[string]bool{}
	for name, note := range list.notes {
		run := &note.Value
		began := cmp.Or(run.Began, run.Time)
		expired := info.Config.MaxAge > 0 && bus.Clock(info).Sub(began) > info.Config.MaxAge
		closed[name] = run.Closed || run.State == Ended && expired
	}
	removed, err := allRemovals(ctx, c)
	for name, removal := range removed {
		closed[name] = closed[name] || removal.Names
	}
	return closed, err
}
