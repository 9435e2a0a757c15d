package publish

import (
	"context"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
)

const (
	// shortQueue is how many messages may wait for a worker when an old file adds another.
	shortQueue = 4
	paceWait   = 2 * time.Millisecond
	// Workers that have taken nothing for so long are not waited for.
	pacePatience = 2 * time.Second
)

// A pacer keeps old files from filling the reads stream, where new reads would wait behind them. Its zero value is ready to use.
type pacer struct {
	// taken counts the messages that the workers had been given at the time moved.
	taken uint64
	moved time.Time
}

// await returns when the queue is short or stands still. It only decides an order, so it gives up at any fault.
func (p *pacer) await(ctx context.Context, c *bus.Conn) {
	for pause := paceWait; ; pause = min(2*pause, 10*paceWait) {
		var consumer jetstream.Consumer
		err := c.Attempt(ctx, func(ctx context.Context) (err error) {
			consumer, err = c.JetStream().Consumer(ctx, c.Layout().ReadsStream(), c.Names().Consumer())
			return err
		})
		if err != nil {
			return
		}
		queue := consumer.CachedInfo()
		if queue.Delivered.Consumer != p.taken || queue.NumPending < shortQueue {
			p.taken, p.moved = queue.Delivered.Consumer, time.Now()
		}
		if queue.NumPending < shortQueue || time.Since(p.moved) > pacePatience || bus.Sleep(ctx, pause) != nil {
			return
		}
	}
}
