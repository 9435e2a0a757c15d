package bus

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// ErrPanel means that the consumer belongs to workers with other motifs or thresholds.
// Sharing it would search each chunk for only one of the two panels.
var ErrPanel = errors.New("belongs to workers with a different motif set or threshold")

const (
	// ackWait is how long the chunks of a dead worker wait before another gets them.
	ackWait = 5 * time.Second
	// The consumer's description is panelLabel and the fingerprint, and then
	// replacesLabel and the previous fingerprint if there was one.
	panelLabel    = "motifwatch panel "
	replacesLabel = " replaces "
)

// panelOf returns a consumer's fingerprint, and whether it took over from another.
func panelOf(info *jetstream.ConsumerInfo) (panel string, replacement bool) {
	panel, _, replacement = strings.Cut(strings.TrimPrefix(info.Config.Description, panelLabel), replacesLabel)
	return panel, replacement
}

// join finds or makes the durable consumer. With replace it takes one over from a panel that has no workers.
func (c *Conn) join(ctx context.Context, panel string, replace bool) (jetstream.Consumer, error) {
	stream, name := c.ReadsStream(), c.names.Consumer()
	config := jetstream.ConsumerConfig{
		Durable:       name,
		Description:   panelLabel + panel,
		FilterSubject: c.readsFilter(),
		AckPolicy:     jetstream.AckExplicitPolicy,
		AckWait:       ackWait,
		// A limit on either would strand chunks. Each worker bounds what it holds.
		MaxDeliver:    -1,
		MaxAckPending: -1,
	}
	consumer, err := c.js.Consumer(ctx, stream, name)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		consumer, err = c.js.CreateConsumer(ctx, stream, config)
		if errors.Is(err, jetstream.ErrConsumerExists) {
			return nil, errors.New("another worker is making the consumer")
		}
	}
	if err != nil {
		return nil, err
	}
	info := consumer.CachedInfo()
	current, _ := panelOf(info)
	switch {
	case current == panel:
		return consumer, nil
	case !replace:
		return nil, final{fmt.Errorf("consumer %s %w", name, ErrPanel)}
	case info.NumWaiting > 0:
		return nil, final{fmt.Errorf("consumer %s %w, and they are still running", name, ErrPanel)}
	}
	config.Description += replacesLabel + current
	return c.js.UpdateConsumer(ctx, stream, config)
}

// readsFilter keeps the consumer to the reads in a stream of the user's that has other subjects too.
func (c *Conn) readsFilter() string {
	if config := &c.layout.Load().reads.Config; c.options.ReadsStream != "" || config.Description == ownStream ||
		len(config.Subjects) == 1 && config.Subjects[0] == c.names.all("reads") {
		return ""
	}
	return c.names.all("reads")
}
