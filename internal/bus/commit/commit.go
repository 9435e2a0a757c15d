// Package commit stores hits exactly once.
//
// A chunk's hits are stored in parts. Each part goes in an atomic batch with its receipt,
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
)

// With [bus.HeaderBatchID], these headers make an atomic batch. The client library leaves them to its caller.
const (
	headerBatchSequence = "Nats-Batch-Sequence"
	headerBatchCommit   = "Nats-Batch-Commit"
)

// batchMessages is the most that a server takes in a batch, unless it is set up otherwise.
const batchMessages = 1000

// A store commits parts. It is not safe for concurrent use.
type store struct {
	conn *bus.Conn
	// batch is the most messages that the server is thought to take in a batch.
	batch int
	// hits is the stream, once it has been needed. last is the place there of the latest receipt that this store has sent.
	hits jetstream.Stream
	last uint64
	// checksEarly has a batch's first hit demand that its receipt is new. Each part then goes alone.
	checksEarly bool
}

func newStore(c *bus.Conn) *store { return &store{conn: c, batch: batchMessages} }

// takes reports whether several parts may have so many messages together. It looks at the disk only for a large batch.
func (s *store) takes(messages int) bool {
	return messages <= s.batch || messages <= bus.LargeBatch && s.batch == batchMessages && s.conn.TakesLargeBatches()
}

// receiptMessage returns a message that can be stored only once.
func receiptMessage(c *bus.Conn, p *piece) *nats.Msg {
	return &nats.Msg{Subject: c.Names().Receipt(p.id), Data: p.data, Header: nats.Header{jetstream.ExpectedLastSubjSeqHeader: {"0"}}}
}

// commitAll stores parts that fit one batch. If that is refused, as when one of them is there already, each goes alone.
func (s *store) commitAll(ctx context.Context, parts []*part) error {
	var pieces []*piece
	for _, p := range parts {
		if p.first.receipt.Next == 0 {
			pieces = append(pieces, p.first)
		}
	}
	together := len(parts) > 1 && len(pieces) == len(parts) && !s.checksEarly && s.conn.Layout().Atomic() && s.conn.Writable() == nil
	if together && s.conn.Attempt(ctx, func(ctx context.Context) error { return s.send(ctx, pieces...) }) == nil {
		return nil
	}
	for _, p := range parts {
		if err := s.commit(ctx, p); err != nil {
			return err
		}
	}
	return nil
}

// commit stores what is not yet stored of a part. It goes on from wherever a stored piece ends, whoever cut that.
func (s *store) commit(ctx context.Context, p *part) error {
	c, from := s.conn, 0
	return c.Insist(ctx, "store hits in "+c.Names().HitsStream(), func(ctx context.Context) (err error) {
		for {
			next, limit := p.first, bus.PayloadLimit(c.NATS())
			if from > 0 || len(next.hits) >= s.batch || len(next.data) > limit {
				next, err = p.cut(from, s.batch, limit)
				if err != nil {
					return err
				}
			}
			stored, err := s.storeOnce(ctx, next)
			if bus.BatchTooLarge(err) && len(next.hits) > 1 {
				// The server tells its limit only in words, so it is found by halving.
				s.batch = len(next.hits)/2 + 1
				continue
			}
			if err != nil || stored.Next == 0 {
				return err
			}
			from = stored.Next
			if from >= p.length() {
				return nil
			}
		}
	})
}

// storeOnce returns the piece's receipt, or the one that was there before.
func (s *store) storeOnce(ctx context.Context, p *piece) (*bus.Receipt, error) {
	err := s.send(ctx, p)
	if !bus.Overtaken(err) && !bus.Full(err) {
		return &p.receipt, err
	}
	// A full stream must not hold up a piece that needs no room.
	stored, start, lookErr := storedReceipt(ctx, s.conn, p.id)
	switch {
	case stored != nil:
		// Its writer may have died before it could look.
		return stored, s.clearBefore(ctx, start)
	case bus.StreamFull(err) && s.conn.Grow(ctx):
		return s.storeOnce(ctx, p)
	case bus.Full(err):
		return nil, err
	case s.learnToCheckEarly(ctx):
		return s.storeOnce(ctx, p)
	}
	return nil, errors.Join(errors.New("another worker is storing the same hits"), lookErr)
}

