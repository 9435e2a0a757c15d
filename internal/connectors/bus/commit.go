package bus

import (
	"context"
	"crypto/rand"
	"errors"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Headers of an atomic batch, which nats.go leaves to its caller.
const (
	headerBatchID       = "Nats-Batch-Id"
	headerBatchSequence = "Nats-Batch-Sequence"
	headerBatchCommit   = "Nats-Batch-Commit"
)

// batchMessages is the most that a server takes in a batch.
const batchMessages = 1000

// errCommitted means that a part's marker is already there.
var errCommitted = errors.New("already stored")

// A message is a hit that is ready to send.
type message struct {
	subject string
	data    []byte
	// stored is set by storeSingly.
	stored bool
}

// A part is some of a chunk's hits, and their marker.
type part struct {
	hits   []message
	marker Marker
	// id and data are the marker's.
	id   string
	data []byte
}

// markerMessage can be stored only once.
func (c *Conn) markerMessage(p *part) *nats.Msg {
	return &nats.Msg{Subject: c.names.marker(p.id), Data: p.data, Header: nats.Header{jetstream.ExpectedLastSubjSeqHeader: {"0"}}}
}

// commitAll stores parts that fit one batch. If that is refused, as when one of them is there already, each goes alone.
func (c *Conn) commitAll(ctx context.Context, parts []*part) error {
	if len(parts) > 1 && c.Atomic() && withDeadline(ctx, func(ctx context.Context) error { return c.sendBatch(ctx, parts) }) == nil {
		for _, p := range parts {
			c.counters.add(p)
		}
		return nil
	}
	for _, p := range parts {
		if err := c.commit(ctx, p); err != nil {
			return err
		}
	}
	return nil
}

// commit stores a part, unless that has been done before.
func (c *Conn) commit(ctx context.Context, p *part) error {
	return c.store(ctx, "store hits in "+c.names.HitsStream(), func(ctx context.Context) error {
		var err error
		if len(p.hits) > 0 && c.Atomic() {
			err = c.sendBatch(ctx, []*part{p})
		} else if err = c.storeSingly(ctx, p.hits, p.id); err == nil {
			_, err = c.send(ctx, c.markerMessage(p))
		}
		switch {
		case err == nil:
			c.counters.add(p)
		case full(err):
			// A full stream must not hold up a part that needs no room.
			err = errors.Join(err, c.checkUncommitted(ctx, p.id))
		}
		if errors.Is(err, errCommitted) || Overtaken(err) {
			return nil
		}
		return err
	})
}

// send publishes one message and waits until a stream has stored it.
func (c *Conn) send(ctx context.Context, msg *nats.Msg) (*jetstream.PubAck, error) {
	return c.js.PublishMsg(ctx, msg, jetstream.WithRetryAttempts(0))
}

// sendBatch stores all of the parts or none: the server holds their messages back until it has accepted every marker.
func (c *Conn) sendBatch(ctx context.Context, parts []*part) error {
	// Each attempt has its own id, or the server would take it for the rest of an earlier one.
	id, sequence, count := []string{rand.Text()[:13]}, []string{""}, 0
	numbered := func(msg *nats.Msg) *nats.Msg {
		count++
		sequence[0] = strconv.Itoa(count)
		msg.Header[headerBatchID], msg.Header[headerBatchSequence] = id, sequence
		return msg
	}
	hit := &nats.Msg{Header: nats.Header{}}
	var marker *nats.Msg
	for _, p := range parts {
		if marker != nil {
			if err := c.nc.PublishMsg(marker); err != nil {
				return err
			}
		}
		for _, next := range p.hits {
			hit.Subject, hit.Data = next.subject, next.data
			if err := c.nc.PublishMsg(numbered(hit)); err != nil {
				return err
			}
		}
		marker = numbered(c.markerMessage(p))
	}
	marker.Header.Set(headerBatchCommit, "1")
	_, err := c.send(ctx, marker)
	return err
}

// storeSingly stands in for a batch on an older server. If it is cut short, only the
// server's window for message ids keeps another worker from storing a hit again.
func (c *Conn) storeSingly(ctx context.Context, hits []message, id string) error {
	if len(hits) == 0 {
		return nil
	}
	if err := c.checkUncommitted(ctx, id); err != nil {
		return err
	}
	// A client of its own takes with it the futures that a lost connection leaves unanswered.
	js, err := jetstream.New(c.nc)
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

func (c *Conn) checkUncommitted(ctx context.Context, id string) error {
	marker, err := c.lastMessage(ctx, c.names.HitsStream(), c.names.marker(id))
	if marker != nil {
		return errCommitted
	}
	return err
}

// broadcast publishes hits on a server without JetStream, and waits until the server has seen them.
func (c *Conn) broadcast(ctx context.Context, hits []message) error {
	if len(hits) == 0 {
		return nil
	}
	return c.retry(ctx, "publish hits", func(ctx context.Context) error {
		for ; len(hits) > 0; hits = hits[1:] {
			if err := c.nc.Publish(hits[0].subject, hits[0].data); err != nil {
				return err
			}
		}
		return c.nc.FlushWithContext(ctx)
	})
}
