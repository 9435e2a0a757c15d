// Package follow reads back what the bus has stored, once and in order.
package follow

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
)

const (
	followMessages  = 1000
	followWait      = 10 * time.Second
	followHeartbeat = time.Second
	reopenWait      = 10 * time.Millisecond
	// The server removes the consumer of a follower that has been gone for this long.
	followerTimeout = 30 * time.Second
)

// An Entry is a stored hit, marker or alert.
type Entry struct {
	Subject  string
	Sequence uint64
	Time     time.Time
	// Data is the JSON of a hit or an alert. It is nil if Marker is set.
	Data   []byte
	Marker *bus.Marker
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
	// delivered counts the messages that have come from the current consumer.
	delivered uint64
	// latest is when the last message visited was stored.
	latest time.Time
}

// Stream calls visit for each message of a stream, once and in order, across reconnections, until ctx ends or
// visit fails. An empty filter passes every subject.
func Stream(ctx context.Context, c *bus.Conn, stream string, filter string, from uint64, visit func(Entry) error) error {
	if !c.Stores() {
		return bus.ErrNoJetStream
	}
	f := &follower{conn: c, stream: stream, filter: filter, next: from}
	for {
		var consumer jetstream.Consumer
		err := c.Retry(ctx, "read stream "+stream, func(ctx context.Context) (err error) {
			consumer, err = f.open(ctx)
			return err
		})
		if err != nil {
			return err
		}
		if err := f.read(ctx, consumer, visit); err != nil {
			return err
		}
	}
}

func (f *follower) open(ctx context.Context) (jetstream.Consumer, error) {
	stream, err := f.conn.JetStream().Stream(ctx, f.stream)
	if err != nil {
		return nil, err
	}
	switch info := stream.CachedInfo(); {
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
func (f *follower) read(ctx context.Context, consumer jetstream.Consumer, visit func(Entry) error) error {
	for {
		sound, err := f.fetch(ctx, consumer, visit)
		if err != nil {
			return err
		}
		if !sound {
			return bus.Sleep(ctx, reopenWait)
		}
	}
}

// fetch visits one batch, and reports whether the consumer is still sound. The client's
// iterator will not do: it drops messages when the server's status messages fill its buffer.
func (f *follower) fetch(ctx context.Context, consumer jetstream.Consumer, visit func(Entry) error) (sound bool, _ error) {
	request, cancel := context.WithTimeout(ctx, followWait)
	defer cancel()
	batch, err := consumer.Fetch(followMessages, jetstream.FetchContext(request), jetstream.FetchHeartbeat(followHeartbeat))
	if err != nil {
		return false, nil
	}
	for msg := range batch.Messages() {
		meta, err := msg.Metadata()
		if f.delivered++; err != nil || ctx.Err() != nil || meta.Sequence.Consumer != f.delivered {
			return false, nil
		}
		if meta.Sequence.Stream < f.next {
			continue
		}
		entry, err := f.entry(msg, meta)
		if err != nil {
			return false, err
		}
		if err := visit(entry); err != nil {
			return false, err
		}
		f.next, f.latest = entry.Sequence+1, entry.Time
	}
	return batch.Error() == nil, nil
}

func (f *follower) entry(msg jetstream.Msg, meta *jetstream.MsgMetadata) (Entry, error) {
	entry := Entry{Subject: msg.Subject(), Sequence: meta.Sequence.Stream, Time: meta.Timestamp}
	if !strings.HasPrefix(entry.Subject, f.conn.Names().Marker("")) {
		entry.Data = msg.Data()
		return entry, nil
	}
	var err error
	if entry.Marker, err = bus.ParseMarker(msg.Data()); err != nil {
		return entry, fmt.Errorf("stream %s, message %d: %w", f.stream, entry.Sequence, err)
	}
	return entry, nil
}
