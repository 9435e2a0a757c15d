package worker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
)

// ErrPanel means that the consumer belongs to workers with other motifs or thresholds.
// Sharing it would search each chunk for only one of the two panels.
var ErrPanel = errors.New("belongs to workers with a different motif set or threshold")

// ackWait is how long the chunks of a dead worker wait before another gets them.
const ackWait = 5 * time.Second

// join finds or makes the durable consumer. With replace it takes one over from a panel that has no workers.
func join(ctx context.Context, c *bus.Conn, panel string, replace bool) (jetstream.Consumer, error) {
	stream, name := c.Layout().ReadsStream(), c.Names().Consumer()
	config := jetstream.ConsumerConfig{
		Durable:       name,
		Description:   bus.DescribePanel(panel),
		FilterSubject: c.Layout().ReadsFilter,
		AckPolicy:     jetstream.AckExplicitPolicy,
		AckWait:       ackWait,
		// A limit on either would strand chunks. Each worker bounds what it holds.
		MaxDeliver:    -1,
		MaxAckPending: -1,
	}
	consumer, err := c.JetStream().Consumer(ctx, stream, name)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		consumer, err = c.JetStream().CreateConsumer(ctx, stream, config)
		if errors.Is(err, jetstream.ErrConsumerExists) {
			return nil, errors.New("another worker is making the consumer")
		}
	}
	if err != nil {
		return nil, err
	}
	info := consumer.CachedInfo()
	current, _ := bus.PanelOf(info)
	switch {
	case current == panel:
		return consumer, nil
	case !replace:
		return nil, bus.Final(fmt.Errorf("consumer %s %w", name, ErrPanel))
	case info.NumWaiting > 0:
		return nil, bus.Final(fmt.Errorf("consumer %s %w, and they are still running", name, ErrPanel))
	}
	config.Description = bus.DescribeReplacement(panel, current)
	return c.JetStream().UpdateConsumer(ctx, stream, config)
}
