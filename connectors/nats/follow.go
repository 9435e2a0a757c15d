package nats

import (
	"context"
	"encoding/json"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/match"
)

// FollowOptions adjust [Bus.FollowHits] and [Bus.FollowAlerts].
type FollowOptions struct {
	// All starts with all that is stored, not only what comes from now on.
	All bool
	// Idle, if positive, ends the call with nil once all has been read and nothing has come for so long.
	Idle time.Duration
}

// FollowHits calls visit with each hit that any worker stores, once and in the order of storing, even
// across lost connections. It returns visit's error, or that of ctx when it ends.
func (b *Bus) FollowHits(ctx context.Context, o FollowOptions, visit func(match.Hit) error) error {
	return follow.Hits(ctx, b.conn(), follow.Options(o), func(entry follow.Entry) error {
		if entry.Receipt != nil {
			return nil
		}
		var hit match.Hit
		if err := json.Unmarshal(entry.Data, &hit); err != nil {
			b.conn().Log().Warn("passed over a message that is not a hit", "error", err, "subject", entry.Subject)
			return nil
		}
		return visit(hit)
	})
}

// FollowAlerts is like [Bus.FollowHits], for the alerts that the rules of "motifwatch serve" raise.
func (b *Bus) FollowAlerts(ctx context.Context, o FollowOptions, visit func(Alert) error) error {
	return follow.Alerts(ctx, b.conn(), follow.Options(o), func(entry follow.Entry) error {
		alert := Alert{Stored: entry.Time, JSON: entry.Data}
		if err := json.Unmarshal(entry.Data, &alert); err != nil {
			b.conn().Log().Warn("passed over a message that is not an alert", "error", err, "subject", entry.Subject)
			return nil
		}
		return visit(alert)
	})
}
