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
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

// Another worker takes over a part whose relay has been silent for this long.
const takeoverAfter = 5 * time.Second

// A Relay is one worker's. The relays of all workers share a durable consumer of the receipts, which lets one out at a time.
type Relay struct {
	conn    *bus.Conn
	subject string
	hits    jetstream.Stream
	// passed is the number of the last receipt that this worker dealt with.
	passed uint64
	// failure is nil unless the latest attempt failed, and loss is the latest.
	failure, loss atomic.Pointer[trouble]
}

// New returns a relay to subject.<sample>.<motif>.
func New(c *bus.Conn, subject string) *Relay { return &Relay{conn: c, subject: subject} }

// Run publishes every hit, from the first that is stored, until ctx ends. It fails only
// for a server or permissions that can never do, since the search matters more than the copy.
func (r *Relay) Run(ctx context.Context) error {
	c := r.conn
	if !c.Layout().Atomic() {
		return errors.New("a relay needs NATS 2.12; on this server a stream can take " + c.Names().All("hits") + " itself")
	}
	for {
		pause := 100 * time.Millisecond
		queue, err := r.open(ctx)
		if err == nil {
			err = r.drain(ctx, queue)
		}
		if final := cmp.Or(c.Denied(), ctx.Err()); final != nil {
			return final
		}
		if err == nil {
			r.failure.Store(nil)
		} else {
			pause = time.Second
			if r.fail(err) {
				c.Log().Error("the relay is held up; trying again", "error", err)
			}
		}
		if err := bus.Sleep(ctx, pause); err != nil {
			return err
		}
	}
}

func (r *Relay) open(ctx context.Context) (queue jetstream.Consumer, err error) {
	c := r.conn
	err = c.Retry(ctx, "open the relay's queue", func(ctx context.Context) (err error) {
		r.hits, err = c.JetStream().Stream(ctx, c.Names().HitsStream())
		if err != nil {
			return err
		}
		queue, err = r.hits.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: queueName(r.subject), Description: r.subject, FilterSubject: c.Names().Receipts(),
			AckPolicy: jetstream.AckExplicitPolicy, AckWait: takeoverAfter, MaxAckPending: 1,
		})
		return err
	})
	if err != nil {
		return nil, err
	}
	return queue, r.review(ctx, r.hits.CachedInfo(), queue.CachedInfo())
}

// drain returns nil after any silence, which leads back to a look at whether the queue is still there.
func (r *Relay) drain(ctx context.Context, queue jetstream.Consumer) error {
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

func (r *Relay) pass(ctx context.Context, msg jetstream.Msg) error {
	meta, err := msg.Metadata()
	if err != nil {
		return err
	}
	receipt, err := bus.ParseReceipt(msg.Data())
	if err != nil {
		return err
	}
	hits, err := r.conn.Messages(ctx, r.hits, bus.Before(meta.Sequence.Stream, receipt.Stored()))
	if err != nil {
		return err
	}
	part := &delivery{unsent: hits}
	if receipt.Stored() > 0 {
		err = r.conn.Retry(ctx, "relay hits to "+r.subject, func(ctx context.Context) error {
			left := len(part.unsent)
			err := r.deliver(ctx, part)
			if err == nil || len(part.unsent) < left {
				r.failure.Store(nil)
			} else {
				r.fail(err)
			}
			return err
		})
	}
	if err != nil {
		return err
	}
	// If the receipt before the part is still there, it has had its turn, even with a relay that kept no ledger.
	before := meta.Sequence.Stream - receipt.Stored() - 1
	if before > 0 && before != r.passed {
		stored, err := r.conn.Messages(ctx, r.hits, []uint64{before})
		if err != nil {
			return err
		}
		if len(stored) > 0 {
			part.arrived = max(part.arrived, before)
		}
	}
	r.passed = meta.Sequence.Stream
	at := bus.Position{Sequence: r.passed, Time: meta.Timestamp.UTC()}
	return r.enter(ctx, func(l *ledger) { l.account(at, hits, part.arrived, part.refused) })
}

// A delivery is a part on its way to the user's stream.
type delivery struct {
	unsent  []*jetstream.RawStreamMsg
	refused int
	// arrived is the number of the last hit that was found in the user's stream.
	arrived uint64
}

func (r *Relay) deliver(ctx context.Context, part *delivery) error {
	stream, err := r.usersStream(ctx)
	if err != nil {
		return err
	}
	if err := r.skipArrived(ctx, stream, part); err != nil {
		return err
	}
	return r.send(ctx, part, slices.Contains(stream.CachedInfo().Config.Subjects, r.subject+".>"))
}

// idOf takes in the time, since the numbers of a stream that is made anew start again.
func idOf(hit *jetstream.RawStreamMsg) string {
	return strconv.FormatUint(hit.Sequence, 10) + "-" + strconv.FormatInt(hit.Time.UnixNano(), 10)
}

func (r *Relay) usersStream(ctx context.Context) (jetstream.Stream, error) {
	name, err := r.conn.JetStream().StreamNameBySubject(ctx, r.subject+".>")
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil, fmt.Errorf("no stream takes %s.>", r.subject)
	}
	if err != nil {
		return nil, err
	}
	return r.conn.JetStream().Stream(ctx, name)
}

// skipArrived leaves out the hits up to the last that the user's stream has. The server forgets a message id after two minutes.
func (r *Relay) skipArrived(ctx context.Context, stream jetstream.Stream, part *delivery) error {
	last, err := stream.GetLastMsgForSubject(ctx, r.subject+".>")
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	id := last.Header.Get(jetstream.MsgIDHeader)
	at := slices.IndexFunc(part.unsent, func(hit *jetstream.RawStreamMsg) bool { return idOf(hit) == id })
	part.unsent = part.unsent[at+1:]
	// That hit may have been purged since, and is then not among the part's.
	var sequence uint64
	var stored int64
	if _, err := fmt.Sscanf(id, "%d-%d", &sequence, &stored); err == nil && time.Unix(0, stored).After(r.hits.CachedInfo().Created) {
		part.arrived = sequence
	}
	return nil
}

// send waits for each hit before the next, so that the last in the user's stream has no gap before it.
func (r *Relay) send(ctx context.Context, part *delivery, takesAll bool) error {
	taken := map[string]bool{}
	for ; len(part.unsent) > 0; part.unsent = part.unsent[1:] {
		hit := part.unsent[0]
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
		switch _, err := bus.Send(ctx, r.conn.JetStream(), msg); {
		case bus.TooLarge(err):
			// To wait would hold back every later hit. Any other refusal is of them all.
			part.refused++
		case err != nil:
			return err
		}
	}
	return nil
}
