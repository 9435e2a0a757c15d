package alerts

import (
	"context"
	"time"

	"github.com/motifwatch/motifwatch/internal/connectors/bus"
)

// watchStall judges a stall rule by when the reads stream last took a message. Silence from before
// this worker started does not count, so a restart gives publishers the time to come back.
func (w *watch) watchStall(ctx context.Context, conn *bus.Conn) error {
	var started time.Time
	for {
		reads, err := conn.Open(ctx, conn.ReadsStream())
		if err != nil {
			return err
		}
		info := reads.CachedInfo()
		now := bus.Position{Sequence: info.State.LastSeq, Time: bus.Clock(info)}
		if started.IsZero() {
			started = now.Time
		}
		if err := w.judgeStall(ctx, now, info.State.LastTime, started); err != nil {
			return err
		}
		if err := bus.Sleep(ctx, sweepInterval); err != nil {
			return err
		}
	}
}

func (w *watch) judgeStall(ctx context.Context, now bus.Position, lastRead, started time.Time) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if err := w.journal.catchUp(ctx); err != nil {
		return err
	}
	var err error
	quiet := min(now.Time.Sub(lastRead), now.Time.Sub(started))
	switch fired := w.journal.judged; {
	case !w.journal.isFiring(topic{}):
		if quiet >= w.rule.Stall {
			err = w.send(ctx, w.rule.newAlert(Firing, topic{}, 0, now))
		}
	case now.Sequence != fired.Sequence && lastRead.After(fired.Time.Add(-w.rule.Stall)):
		err = w.send(ctx, w.rule.newAlert(Resolved, topic{}, 0, now))
	default:
		quiet = max(quiet, now.Time.Sub(fired.Time)+w.rule.Stall)
	}
	progress := w.progress()
	progress.Quiet = max(quiet, 0).Seconds()
	w.shown.Store(progress)
	return err
}
