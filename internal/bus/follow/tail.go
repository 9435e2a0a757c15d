package follow

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/motifwatch/motifwatch/internal/bus"
)

// Options say where following starts and when it ends.
type Options struct {
	// All starts with what is stored already.
	All bool
	// Idle, if positive, ends the following once nothing has come for so long.
	Idle time.Duration
}

// Hits visits the entries of the hits stream. Without JetStream it sees
// only the hits that are published while it is connected.
func Hits(ctx context.Context, c *bus.Conn, o Options, visit func(Entry) error) error {
	if c.Stores() || o.All {
		batches := &wholeBatches{conn: c, visit: visit}
		if err := tail(ctx, c, c.Names().HitsStream(), o, func(entry Entry) error { return batches.take(ctx, entry) }); err != nil {
			return err
		}
		return batches.settle(ctx)
	}
	c.Log().Warn("the NATS server has no JetStream, so hits published during a lost connection are missed")
	return untilIdle(ctx, o.Idle, func(context.Context) bool { return true }, func(ctx context.Context, busy func()) error {
		return subscribe(ctx, c, c.Names().All("hits"), func(entry Entry) error {
			busy()
			return visit(entry)
		})
	})
}

// Alerts visits the entries of the alerts stream.
func Alerts(ctx context.Context, c *bus.Conn, o Options, visit func(Entry) error) error {
	return tail(ctx, c, c.Names().AlertsStream(), o, visit)
}

func tail(ctx context.Context, c *bus.Conn, stream string, o Options, visit func(Entry) error) error {
	if !c.Stores() {
		return bus.ErrNoJetStream
	}
	var seen atomic.Uint64
	if !o.All && !c.Awaited() {
		sequence, err := latest(ctx, c, stream)
		if err != nil {
			return err
		}
		seen.Store(sequence)
	}
	// Silence alone may mean a slow reader or a server that is away, so the server must confirm it.
	caughtUp := func(ctx context.Context) bool {
		sequence, err := latest(ctx, c, stream)
		return err == nil && sequence <= seen.Load()
	}
	return untilIdle(ctx, o.Idle, caughtUp, func(ctx context.Context, busy func()) error {
		return everything(ctx, c, stream, seen.Load()+1, func(entry Entry) error {
			defer seen.Store(entry.Sequence)
			busy()
			return visit(entry)
		})
	})
}

// untilIdle runs read. It stops it, and returns nil, once read has not called busy for the idle time and caughtUp agrees.
func untilIdle(parent context.Context, idle time.Duration, caughtUp func(context.Context) bool, read func(ctx context.Context, busy func()) error) error {
	if idle <= 0 {
		return read(parent, func() {})
	}
	ctx, stop := context.WithCancel(parent)
	var busy atomic.Bool
	var timer sync.WaitGroup
	defer timer.Wait()
	defer stop()
	timer.Go(func() {
		const steps = 10
		for quiet := 0; bus.Sleep(ctx, idle/steps) == nil; {
			quiet++
			if busy.Swap(false) {
				quiet = 0
			}
			if quiet >= steps && caughtUp(ctx) && !busy.Load() {
				stop()
			}
		}
	})
	err := read(ctx, func() { busy.Store(true) })
	if ctx.Err() != nil && parent.Err() == nil && errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

// latest returns the sequence number of the last message that a stream holds, or 0 if it holds none.
func latest(ctx context.Context, c *bus.Conn, stream string) (sequence uint64, err error) {
	err = c.Retry(ctx, "read stream "+stream, func(ctx context.Context) error {
		msg, err := bus.LastMessage(ctx, c.JetStream(), stream, ">")
		if msg != nil {
			sequence = msg.Sequence
		}
		return err
	})
	return sequence, err
}

func subscribe(ctx context.Context, c *bus.Conn, subject string, visit func(Entry) error) error {
	subscription, err := c.NATS().SubscribeSync(subject)
	if err != nil {
		return err
	}
	defer subscription.Unsubscribe() //nolint:errcheck // It fails only once the connection is closed.
	for {
		msg, err := subscription.NextMsgWithContext(ctx)
		if errors.Is(err, nats.ErrSlowConsumer) {
			// The connection's error handler has logged the loss.
			continue
		}
		if err != nil {
			return err
		}
		if err := visit(Entry{Subject: msg.Subject, Time: time.Now(), Data: msg.Data}); err != nil {
			return err
		}
	}
}
