package follow

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
)

// A Span is a stretch of the hits stream, from after a position up to a receipt. The zero Span is all that is stored now.
type Span struct {
	After bus.Position `json:"after"`
	// Last is 0 for the latest receipt.
	Last uint64 `json:"last"`
}

// within calls follow with the span's first sequence number, and a function that returns errDone from its last on.
func (s Span) within(ctx context.Context, c *bus.Conn, follow func(from uint64, reached func(uint64) error) error) error {
	stream, err := c.Stream(ctx, c.Names().HitsStream())
	if err != nil {
		return err
	}
	from, last := s.After.Next(stream.CachedInfo()), cmp.Or(s.Last, math.MaxUint64)
	return untilLast(ctx, c, from, func(reached func(uint64) error) error {
		return follow(from, func(sequence uint64) error {
			if sequence >= last {
				return errDone
			}
			return reached(sequence)
		})
	})
}

// Parts visits the span's parts, as [Parts] does. If its last has gone, it visits the next too.
func (s Span) Parts(ctx context.Context, c *bus.Conn, visit func(*bus.Part) error) error {
	return s.within(ctx, c, func(_ uint64, reached func(uint64) error) error {
		return Parts(ctx, c, s.After, func(part *bus.Part) error { return cmp.Or(visit(part), reached(part.At.Sequence)) })
	})
}

// Receipts is like [Span.Parts], without the hits.
func (s Span) Receipts(ctx context.Context, c *bus.Conn, visit func(Entry)) error {
	return s.within(ctx, c, func(from uint64, reached func(uint64) error) error {
		return receipts(c, from).run(ctx, func(entry Entry) error {
			visit(entry)
			return reached(entry.Sequence)
		})
	})
}

// Entries visits the span's hits and receipts as they are stored.
func (s Span) Entries(ctx context.Context, c *bus.Conn, visit func(Entry) error) error {
	return s.within(ctx, c, func(from uint64, reached func(uint64) error) error {
		return everything(ctx, c, c.Names().HitsStream(), from, func(entry Entry) error { return cmp.Or(visit(entry), reached(entry.Sequence)) })
	})
}

// MayLack reports whether counts may have gone from the span. A purge of hits alone takes none, as their receipts list them.
func (s Span) MayLack(ctx context.Context, c *bus.Conn, hits jetstream.Stream) (bool, error) {
	if oldest := hits.CachedInfo().State.FirstSeq; oldest <= 1 || oldest <= s.After.Sequence {
		return false, nil
	}
	msg, err := First(ctx, c, hits, c.Names().Receipts())
	if msg == nil {
		return true, err
	}
	receipt, err := bus.ParseReceipt(msg.Data)
	if err != nil {
		return false, err
	}
	// The first receipt of all has only its own hits before it.
	return !receipt.Listed || msg.Sequence > receipt.Stored()+1, nil
}

// First returns the oldest message that a stream holds on some subjects, or nil.
func First(ctx context.Context, c *bus.Conn, stream jetstream.Stream, filter string) (msg *jetstream.RawStreamMsg, err error) {
	err = c.Retry(ctx, "look at the stored hits", func(ctx context.Context) (err error) {
		msg, err = stream.GetMsg(ctx, bus.FromStart, jetstream.WithGetMsgSubject(filter))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		}
		return err
	})
	return msg, err
}
