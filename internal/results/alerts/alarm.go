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

// A Concern is something that can go wrong with the service itself.
type Concern struct {
	// Cause says what is wrong just now, or returns "".
	Cause func() string
	// Lead goes before the cause, and Over says that it has passed.
	Lead, Over string
}

// Stalled is the concern that nothing can be stored.
func Stalled(cause func() string) Concern {
	return Concern{Cause: cause, Lead: "the search has stalled, and no alert can be raised: ", Over: "the search is going on"}
}

// Alarm tells a stall rule's webhook when a concern has a cause, and when that is over, until ctx ends.
// These alerts cannot wait for the alerts stream, which may be what is failing, so they go to the webhook alone.
func (r *Rule) Alarm(ctx context.Context, concern Concern, log *slog.Logger) error {
	if r.Stall == 0 || r.Webhook == "" {
		return nil
	}
	s := &sender{rule: r, log: log.With("rule", r.Name)}
	for firing, agreed := false, time.Now(); ; {
		if err := bus.Sleep(ctx, sweepInterval); err != nil {
			return err
		}
		cause := concern.Cause()
		if firing == (cause != "") {
			agreed = time.Now()
		}
		if time.Since(agreed) < min(r.Stall, alarmAfter) {
			continue
		}
		state, text := nats.AlertFiring, concern.Lead+sanitize(cause)
		firing = !firing
		if !firing {
			state, text = nats.AlertResolved, "resolved, "+concern.Over
		}
		alert := r.newAlert(state, topic{}, evidence{}, bus.Position{Time: time.Now()})
		alert.Text = sanitize(r.Name) + ": " + text + "."
		if err := s.deliver(ctx, alert); err != nil {
			return err
		}
		agreed = time.Now()
	}
}
