package alerts

import (
	"context"
	"time"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/runs"
)

// followStall evaluates a stall rule by when the reads stream last took a message. Silence from before
// this worker started does not count, so a restart gives publishers the time to come back. Nor does that after the end of the last run.
func (e *evaluator) followStall(ctx context.Context, conn *bus.Conn) error {
	var started time.Time
	var list runs.List
	for {
		reads, err := conn.Stream(ctx, conn.Layout().ReadsStream())
		if err != nil {
			return err
		}
		info := reads.CachedInfo()
		now := bus.Position{Sequence: info.State.LastSeq, Time: bus.Clock(info)}
		if started.IsZero() {
			started = now.Time
		}
		if err := list.Refresh(ctx, conn); err != nil {
			return err
		}
		if going := list.LastGoing(); going.After(started) {
			started = going
		}
		over := list.AreOver(bus.Position{Sequence: info.State.LastSeq, Time: info.State.LastTime}, e.rule.Stall)
		if err := e.evaluateStall(ctx, now, info.State.LastTime, started, over); err != nil {
			return err
		}
		if err := bus.Sleep(ctx, sweepInterval); err != nil {
			return err
		}
	}
}

func (e *evaluator) evaluateStall(ctx context.Context, now bus.Position, lastRead, started time.Time, over bool) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if err := e.history.catchUp(ctx); err != nil {
		return err
	}
	var err error
	quiet := min(now.Time.Sub(lastRead), now.Time.Sub(started))
	fired := e.history.evaluated
	readsCame := now.Sequence != fired.Sequence && lastRead.After(fired.Time.Add(-e.rule.Stall))
	switch {
	case over:
		quiet = 0
		if e.history.isFiring(topic{}) {
			err = e.send(ctx, e.rule.newAlert(nats.AlertResolved, topic{}, evidence{runOver: true}, now))
		}
	case !e.history.isFiring(topic{}):
		if quiet >= e.rule.Stall {
			err = e.send(ctx, e.rule.newAlert(nats.AlertFiring, topic{}, evidence{}, now))
		}
	case readsCame:
		err = e.send(ctx, e.rule.newAlert(nats.AlertResolved, topic{}, evidence{}, now))
	default:
		quiet = max(quiet, now.Time.Sub(fired.Time)+e.rule.Stall)
	}
	progress := e.progress()
	progress.Quiet = max(quiet, 0).Seconds()
	e.shown.Store(progress)
	return err
}
