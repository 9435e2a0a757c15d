package alerts

import (
	"context"
	"log/slog"
	"time"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
)

// alarmAfter is the longest that trouble lasts, or stays away, before a webhook hears of it.
const alarmAfter = 5 * time.Second

// Alarm tells a stall rule's webhook when nothing can be stored, and when that is over, until ctx ends. Trouble returns the
// cause, or "". These alerts cannot wait for the alerts stream, which may be what is failing, so they go to the webhook alone.
func (r *Rule) Alarm(ctx context.Context, trouble func() string, log *slog.Logger) error {
	if r.Stall == 0 || r.Webhook == "" {
		return nil
	}
	s := &sender{rule: r, log: log.With("rule", r.Name)}
	for firing, agreed := false, time.Now(); ; {
		if err := bus.Sleep(ctx, sweepInterval); err != nil {
			return err
		}
		cause := trouble()
		if firing == (cause != "") {
			agreed = time.Now()
		}
		if time.Since(agreed) < min(r.Stall, alarmAfter) {
			continue
		}
		state, text := nats.AlertFiring, "the search has stalled, and no alert can be raised: "+sanitize(cause)+"."
		firing = !firing
		if !firing {
			state, text = nats.AlertResolved, "resolved, the search is going on."
		}
		alert := r.newAlert(state, topic{}, evidence{}, bus.Position{Time: time.Now()})
		alert.Text = sanitize(r.Name) + ": " + text
		if err := s.deliver(ctx, alert); err != nil {
			return err
		}
		agreed = time.Now()
	}
}
