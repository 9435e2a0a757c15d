package follow

import (
	"context"

	"github.com/motifwatch/motifwatch/internal/bus"
)

// wholeBatches holds a batch's hits back until their receipt comes. Those of a torn batch are stored again, and must not be seen twice.
type wholeBatches struct {
	conn  *bus.Conn
	visit func(Entry) error
	held  []Entry
}

func (b *wholeBatches) take(ctx context.Context, entry Entry) error {
	if len(b.held) > 0 && b.held[0].batch != entry.batch {
		if err := b.settle(ctx); err != nil {
			return err
		}
	}
	b.held = append(b.held, entry)
	if entry.Receipt == nil && entry.batch != "" {
		return nil
	}
	return b.release()
}

// settle decides on hits whose receipt has not come. They are sound if they are
// still stored and the message after them is not: then the user has removed the receipt.
func (b *wholeBatches) settle(ctx context.Context) error {
	if len(b.held) == 0 {
		return nil
	}
	stream, err := b.conn.Stream(ctx, b.conn.Names().HitsStream())
	if err != nil {
		return err
	}
	last := b.held[len(b.held)-1].Sequence
	stored, err := b.conn.Messages(ctx, stream, []uint64{last, last + 1})
	if err == nil && len(stored) == 1 && stored[0].Sequence == last && stream.CachedInfo().State.LastSeq > last {
		return b.release()
	}
	b.held = b.held[:0]
	return err
}

func (b *wholeBatches) release() error {
	defer func() { b.held = b.held[:0] }()
	for _, entry := range b.held {
		if err := b.visit(entry); err != nil {
			return err
		}
	}
	return nil
}
