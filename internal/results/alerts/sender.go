package alerts

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
)

const (
	// Another worker takes over an alert whose sender has been silent for this long.
	takeoverAfter = 5 * time.Second
	firstRetry    = 500 * time.Millisecond
	longestRetry  = time.Minute
	giveUpAfter   = 24 * time.Hour
	// The server removes the queue of a rule that no worker has had for this long.
	queueLifetime = 7 * 24 * time.Hour
)

// Deliveries counts what became of a worker's webhook requests.
type Deliveries struct {
	Delivered int `json:"delivered"`
	// Failed counts attempts, and Dropped the alerts that were given up.
	Failed  int `json:"failed"`
	Dropped int `json:"dropped"`
	// Error is why the latest attempt failed, if it did.
	Error string `json:"error"`
}

// A sender posts one rule's stored alerts to its webhook, in order and at least once. The senders
// of all workers share a durable consumer, which lets one alert out at a time.
type sender struct {
	conn *bus.Conn
	rule *Rule
	log  *slog.Logger

	mu     sync.Mutex
	counts Deliveries
}

// queue finds the rule's consumer, or makes one that starts with the next alert.
func (s *sender) queue(ctx context.Context) (consumer jetstream.Consumer, err error) {
	names := s.conn.Names()
	name := "WEBHOOK_" + digest(s.rule.Name)
	err = s.conn.Retry(ctx, "open a webhook's queue", func(ctx context.Context) error {
		stream, err := s.conn.JetStream().Stream(ctx, names.AlertsStream())
		if err != nil {
			return err
		}
		consumer, err = stream.Consumer(ctx, name)
		if !errors.Is(err, jetstream.ErrConsumerNotFound) {
			return err
		}
		consumer, err = stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: name, Description: s.rule.Name, FilterSubject: names.StoredAlert(s.rule.Name),
			DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: stream.CachedInfo().State.LastSeq + 1,
			AckPolicy: jetstream.AckExplicitPolicy, AckWait: takeoverAfter, MaxAckPending: 1, InactiveThreshold: queueLifetime,
		})
		if err != nil {
			// Another worker may have made it meanwhile.
			if theirs, lookErr := stream.Consumer(ctx, name); lookErr == nil {
				consumer, err = theirs, nil
			}
		}
		return err
	})
	return consumer, err
}

func (s *sender) run(ctx context.Context) error {
	for {
		queue, err := s.queue(ctx)
		if err != nil {
			return err
		}
		// Silence and trouble alike lead back to a look at whether the queue is still there.
		for err == nil {
			err = cmp.Or(s.conn.Denied(), s.deliverNext(ctx, queue))
		}
		if err := bus.Sleep(ctx, 100*time.Millisecond); err != nil {
			return err
		}
	}
}

func (s *sender) deliverNext(ctx context.Context, queue jetstream.Consumer) error {
	wait, cancel := context.WithTimeout(ctx, takeoverAfter)
	defer cancel()
	msg, err := queue.Next(jetstream.FetchContext(wait))
	if err != nil {
		return err
	}
	if err := s.deliverStored(ctx, msg); err != nil {
		return errors.Join(err, msg.Nak())
	}
	return msg.Ack()
}

func (s *sender) deliverStored(ctx context.Context, msg jetstream.Msg) error {
	alert := toPost(msg.Data())
	if alert == nil {
		return nil
	}
	defer bus.Hold(msg, takeoverAfter)()
	service, isChat := chatOf(s.rule.WebhookFormat)
	if !isChat {
		return s.deliver(ctx, alert)
	}
	stored, err := msg.Metadata()
	if err != nil {
		return err
	}
	return s.deliverTogether(ctx, service, alert, bus.Position{Sequence: stored.Sequence.Stream, Time: stored.Timestamp})
}

// deliver makes one post until that works or there is no point in trying again. It fails only when ctx ends.
func (s *sender) deliver(ctx context.Context, alerts ...*nats.Alert) error {
	alert := alerts[len(alerts)-1]
	for pause := firstRetry; ; pause = min(2*pause, longestRetry) {
		err := s.rule.Post(ctx, alerts...)
		if err != nil && ctx.Err() != nil {
			return ctx.Err()
		}
		wait, givingUp := pause, time.Since(alert.Time) > giveUpAfter
		if refused, ok := errors.AsType[*refusal](err); ok {
			wait, givingUp = max(wait, refused.retryAfter), givingUp || refused.final()
		}
		s.count(len(alerts), err, givingUp)
		switch {
		case err == nil:
			return nil
		case givingUp:
			s.log.Error("gave up posting an alert to its webhook", "error", err, "id", alert.ID)
			return nil
		}
		s.log.Warn(fmt.Sprintf("cannot post an alert to its webhook; trying again in %v", wait), "error", err, "id", alert.ID)
		if err := bus.Sleep(ctx, wait); err != nil {
			return err
		}
		if err := s.awaitTurn(ctx); err != nil {
			return err
		}
	}
}

func (s *sender) count(alerts int, failure error, givingUp bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if failure == nil {
		s.counts.Delivered += alerts
		s.counts.Error = ""
		return
	}
	s.counts.Failed++
	s.counts.Error = failure.Error()
	if givingUp {
		s.counts.Dropped += alerts
	}
}

func (s *sender) deliveries() Deliveries {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.counts
}
