// Package relay copies each stored hit to a subject of the user's, for a stream of theirs.
//
// The server republishes a hit with the headers of its atomic batch, whose end is a receipt and is not
// republished. A stream on those subjects therefore refuses the hit, or waits for that end for ever.
package relay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

// Another worker takes over a part whose relay has been silent for this long.
const takeoverAfter = 5 * time.Second

type relay struct {
	conn    *bus.Conn
	subject string
	hits    jetstream.Stream
}

// Run publishes every hit, from the first that is stored, on subject.<sample>.<motif> until ctx ends.
// The relays of all workers share a durable consumer of the receipts, which lets one out at a time.
func Run(ctx context.Context, c *bus.Conn, subject string) (err error) {
	if !c.Layout().Atomic() {
		return errors.New("a relay needs NATS 2.12; on this server a stream can take " + c.Names().All("hits") + " itself")
	}
	r := &relay{conn: c, subject: subject}
	if r.hits, err = c.Stream(ctx, c.Names().HitsStream()); err != nil {
		return err
	}
	for {
		var queue jetstream.Consumer
		err := c.Retry(ctx, "open the relay's queue", func(ctx context.Context) (err error) {
			queue, err = r.hits.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
				Durable: "RELAY_" + naming.Digest(subject)[:12], Description: subject, FilterSubject: c.Names().Receipts(),
				AckPolicy: jetstream.AckExplicitPolicy, AckWait: takeoverAfter, MaxAckPending: 1,
			})
			return err
		})
		if err == nil {
			err = r.drain(ctx, queue)
		}
		if err = cmp.Or(err, bus.Sleep(ctx, 100*time.Millisecond)); err != nil {
			return err
		}
	}
}

// drain returns nil after any silence, which leads back to a look at whether the queue is still there.
func (r *relay) drain(ctx context.Context, queue jetstream.Consumer) error {
	for r.conn.Denied() == nil {
		wait, cancel := context.WithTimeout(ctx, takeoverAfter)
		msg, err := queue.Next(jetstream.FetchContext(wait))
		cancel()
		if err != nil {
			break
		}
		release := bus.Hold(msg, takeoverAfter)
		err = r.pass(ctx, msg)
		release()
		if err != nil {
			_ = msg.Nak() // If it is lost, the part comes round a little later.
			return err
		}
		_ = msg.Ack() // If it is lost, the part is found to have been passed on.
	}
	return nil
}

func (r *relay) pass(ctx context.Context, msg jetstream.Msg) error {
	meta, err := msg.Metadata()
	if err != nil {
		return err
	}
	receipt, err := bus.ParseReceipt(msg.Data())
	if err != nil {
		return err
	}
	hits, err := r.conn.Messages(ctx, r.hits, bus.Before(meta.Sequence.Stream, receipt.Stored()))
	if err != nil || len(hits) == 0 {
		return err
	}
	return r.conn.Retry(ctx, "relay hits to "+r.subject, func(ctx context.Context) error {
		stream, err := r.usersStream(ctx)
		if err != nil {
			return err
		}
		hits, err = r.unsent(ctx, stream, hits)
		if err != nil {
			return err
		}
		takesAll := slices.Contains(stream.CachedInfo().Config.Subjects, r.subject+".>")
		return r.send(ctx, hits, takesAll)
	})
}

// idOf takes in the time, since the numbers of a stream that is made anew start again.
func idOf(hit *jetstream.RawStreamMsg) string {
	return strconv.FormatUint(hit.Sequence, 10) + "-" + strconv.FormatInt(hit.Time.UnixNano(), 10)
}

func (r *relay) usersStream(ctx context.Context) (jetstream.Stream, error) {
	name, err := r.conn.JetStream().StreamNameBySubject(ctx, r.subject+".>")
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil, fmt.Errorf("no stream takes %s.>", r.subject)
	}
	if err != nil {
		return nil, err
	}
	return r.conn.JetStream().Stream(ctx, name)
}

// unsent leaves out the hits up to the last that the user's stream has. The server forgets a message id after two minutes.
func (r *relay) unsent(ctx context.Context, stream jetstream.Stream, hits []*jetstream.RawStreamMsg) ([]*jetstream.RawStreamMsg, error) {
	last, err := stream.GetLastMsgForSubject(ctx, r.subject+".>")
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return hits, nil
	}
	if err != nil {
		return hits, err
	}
	at := slices.IndexFunc(hits, func(hit *jetstream.RawStreamMsg) bool { return idOf(hit) == last.Header.Get(jetstream.MsgIDHeader) })
	return hits[at+1:], nil
}

// send waits for each hit before the next, so that the last in the user's stream has no gap before it.
func (r *relay) send(ctx context.Context, hits []*jetstream.RawStreamMsg, takesAll bool) error {
	taken := map[string]bool{}
	for _, hit := range hits {
		sample, motif := naming.HitTokens(hit.Subject)
		subject := r.subject + "." + sample + "." + motif
		// A stream may take only some samples or motifs. Ask first: a hit that only a plain subscriber takes would never be answered.
		if _, known := taken[subject]; !known && !takesAll {
			_, err := r.conn.JetStream().StreamNameBySubject(ctx, subject)
			if err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
				return err
			}
			taken[subject] = err == nil
		}
		if !takesAll && !taken[subject] {
			continue
		}
		msg := &nats.Msg{Subject: subject, Data: hit.Data, Header: nats.Header{jetstream.MsgIDHeader: {idOf(hit)}}}
		if _, err := bus.Send(ctx, r.conn.JetStream(), msg); err != nil {
			return err
		}
	}
	return nil
}
