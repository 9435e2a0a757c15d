package runs

import (
	"context"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

// Poll is the time between two looks at the runs.
const Poll = 250 * time.Millisecond

// EndSearched ends each sent run once its reads are searched, and closes those for which closes is true, until ctx ends. Any number of workers may do so at once.
func EndSearched(ctx context.Context, c *bus.Conn, closes func(Run) bool) error {
	var list List
	for {
		if err := list.Refresh(ctx, c); err != nil {
			return err
		}
		for _, run := range list.In(Sent) {
			if err := list.endIfSearched(ctx, c, run, closes(run)); err != nil {
				return err
			}
		}
		if err := bus.Sleep(ctx, Poll); err != nil {
			return err
		}
	}
}

func (l *List) endIfSearched(ctx context.Context, c *bus.Conn, run Run, closing bool) error {
	var searched bool
	err := c.Retry(ctx, "look at the reads that wait", func(ctx context.Context) (err error) {
		searched, err = c.HasSearched(ctx, run.Reads)
		return err
	})
	if err != nil || !searched {
		return err
	}
	// Late reads may have come since the list was read.
	note, err := kind.Get(ctx, c, run.Name)
	if err != nil || note.Sequence != l.notes[run.Name].Sequence {
		return err
	}
	rejected, err := c.Stream(ctx, c.Names().RejectedStream())
	if err != nil {
		return err
	}
	state := rejected.CachedInfo().State
	note.Value.Rejected = state.Msgs > 0 && !run.Began.IsZero() && state.LastTime.After(run.Began)
	id := naming.Digest("end", run.Name, run.Time.Format(time.RFC3339Nano))
	if err := commit.StoreEnd(ctx, c, id, bus.RunEnd{Run: run.Name, Faults: note.Value.Shortcomings()}); err != nil {
		return err
	}
	note.Value.State = Ended
	note.Value.Closed = note.Value.Closed || closing
	stored, err := kind.Swap(ctx, c, run.Name, note)
	if stored {
		c.Log().Info("a run has ended, and its reads are counted", "run", run.Name)
	}
	return err
}
