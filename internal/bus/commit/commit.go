// Package commit stores hits exactly once.
//
// A chunk's hits are stored in parts. Each part goes in an atomic batch with its marker,
// on a subject that the server lets be written only once.
package commit

import (
	"context"
	"crypto/rand"
	"errors"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/match"
)

// These headers make an atomic batch. The client library leaves them to its caller.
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
	marker bus.Marker
	// id and data are the marker's.
	id   string
	data []byte
	// values are the hits again, kept only for a [Queue] that passes them on.
	values []match.Hit
}

func (p *part) count(n *bus.Counters) {
	n.Hits.Add(int64(len(p.hits)))
	for _, sample := range p.marker.Samples {
		n.Bases.Add(sample.Bases)
	}
	if p.marker.Last {
		n.Chunks.Add(1)
	}
}

// markerMessage returns a message that can be stored only once.
func markerMessage(c *bus.Conn, p *part) *nats.Msg {
	return &nats.Msg{Subject: c.Names().Marker(p.id), Data: p.data, Header: nats.Header{jetstream.ExpectedLastSubjSeqHeader: {"0"}}}
}

// commitAll stores parts that fit one batch. If that is refused, as when one of them is there already, each goes alone.
func commitAll(ctx context.Context, c *bus.Conn, parts []*part) error {
	if len(parts) > 1 && c.Layout().Atomic() && bus.Attempt(ctx, func(ctx context.Context) error { return sendBatch(ctx, c, parts) }) == nil {
		for _, p := range parts {
			p.count(c.Counters())
		}
		return nil
	}
	for _, p := range parts {
		if err := commit(ctx, c, p); err != nil {
			return err
		}
	}
	return nil
}

// commit stores a part, unless that has been done before.
func commit(ctx context.Context, c *bus.Conn, p *part) error {
	return c.Retry(ctx, "store hits in "+c.Names().HitsStream(), func(ctx context.Context) error {
		var err error
		if len(p.hits) > 0 && c.Layout().Atomic() {
			err = sendBatch(ctx, c, []*part{p})
		} else if err = storeSingly(ctx, c, p.hits, p.id); err == nil {
			_, err = bus.Send(ctx, c.JetStream(), markerMessage(c, p))
		}
		switch {
		case err == nil:
			p.count(c.Counters())
		case bus.Full(err):
			// A full stream must not hold up a part that needs no room.
			err = errors.Join(err, checkUncommitted(ctx, c, p.id))
		}
		if errors.Is(err, errCommitted) || bus.Overtaken(err) {
			return nil
		}
		return err
	})
}

// sendBatch stores all of the parts or none: the server holds their messages back until it has accepted every marker.
func sendBatch(ctx context.Context, c *bus.Conn, parts []*part) error {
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
			if err := c.NATS().PublishMsg(marker); err != nil {
				return err
			}
		}
		for _, next := range p.hits {
			hit.Subject, hit.Data = next.subject, next.data
			if err := c.NATS().PublishMsg(numbered(hit)); err != nil {
				return err
			}
		}
		marker = numbered(markerMessage(c, p))
	}
	marker.Header.Set(headerBatchCommit, "1")
	_, err := bus.Send(ctx, c.JetStream(), marker)
	return err
}

// storeSingly stands in for a batch on an older server. If it is cut short, only the
// server's window for message ids keeps another worker from storing a hit again.
func storeSingly(ctx context.Context, c *bus.Conn, hits []message, id string) error {
	if len(hits) == 0 {
		return nil
	}
	if err := checkUncommitted(ctx, c, id); err != nil {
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

func checkUncommitted(ctx context.Context, c *bus.Conn, id string) error {
	marker, err := bus.LastMessage(ctx, c.JetStream(), c.Names().HitsStream(), c.Names().Marker(id))
	if marker != nil {
		return errCommitted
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
