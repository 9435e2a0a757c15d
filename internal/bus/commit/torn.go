package commit

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
)

// A batchStart is where a stored batch, or a part of one, begins in the hits stream.
type batchStart struct {
	sequence uint64
	// id is empty for a receipt that was stored by itself.
	id string
}

// startOf returns where the part of a stored receipt begins.
func startOf(msg *jetstream.RawStreamMsg, receipt *bus.Receipt) batchStart {
	id := msg.Header.Get(bus.HeaderBatchID)
	if id == "" {
		return batchStart{sequence: msg.Sequence}
	}
	return batchStart{msg.Sequence - min(receipt.Stored(), msg.Sequence-1), id}
}

// removeTorn removes the hits of torn batches that lie just before a stored part.
//
// A single server checks a batch as a whole, but then writes it message by message. If the disk or the account fills
// meanwhile, the first hits stay without their receipt. No writer is told, so each looks before whatever it has stored.
// Hits at the very end of the stream are left alone, since a server that restarts completes their batch.
func removeTorn(ctx context.Context, c *bus.Conn, stream jetstream.Stream, start batchStart) error {
	torn, err := tornBefore(ctx, c, stream, start)
	if err != nil || len(torn) == 0 {
		return err
	}
	c.Log().Warn("removing hits that were stored without their receipt, as on a full disk; their reads are searched again", "hits", len(torn))
	// The oldest goes first, so that a removal which is cut short is taken up again.
	for _, sequence := range slices.Backward(torn) {
		if err := stream.DeleteMsg(ctx, sequence); err != nil {
			return errors.New(err.Error()) // Another writer may be removing them too, so no cause is final.
		}
	}
	return nil
}

// tornBefore returns the sequence numbers of the unbroken row of other batches' hits that ends at a start, newest first.
func tornBefore(ctx context.Context, c *bus.Conn, stream jetstream.Stream, start batchStart) (torn []uint64, _ error) {
	// The first message is nearly always a receipt, so it is asked for alone.
	for next, page := start.sequence, uint64(1); ; page = batchMessages {
		messages, err := c.Messages(ctx, stream, bus.Before(next, page))
		if err != nil || len(messages) == 0 {
			return torn, err
		}
		for _, msg := range slices.Backward(messages) {
			id := msg.Header.Get(bus.HeaderBatchID)
			if msg.Sequence != next-1 || id == "" || id == start.id || strings.HasPrefix(msg.Subject, c.Names().Receipt("")) {
				return torn, nil
			}
			next--
			torn = append(torn, next)
		}
	}
}
