package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/service/option"
)

// ErrPanel means that the consumer belongs to workers with other motifs or thresholds.
// Sharing it would search each chunk for only one of the two panels.
var ErrPanel = errors.New("belongs to workers with a different motif set or threshold")

// ackWait is how long the chunks of a dead worker wait before another gets them.
const ackWait = 5 * time.Second

// readingKey is in the consumer's metadata, with how the workers read messages of whole records, and whether they skip reference hits.
const readingKey = "motifwatch.reading"

// errOthers means that the consumer may be taken over once it is known to have no workers.
var errOthers = errors.New("the consumer is set up for other workers")

// A claim is what a worker wants of the consumer.
type claim struct {
	panel, reading string
	// replace allows another panel to be taken over, and vacant says that it has no workers.
	replace, vacant bool
	// formerly is the fingerprint that an earlier release gave to the same settings, or empty.
	formerly string
}

// join finds or makes the durable consumer. With errOthers it also returns theirs.
func join(ctx context.Context, c *bus.Conn, want claim) (jetstream.Consumer, error) {
	stream, name := c.Layout().ReadsStream(), c.Names().Consumer()
	config := jetstream.ConsumerConfig{
		Durable:       name,
		Description:   bus.Seat{Panel: want.panel}.String(),
		Metadata:      map[string]string{readingKey: want.reading},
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
	seat := bus.SeatOf(consumer.CachedInfo())
	reading := cmp.Or(consumer.CachedInfo().Config.Metadata[readingKey], want.reading)
	samePanel, upgraded := seat.Panel == want.panel, want.formerly != "" && seat.Panel == want.formerly
	switch {
	case samePanel && reading == want.reading:
		return consumer, nil
	case !samePanel && !upgraded && !want.replace:
		return nil, bus.Final(fmt.Errorf("consumer %s %w", name, ErrPanel))
	case !want.vacant:
		return consumer, bus.Final(errOthers)
	case samePanel:
	case want.replace:
		seat = bus.Seat{Panel: want.panel, Replaced: seat.Panel}
	default:
		seat.Panel, seat.Continued = want.panel, seat.Panel
	}
	config.Description = seat.String()
	return c.JetStream().UpdateConsumer(ctx, stream, config)
}

// hasWorkers reports whether anyone is asking the consumer for messages, or working on some. A busy worker shows
// only in that its messages are not handed out again, so once a dead one's would have expired, they are taken and given back.
func hasWorkers(ctx context.Context, consumer jetstream.Consumer, expired time.Time) (bool, error) {
	const glance = 100 * time.Millisecond
	first := *consumer.CachedInfo()
	watch := 3 * glance
	if first.NumAckPending > 0 {
		watch += max(time.Until(expired), 0)
	}
	// A server that has just restarted may count messages that are gone.
	pending := first.NumAckPending
	for until := time.Now().Add(watch); time.Now().Before(until); {
		now, err := consumer.Info(ctx)
		if err != nil {
			return false, err
		}
		pending = now.NumAckPending
		if now.NumWaiting > 0 || now.Delivered.Consumer != first.Delivered.Consumer {
			return true, nil
		}
		if err := bus.Sleep(ctx, glance); err != nil {
			return false, err
		}
	}
	var taken []jetstream.Msg
	defer func() {
		for _, msg := range taken {
			_ = msg.Nak() // If it is lost, the message comes round a little later.
		}
	}()
	for range pending {
		msg, err := consumer.Next(jetstream.FetchMaxWait(time.Second))
		if err != nil {
			break
		}
		taken = append(taken, msg)
		if meta, err := msg.Metadata(); err != nil || meta.Sequence.Stream > first.Delivered.Stream {
			break
		}
	}
	last, err := consumer.Info(ctx)
	return err == nil && (last.NumAckPending > len(taken) || last.Delivered.Consumer > first.Delivered.Consumer+uint64(len(taken))), err
}

// takeSeat joins the workers. It takes over from those with other settings only if none of them is running.
func takeSeat(ctx context.Context, c *bus.Conn, want claim) (consumer jetstream.Consumer, err error) {
	// Workers that start together take each other's looks for work. So while messages are held
	// and none is finished, each looks again, at a time of its own.
	began, signs, finished := time.Now(), 0, uint64(0)
	for {
		err = c.Retry(ctx, "join the workers", func(ctx context.Context) (err error) {
			consumer, err = join(ctx, c, want)
			return err
		})
		if !errors.Is(err, errOthers) {
			return consumer, err
		}
		if info := consumer.CachedInfo(); info.NumAckPending == 0 || info.AckFloor.Stream > finished {
			signs, finished = signs+1, info.AckFloor.Stream
		}
		if signs > 3 || time.Since(began) > 3*ackWait {
			break
		}
		running, err := hasWorkers(ctx, consumer, began.Add(ackWait))
		want.vacant = !running
		if running && err == nil {
			err = bus.Sleep(ctx, 200*time.Millisecond+rand.N(time.Second))
		}
		if err != nil {
			return nil, fmt.Errorf("cannot tell whether other workers are running: %w", err)
		}
	}
	if bus.SeatOf(consumer.CachedInfo()).Panel == want.panel {
		return nil, option.Errorf("consumer %s %w, or another %v, %v or %v, and they are still running", c.Names().Consumer(), ErrPanel, option.Phred, option.Alphabet, option.Hits)
	}
	return nil, fmt.Errorf("consumer %s %w, and they are still running", c.Names().Consumer(), ErrPanel)
}
