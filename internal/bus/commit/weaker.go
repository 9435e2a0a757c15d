package commit

import (
	"context"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
)

func warnOfWeakGuarantee(c *bus.Conn) {
	switch {
	case !c.Stores():
		c.Log().Warn("the NATS server has no JetStream, so hits are not stored: each goes at most once to the subscribers of the moment")
	case !c.Layout().Atomic():
		c.Log().Warn("no atomic batches here (they need NATS 2.12), so each hit is stored at least once, not exactly once: a crash can double some", "server", c.NATS().ConnectedServerVersion())
	}
}

// storeSingly stands in for a batch on an older server. If it is cut short, only the
// server's window for message ids keeps another worker from storing a hit again.
func storeSingly(ctx context.Context, c *bus.Conn, hits []message, id string) error {
	if len(hits) == 0 {
		return nil
	}
	if receipt, _, err := storedReceipt(ctx, c, id); receipt != nil || err != nil {
		return err
	}
	// A client of its own takes with it the futures that a lost connection leaves unanswered.
	js, err := jetstream.New(c.NATS())
	if err != nil {
		return err
	}
	defer js.CleanupPublisher()
	futures := make([]jetstream.PubAckFuture, len(hits))
	for i, hit := range hits {
		if hit.stored {
			continue
		}
		futures[i], err = js.PublishAsync(hit.subject, hit.data,
			jetstream.WithMsgID(id+"."+strconv.Itoa(i)), jetstream.WithRetryAttempts(0))
		if err != nil {
			return err
		}
	}
	for i, future := range futures {
		if future == nil {
			continue
		}
		select {
		case <-future.Ok():
			hits[i].stored = true
		case err = <-future.Err():
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return err
}

// broadcast publishes hits on a server without JetStream, and waits until the server has seen them.
func broadcast(ctx context.Context, c *bus.Conn, hits []message) error {
	if len(hits) == 0 {
		return nil
	}
	return c.Retry(ctx, "publish hits", func(ctx context.Context) error {
		for ; len(hits) > 0; hits = hits[1:] {
			if err := c.NATS().Publish(hits[0].subject, hits[0].data); err != nil {
				return err
			}
		}
		return c.NATS().FlushWithContext(ctx)
	})
}
