package commit

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
)

// Mend removes the hits of a torn batch, which their chunk's redelivery would double.
//
// A single server checks a batch as a whole, but then writes it message by message. If the disk or the account fills
// meanwhile, the first hits stay without their receipt. They are then the last in the stream, and since every writer
// looks before its first batch, after a failed one and after a lost connection, they are gone before others follow.
func Mend(ctx context.Context, c *bus.Conn) error {
	return c.Retry(ctx, "look for half-stored hits", newStore(c).mend)
}

func (s *store) mend(ctx context.Context) error {
	c, reconnects := s.conn, s.conn.NATS().Stats().Reconnects
	if s.sound && s.reconnects == reconnects || !c.Layout().Atomic() {
		return nil
	}
	stream, last, err := tornEnd(ctx, c)
	if last != nil {
		err = removeTorn(ctx, c, stream, last)
	}
	s.sound, s.reconnects = err == nil, reconnects
	return err
}

// tornEnd returns the last message that the hits stream took, if that is a hit of a batch.
func tornEnd(ctx context.Context, c *bus.Conn) (jetstream.Stream, *jetstream.RawStreamMsg, error) {
	stream, err := c.JetStream().Stream(ctx, c.Names().HitsStream())
	if err != nil || stream.CachedInfo().State.Msgs == 0 {
		return nil, nil, err
	}
	last, err := stream.GetMsg(ctx, stream.CachedInfo().State.LastSeq)
	if errors.Is(err, jetstream.ErrMsgNotFound) || err == nil && batchOfHit(c, last) == "" {
		return nil, nil, nil
	}
	return stream, last, err
}

func batchOfHit(c *bus.Conn, msg *jetstream.RawStreamMsg) string {
	if strings.HasPrefix(msg.Subject, c.Names().Receipt("")) {
		return ""
	}
	return msg.Header.Get(bus.HeaderBatchID)
}

func removeTorn(ctx context.Context, c *bus.Conn, stream jetstream.Stream, last *jetstream.RawStreamMsg) error {
	// The stream's state may have been taken while a sound batch was being written. Reading a message waits for that to end.
	const settle = 100 * time.Millisecond
	if err := bus.Sleep(ctx, settle); err != nil {
		return err
	}
	if _, again, err := tornEnd(ctx, c); again == nil || again.Sequence != last.Sequence {
		return err
	}
	before, err := c.Messages(ctx, stream, bus.Before(last.Sequence, batchMessages))
	if err != nil {
		return err
	}
	torn := []uint64{last.Sequence}
	for _, msg := range slices.Backward(before) {
		if msg.Sequence != last.Sequence-uint64(len(torn)) || batchOfHit(c, msg) != batchOfHit(c, last) {
			break
		}
		torn = append(torn, msg.Sequence)
	}
	c.Log().Warn("removing hits that were stored without their receipt, as on a full disk; their reads are searched again", "hits", len(torn))
	// The last goes last, so that a removal which is cut short is taken up again.
	for _, sequence := range slices.Backward(torn) {
		if err := stream.DeleteMsg(ctx, sequence); err != nil {
			return errors.New(err.Error()) // Another writer may be removing them too, so no cause is final.
		}
	}
	return nil
}
