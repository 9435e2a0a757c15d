package bus

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Places to follow a stream from. Any other is a sequence number.
const (
	FromNow   uint64 = 0
	FromStart uint64 = 1
)

const (
	followMessages  = 1000
	followWait      = 10 * time.Second
	followHeartbeat = time.Second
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
	Marker *Marker
}

// FollowHits is [Conn.Follow] for the hits stream. Without JetStream it sees only the
// hits that are published while it is connected.
func (c *Conn) FollowHits(ctx context.Context, from uint64, visit func(Entry) error) error {
	if !c.Stores() {
		return c.subscribe(ctx, c.names.all("hits"), visit)
	}
	return c.Follow(ctx, c.names.HitsStream(), nil, from, visit)
}

// Latest returns the sequence number of the last message that a stream holds, or 0 if it holds none.
func (c *Conn) Latest(ctx context.Context, stream string) (sequence uint64, err error) {
	err = c.store(ctx, "read stream "+stream, func(ctx context.Context) error {
		msg, err := c.lastMessage(ctx, stream, ">")
		if msg != nil {
			sequence = msg.Sequence
		}
		return err
	})
	return sequence, err
}

// lastMessage returns nil if the stream has no message on the subject.
func (c *Conn) lastMessage(ctx context.Context, name, subject string) (*jetstream.RawStreamMsg, error) {
	stream, err := c.js.Stream(ctx, name)
	if err != nil {
		return nil, err
	}
	msg, err := stream.GetLastMsgForSubject(ctx, subject)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, nil
	}
	return msg, err
}

// A follower reads a stream through a throwaway consumer, and after any gap or silence
// makes another at the place that it had reached.
type follower struct {
	conn    *Conn
	stream  string
	filters []string
	next    uint64
	// delivered counts the messages that have come from the current consumer.
	delivered uint64
	// latest is when the last message visited was stored.
	latest time.Time
}

// Follow calls visit for each message of a stream, once and in order, across reconnections, until ctx ends or
// visit fails. Filters are subjects that do not overlap. A server before 2.10 ignores them if there are several.
func (c *Conn) Follow(ctx context.Context, stream string, filters []string, from uint64, visit func(Entry) error) error {
	if !c.Stores() {
		return ErrNoJetStream
	}
	f := &follower{conn: c, stream: stream, filters: filters, next: from}
	for {
		var consumer jetstream.Consumer
		err := c.store(ctx, "read stream "+stream, func(ctx context.Context) (err error) {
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
	stream, err := f.conn.js.Stream(ctx, f.stream)
	if err != nil {
		return nil, err
	}
	switch info := stream.CachedInfo(); {
	case f.next == FromNow:
		f.next = info.State.LastSeq + 1
	case !f.latest.IsZero() && info.State.FirstTime.After(f.latest):
		// All that the stream holds is new, and if it was remade its numbers have started again.
		f.next = FromStart
	case info.State.LastSeq == 0:
		f.next = FromStart
	}
	config := jetstream.ConsumerConfig{
		DeliverPolicy:     jetstream.DeliverByStartSequencePolicy,
		OptStartSeq:       f.next,
		AckPolicy:         jetstream.AckNonePolicy,
		InactiveThreshold: followerTimeout,
		MemoryStorage:     true,
		Replicas:          1,
	}
	if len(f.filters) == 1 {
		config.FilterSubject = f.filters[0]
	} else if f.conn.serverIsAtLeast(2, 10) {
		config.FilterSubjects = f.filters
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
			return Sleep(ctx, firstPause)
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
	if !strings.HasPrefix(entry.Subject, f.conn.names.marker("")) {
		entry.Data = msg.Data()
		return entry, nil
	}
	var err error
	if entry.Marker, err = parseMarker(msg.Data()); err != nil {
		return entry, fmt.Errorf("stream %s, message %d: %w", f.stream, entry.Sequence, err)
	}
	return entry, nil
}

func (c *Conn) subscribe(ctx context.Context, subject string, visit func(Entry) error) error {
	subscription, err := c.nc.SubscribeSync(subject)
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
