package follow

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/match"
)

// followReceipts keeps a batch of receipts, which can be large, well within what a server buffers for a client.
const followReceipts = 64

// Parts calls visit for each stored part after a position, once and in order, until ctx ends or visit
// fails. It reads only the receipts: handing out every hit would halve the rate at which the server stores them.
func Parts(ctx context.Context, c *bus.Conn, after bus.Position, visit func(*bus.Part) error) error {
	stream, err := c.Stream(ctx, c.Names().HitsStream())
	if err != nil {
		return err
	}
	from := after.Next(stream.CachedInfo())
	return receipts(c, from).run(ctx, func(entry Entry) error {
		// Without atomic batches, a receipt's hits lie anywhere before it, so each takes those since the last.
		n := entry.Receipt.Stored()
		if !c.Layout().Atomic() {
			n = entry.Sequence - min(max(from, stream.CachedInfo().State.FirstSeq), entry.Sequence)
		}
		part, err := c.ReadPart(ctx, stream, entry.Receipt, entry.Position(), n)
		if err == nil {
			err = readReplaced(ctx, c, stream, part)
		}
		if err != nil {
			return err
		}
		from = entry.Sequence + 1
		return visit(part)
	})
}

func readReplaced(ctx context.Context, c *bus.Conn, stream jetstream.Stream, part *bus.Part) error {
	if len(part.Replaces) == 0 {
		return nil
	}
	messages, err := c.Messages(ctx, stream, part.Replaces)
	if err != nil {
		return err
	}
	for _, msg := range messages {
		receipt, err := bus.ParseReceipt(msg.Data)
		if err != nil {
			return fmt.Errorf("stream %s, message %d: %w", c.Names().HitsStream(), msg.Sequence, err)
		}
		replaced, err := c.ReadPart(ctx, stream, receipt, bus.Position{Sequence: msg.Sequence, Time: msg.Time.UTC()}, receipt.Stored())
		if err != nil {
			return err
		}
		part.Replaced = append(part.Replaced, replaced)
	}
	return nil
}

// errDone ends a following that has reached its last receipt.
var errDone = errors.New("all parts are read")

// untilLast calls follow, if any receipt is stored from a sequence number on, with a function that returns errDone at the last that is stored now.
func untilLast(ctx context.Context, c *bus.Conn, from uint64, follow func(reached func(sequence uint64) error) error) error {
	var last *jetstream.RawStreamMsg
	err := c.Retry(ctx, "look at the stored hits", func(ctx context.Context) (err error) {
		last, err = bus.LastMessage(ctx, c.JetStream(), c.Names().HitsStream(), c.Names().Receipts())
		return err
	})
	if err != nil || last == nil || last.Sequence < from {
		return err
	}
	err = follow(func(sequence uint64) error {
		if sequence >= last.Sequence {
			return errDone
		}
		return nil
	})
	if errors.Is(err, errDone) {
		return nil
	}
	return err
}

// StoredParts is like [Parts] from the start, but returns after the last part that is stored now.
func StoredParts(ctx context.Context, c *bus.Conn, visit func(*bus.Part) error) error {
	return Span{}.Parts(ctx, c, visit)
}

// Superseded returns the sequence numbers of the receipts that those after a position replace, and that of the last receipt of a repeated search.
func Superseded(ctx context.Context, c *bus.Conn, after bus.Position) (replaced map[uint64]bool, last uint64, _ error) {
	replaced = map[uint64]bool{}
	err := Span{After: after}.Receipts(ctx, c, func(entry Entry) {
		for _, sequence := range entry.Receipt.Replaces {
			replaced[sequence] = true
		}
		if entry.Receipt.Again {
			last = entry.Sequence
		}
	})
	return replaced, last, err
}

func receipts(c *bus.Conn, from uint64) *follower {
	return &follower{conn: c, stream: c.Names().HitsStream(), filter: c.Names().Receipts(), next: from, batch: followReceipts}
}

// Hit returns the hit with a sequence number, and its size as stored. It fails if that has expired.
func Hit(ctx context.Context, stream jetstream.Stream, sequence uint64) (hit match.Hit, size int, _ error) {
	msg, err := stream.GetMsg(ctx, sequence)
	if err != nil {
		return hit, 0, err
	}
	err = json.Unmarshal(msg.Data, &hit)
	return hit, len(msg.Data), err
}
