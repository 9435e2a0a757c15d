package bus

import (
	"context"
	"crypto/rand"
	"encoding/json"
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

// errCommitted means that a part's marker is already there.
var errCommitted = errors.New("already stored")

// A message is a hit that is ready to send.
type message struct {
	subject string
	data    []byte
	// stored is set by storeSingly.
	stored bool
}

// commit stores some hits and their marker, and reports false if that had been done before.
func (c *Conn) commit(ctx context.Context, hits []message, marker *Marker) (fresh bool, err error) {
	data, err := json.Marshal(marker)
	if err != nil {
		return false, err
	}
	id := marker.id()
	err = c.store(ctx, "store hits in "+c.names.HitsStream(), func(ctx context.Context) error {
		last := nats.NewMsg(c.names.marker(id))
		last.Data = data
		last.Header.Set(jetstream.ExpectedLastSubjSeqHeader, "0")
		var err error
		switch {
		case len(hits) == 0:
		case c.Atomic():
			err = c.stageBatch(hits, last)
		default:
			err = c.storeSingly(ctx, hits, id)
		}
		if err == nil {
			_, err = c.send(ctx, last)
		}
		if full(err) {
			// A full stream must not hold up a part that needs no room.
			err = errors.Join(err, c.checkUncommitted(ctx, id))
		}
		fresh = err == nil
		if errors.Is(err, errCommitted) || Overtaken(err) {
			return nil
		}
		return err
	})
	return fresh, err
}

// send publishes one message and waits until a stream has stored it.
func (c *Conn) send(ctx context.Context, msg *nats.Msg) (*jetstream.PubAck, error) {
	return c.js.PublishMsg(ctx, msg, jetstream.WithRetryAttempts(0))
}

// stageBatch sends hits that the server holds back until last, which it makes the end of the batch, is accepted.
func (c *Conn) stageBatch(hits []message, last *nats.Msg) error {
	// Each attempt has its own id, or the server would take it for the rest of an earlier one.
	batch := rand.Text()[:13]
	sequence := []string{""}
	msg := nats.Msg{Header: nats.Header{headerBatchID: {batch}, headerBatchSequence: sequence}}
	for i, hit := range hits {
		msg.Subject, msg.Data, sequence[0] = hit.subject, hit.data, strconv.Itoa(i+1)
		if err := c.nc.PublishMsg(&msg); err != nil {
			return err
		}
	}
	last.Header.Set(headerBatchID, batch)
	last.Header.Set(headerBatchSequence, strconv.Itoa(len(hits)+1))
	last.Header.Set(headerBatchCommit, "1")
	return nil
}

// storeSingly stands in for a batch on an older server. If it is cut short, only the
// server's window for message ids keeps another worker from storing a hit again.
func (c *Conn) storeSingly(ctx context.Context, hits []message, id string) error {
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
