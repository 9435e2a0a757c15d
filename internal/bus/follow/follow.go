// Package follow reads back what the bus has stored, once and in order.
package follow

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
)

const (
	followMessages    = 1000
	followWait        = 10 * time.Second
	followHeartbeat   = time.Second
	reopenWait        = 10 * time.Millisecond
	longestReopenWait = time.Second
	pollWait          = 100 * time.Millisecond
	// The server removes the consumer of a follower that has been gone for this long.
	followerTimeout = 30 * time.Second
)

// An Entry is a stored hit, receipt or alert.
type Entry struct {
	Subject  string
	Sequence uint64
	Time     time.Time
	// Data is the JSON of a hit or an alert. It is nil if Receipt is set.
	Data    []byte
	Receipt *bus.Receipt
	// Size is the length of the body.
	Size int
	// batch is the id of the entry's atomic batch, if it came in one.
	batch string
}

// Position returns the entry's place in its stream.
func (e *Entry) Position() bus.Position {
	return bus.Position{Sequence: e.Sequence, Time: e.Time.UTC()}
}

// A follower reads a stream through a throwaway consumer, and after any gap or silence
// makes another at the place that it had reached.
type follower struct {
	conn   *bus.Conn
	stream string
	filter string
	next   uint64
	// batch is how many messages to ask for at once.
	batch int
	// delivered counts the messages that have come from the current consumer.
	delivered uint64
	// latest is when the last message visited was stored.
	latest time.Time
	rush   rush
}

// everything calls visit for each message of a stream, once and in order, across reconnections, until ctx ends or visit fails.
func everything(ctx context.Context, c *bus.Conn, stream string, from uint64, visit func(Entry) error) error {
	f := &follower{conn: c, stream: stream, next: from, batch: followMessages}
	return f.run(ctx, visit)
}

func (f *follower) run(ctx context.Context, visit func(Entry) error) error {
	if !f.conn.Stores() {
		return bus.ErrNoJetStream
	}
	for pause := reopenWait; ; pause = min(2*pause, longestReopenWait) {
		var stream jetstream.Stream
		var consumer jetstream.Consumer
		err := f.conn.Retry(ctx, "read stream "+f.stream, func(ctx context.Context) (err error) {
			stream, err = f.conn.JetStream().Stream(ctx, f.stream)
			if err == nil && !f.rush.on {
				consumer, err = f.open(ctx, stream)
			}
			return err
		})
		began := f.next
		switch {
		case bus.TooManyConsumers(err):
			until := time.Now().Add(followerTimeout)
			err = f.poll(ctx, stream, pollWait, func() bool { return time.Now().Before(until) }, visit)
		case err == nil && f.rush.on:
			f.rush.seen = time.Now()
			err = f.poll(ctx, stream, rushWait, f.rush.lasts, visit)
			f.rush = rush{}
		case err == nil:
			err = f.read(ctx, stream, consumer, visit)
		}
		if f.next != began {
			pause = reopenWait
		}
		err = cmp.Or(err, bus.Sleep(ctx, pause))
		if err != nil {
			return err
		}
	}
}

func (f *follower) open(ctx context.Context, stream jetstream.Stream) (jetstream.Consumer, error) {
	info := stream.CachedInfo()
	switch {
	case f.next == bus.FromNow:
		f.next = info.State.LastSeq + 1
	case !f.latest.IsZero() && info.State.FirstTime.After(f.latest):
		// All that the stream holds is new, and if it was remade its numbers have started again.
		f.next = bus.FromStart
	case info.State.LastSeq == 0:
		f.next = bus.FromStart
	}
	config := jetstream.ConsumerConfig{
		DeliverPolicy:     jetstream.DeliverByStartSequencePolicy,
		OptStartSeq:       f.next,
		FilterSubject:     f.filter,
		AckPolicy:         jetstream.AckNonePolicy,
		InactiveThreshold: followerTimeout,
		MemoryStorage:     true,
		Replicas:          1,
	}
	f.delivered = 0
	return stream.CreateConsumer(ctx, config)
}

// read returns nil when the consumer has to be replaced.
func (f *follower) read(ctx context.Context, stream jetstream.Stream, consumer jetstream.Consumer, visit func(Entry) error) error {
	defer func() {
		// An account may allow few consumers. If this fails, the server removes it later.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		defer cancel()
		_ = stream.DeleteConsumer(ctx, consumer.CachedInfo().Name)
	}()
	for {
		if sound, err := f.fetch(ctx, consumer, visit); err != nil || !sound {
			return err
		}
	}
}

// poll stands in for a consumer for a while: in a rush, or where the account allows no more of them.
func (f *follower) poll(ctx context.Context, stream jetstream.Stream, wait time.Duration, goOn func() bool, visit func(Entry) error) error {
	for goOn() {
		var msg *jetstream.RawStreamMsg
		err := f.conn.Attempt(ctx, func(ctx context.Context) (err error) {
			msg, err = stream.GetMsg(ctx, f.next, jetstream.WithGetMsgSubject(cmp.Or(f.filter, ">")))
			return err
		})
		switch {
		case errors.Is(err, jetstream.ErrMsgNotFound):
			err = bus.Sleep(ctx, wait)
		case err != nil:
			return nil
		default:
			err = f.pass(Entry{Subject: msg.Subject, Sequence: msg.Sequence, Time: msg.Time, Data: msg.Data, batch: msg.Header.Get(bus.HeaderBatchID)}, visit)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// fetch visits one batch, and reports whether the consumer is still sound. The client's
// iterator will not do: it drops messages when the server's status messages fill its buffer.
func (f *follower) fetch(ctx context.Context, consumer jetstream.Consumer, visit func(Entry) error) (sound bool, _ error) {
	request, cancel := context.WithTimeout(ctx, followWait)
	defer cancel()
	// The server puts its own limit on a request into the consumer.
	most := min(f.batch, cmp.Or(consumer.CachedInfo().Config.MaxRequestBatch, f.batch))
	batch, err := consumer.Fetch(most, jetstream.FetchContext(request), jetstream.FetchHeartbeat(followHeartbeat))
	if err != nil {
		return false, nil
	}
	for msg := range batch.Messages() {
		meta, err := msg.Metadata()
		f.delivered++
		if err != nil || ctx.Err() != nil || meta.Sequence.Consumer != f.delivered {
			return false, nil
		}
		if meta.Sequence.Stream < f.next {
			continue
		}
		entry := Entry{Subject: msg.Subject(), Sequence: meta.Sequence.Stream, Time: meta.Timestamp, Data: msg.Data(), batch: msg.Headers().Get(bus.HeaderBatchID)}
		if err := f.pass(entry, visit); err != nil || f.rush.on {
			return false, err
		}
	}
	return batch.Error() == nil, nil
}

func (f *follower) pass(entry Entry, visit func(Entry) error) (err error) {
	entry.Size = len(entry.Data)
	if strings.HasPrefix(entry.Subject, f.conn.Names().Receipt("")) {
		entry.Receipt, err = bus.ParseReceipt(entry.Data)
		if err != nil {
			return fmt.Errorf("stream %s, message %d: %w", f.stream, entry.Sequence, err)
		}
		entry.Data = nil
	}
	if err := visit(entry); err != nil {
		return err
	}
	f.next, f.latest = entry.Sequence+1, entry.Time
	f.rush.note(&entry)
	return nil
}
