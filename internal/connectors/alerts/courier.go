package alerts

import (
	"context"
	"encoding/json"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"github.com/motifwatch/motifwatch/internal/connectors/bus"
)

const (
	// Another worker takes over an alert whose courier has been silent for this long.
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

// A courier posts one rule's stored alerts to its webhook, in order and at least once. The couriers
// of all workers share a durable consumer, which lets one alert out at a time.
type courier struct {
	conn *bus.Conn
	rule *Rule
	log  zerolog.Logger

	mu     sync.Mutex
	counts Deliveries
}

// queue finds the rule's consumer, or makes one that starts with the next alert.
func (c *courier) queue(ctx context.Context) (consumer jetstream.Consumer, err error) {
	names := c.conn.Names()
	name := "WEBHOOK_" + digest(c.rule.Name)
	err = c.conn.Retry(ctx, "open a webhook's queue", func(ctx context.Context) error {
		stream, err := c.conn.JetStream().Stream(ctx, names.AlertsStream())
		if err != nil {
			return err
		}
		if consumer, err = stream.Consumer(ctx, name); !errors.Is(err, jetstream.ErrConsumerNotFound) {
			return err
		}
		consumer, err = stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: name, Description: c.rule.Name, FilterSubject: names.StoredAlert(c.rule.Name),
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

func (c *courier) run(ctx context.Context) error {
	for {
		queue, err := c.queue(ctx)
		if err != nil {
			return err
		}
		// Silence and trouble alike lead back to a look at whether the queue is still there.
		for err == nil {
			err = c.deliverNext(ctx, queue)
		}
		if err := bus.Sleep(ctx, 10*time.Millisecond); err != nil {
			return err
		}
	}
}

func (c *courier) deliverNext(ctx context.Context, queue jetstream.Consumer) error {
	wait, cancel := context.WithTimeout(ctx, takeoverAfter)
	defer cancel()
	msg, err := queue.Next(jetstream.FetchContext(wait))
	if err != nil {
		return err
	}
	var alert Alert
	// Whoever sends a test alert posts it too.
	if json.Unmarshal(msg.Data(), &alert) == nil && alert.State != Test {
		release := hold(msg)
		err = c.deliver(ctx, &alert)
		release()
	}
	if err != nil {
		return errors.Join(err, msg.Nak())
	}
	return msg.Ack()
}

// hold keeps a message from being handed to another worker until it is released.
func hold(msg jetstream.Msg) (release func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var holder sync.WaitGroup
	holder.Go(func() {
		for bus.Sleep(ctx, takeoverAfter/4) == nil {
			_ = msg.InProgress() // If it is lost, the webhook gets the alert twice, under one key.
		}
	})
	return func() { cancel(); holder.Wait() }
}

// deliver posts an alert until that works or is hopeless. It fails only when ctx ends.
func (c *courier) deliver(ctx context.Context, alert *Alert) error {
	for pause := firstRetry; ; pause = min(2*pause, longestRetry) {
		err := c.rule.Post(ctx, alert)
		if err != nil && ctx.Err() != nil {
			return ctx.Err()
		}
		wait, hopeless := pause, time.Since(alert.Time) > giveUpAfter
		if refused, ok := errors.AsType[*refusal](err); ok {
			wait, hopeless = max(wait, refused.retryAfter), hopeless || refused.final()
		}
		c.count(err, hopeless)
		switch {
		case err == nil:
			return nil
		case hopeless:
			c.log.Error().Err(err).Str("id", alert.ID).Msg("gave up posting an alert to its webhook")
			return nil
		}
		c.log.Warn().Err(err).Str("id", alert.ID).Msgf("cannot post an alert to its webhook; trying again in %v", wait)
		if err := bus.Sleep(ctx, wait); err != nil {
			return err
		}
	}
}

func (c *courier) count(failure error, hopeless bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if failure == nil {
		c.counts.Delivered++
		c.counts.Error = ""
		return
	}
	c.counts.Failed++
	c.counts.Error = failure.Error()
	if hopeless {
		c.counts.Dropped++
	}
}

func (c *courier) deliveries() Deliveries {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.counts
}