func (s *store) send(ctx context.Context, pieces ...*piece) error {
	start, last, err := s.write(ctx, pieces)
	if err != nil {
		return err
	}
	for _, p := range pieces {
		p.count(s.conn.Counters())
	}
	followsOwn := start.sequence == s.last+1
	s.last = last
	if followsOwn {
		return nil
	}
	return s.clearBefore(ctx, start)
}

// write returns where the pieces begin in the stream, and the place of their last receipt.
func (s *store) write(ctx context.Context, pieces []*piece) (start batchStart, last uint64, _ error) {
	first := pieces[0]
	if s.conn.Layout().Atomic() && len(pieces)+len(first.hits) > 1 {
		return s.sendBatch(ctx, pieces)
	}
	if err := storeSingly(ctx, s.conn, first.hits, first.id); err != nil {
		return start, 0, err
	}
	ack, err := bus.Send(ctx, s.conn.JetStream(), receiptMessage(s.conn, first))
	if err != nil {
		return start, 0, err
	}
	return batchStart{sequence: ack.Sequence}, ack.Sequence, nil
}

func (s *store) clearBefore(ctx context.Context, start batchStart) (err error) {
	if !s.conn.Layout().Atomic() {
		return nil
	}
	if s.hits == nil {
		s.hits, err = s.conn.JetStream().Stream(ctx, s.conn.Names().HitsStream())
	}
	if err != nil {
		return err
	}
	return removeTorn(ctx, s.conn, s.hits, start)
}

// sendBatch stores all of the pieces or none: the server holds their messages back until it has accepted every receipt.
func (s *store) sendBatch(ctx context.Context, pieces []*piece) (start batchStart, last uint64, _ error) {
	c := s.conn
	// Each attempt has its own id, or the server would take it for the rest of an earlier one.
	id, sequence, count := []string{rand.Text()[:13]}, []string{""}, 0
	numbered := func(msg *nats.Msg) *nats.Msg {
		count++
		sequence[0] = strconv.Itoa(count)
		msg.Header[bus.HeaderBatchID], msg.Header[headerBatchSequence] = id, sequence
		return msg
	}
	hit := &nats.Msg{Header: nats.Header{}}
	if s.checksEarly {
		hit.Header.Set(jetstream.ExpectedLastSubjSeqHeader, "0")
		hit.Header.Set(jetstream.ExpectedLastSubjSeqSubjHeader, c.Names().Receipt(pieces[0].id))
	}
	var receipt *nats.Msg
	for _, p := range pieces {
		if receipt != nil {
			if err := c.NATS().PublishMsg(receipt); err != nil {
				return start, 0, err
			}
		}
		for _, next := range p.hits {
			hit.Subject, hit.Data = next.subject, next.data
			if err := c.NATS().PublishMsg(numbered(hit)); err != nil {
				return start, 0, err
			}
			if count == 1 {
				clear(hit.Header)
			}
		}
		receipt = numbered(receiptMessage(c, p))
	}
	if s.checksEarly {
		receipt.Header.Del(jetstream.ExpectedLastSubjSeqHeader)
	}
	receipt.Header.Set(headerBatchCommit, "1")
	ack, err := bus.Send(ctx, c.JetStream(), receipt)
	if err != nil {
		return start, 0, err
	}
	return batchStart{ack.Sequence + 1 - uint64(count), id[0]}, ack.Sequence, nil
}

// storedReceipt returns nil if there is no receipt with the id.
func storedReceipt(ctx context.Context, c *bus.Conn, id string) (*bus.Receipt, batchStart, error) {
	msg, err := bus.LastMessage(ctx, c.JetStream(), c.Names().HitsStream(), c.Names().Receipt(id))
	if msg == nil {
		return nil, batchStart{}, err
	}
	receipt, err := bus.ParseReceipt(msg.Data)
	if err != nil {
		return nil, batchStart{}, bus.Final(err)
	}
	return receipt, startOf(msg, receipt), nil
}
