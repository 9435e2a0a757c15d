package alerts

import (
	"context"
	"encoding/json"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/notes"
)

const (
	// turns has the time from which each chat's URL is free, and posted the last alert of each rule that went to a chat.
	turns  = notes.Kind[time.Time]("turn")
	posted = notes.Kind[bus.Position]("posted")

	// An alert waits until it is this old for others to join it.
	gatherTime = 500 * time.Millisecond
	// A post does not wait longer than this for a note, since bad news must get out when nothing can be stored.
	noteTimeout = 2 * time.Second
	// A turn that is further off than so many intervals was given out by a wrong clock.
	mostTurnsAhead = 50
)

// deliverTogether posts an alert to a chat with as many of those behind it as fit.
// The queue still hands those out one by one, to any worker, and they are then passed over.
func (s *sender) deliverTogether(ctx context.Context, c chat, first *nats.Alert, at bus.Position) error {
	// If the note cannot be read, the alert is posted again rather than lost.
	if done, _ := briefly(ctx, func(ctx context.Context) (notes.Note[bus.Position], error) {
		return posted.Get(ctx, s.conn, s.rule.Name)
	}); done.Value.Covers(at) {
		return nil
	}
	if err := bus.Sleep(ctx, min(gatherTime-time.Since(at.Time), gatherTime)); err != nil {
		return err
	}
	if err := s.awaitTurn(ctx); err != nil {
		return err
	}
	together, last := s.gather(ctx, c, first, at)
	if err := s.deliver(ctx, together...); err != nil || len(together) == 1 {
		return err
	}
	// The note is due even if the worker is stopping. Without it, the others are posted again.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), noteTimeout)
	defer cancel()
	_ = posted.Put(ctx, s.conn, s.rule.Name, last)
	return nil
}

func briefly[T any](ctx context.Context, ask func(context.Context) (T, error)) (T, error) {
	ctx, cancel := context.WithTimeout(ctx, noteTimeout)
	defer cancel()
	return ask(ctx)
}

// gather returns the alerts of one message, and the position of the last. Any that it cannot read go in the next.
func (s *sender) gather(ctx context.Context, c chat, first *nats.Alert, last bus.Position) ([]*nats.Alert, bus.Position) {
	ctx, cancel := context.WithTimeout(ctx, noteTimeout)
	defer cancel()
	together, room := []*nats.Alert{first}, c.room-c.size(first)
	stream, err := s.conn.JetStream().Stream(ctx, s.conn.Names().AlertsStream())
	for err == nil {
		var msg *jetstream.RawStreamMsg
		msg, err = stream.GetMsg(ctx, last.Sequence+1, jetstream.WithGetMsgSubject(s.conn.Names().StoredAlert(s.rule.Name)))
		if err != nil {
			break
		}
		if next := toPost(msg.Data); next != nil {
			room -= c.size(next)
			if room < 0 {
				break
			}
			together = append(together, next)
		}
		last = bus.Position{Sequence: msg.Sequence, Time: msg.Time}
	}
	return together, last
}

// toPost returns nil for a test alert, which whoever sent it has posted too.
func toPost(stored []byte) *nats.Alert {
	var alert nats.Alert
	if json.Unmarshal(stored, &alert) != nil || alert.State == nats.AlertTest {
		return nil
	}
	return &alert
}

// awaitTurn keeps to a chat's rate, across all the rules and workers that post to its URL.
func (s *sender) awaitTurn(ctx context.Context) error {
	c, isChat := chatOf(s.rule.WebhookFormat)
	if !isChat || s.conn == nil {
		return nil
	}
	turn, err := briefly(ctx, func(ctx context.Context) (time.Time, error) { return s.takeTurn(ctx, c.interval) })
	if err != nil {
		return bus.Sleep(ctx, c.interval)
	}
	return bus.Sleep(ctx, time.Until(turn))
}

func (s *sender) takeTurn(ctx context.Context, interval time.Duration) (time.Time, error) {
	for {
		// Only a digest of the URL is stored.
		free, err := turns.Get(ctx, s.conn, string(s.rule.Webhook))
		if err != nil {
			return time.Time{}, err
		}
		turn := free.Value
		if wait := time.Until(turn); wait < 0 || wait > mostTurnsAhead*interval {
			turn = time.Now()
		}
		free.Value = turn.Add(interval).UTC()
		if taken, err := turns.Swap(ctx, s.conn, string(s.rule.Webhook), free); taken || err != nil {
			return turn, err
		}
	}
}
