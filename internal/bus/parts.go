package bus

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/match"
)

// lookups is how many messages are asked for at once, to hide the time of a round trip.
const lookups = 16

// Messages returns those of some messages that a stream still holds, in the order given.
func (c *Conn) Messages(ctx context.Context, stream jetstream.Stream, sequences []uint64) ([]*jetstream.RawStreamMsg, error) {
	messages := make([]*jetstream.RawStreamMsg, len(sequences))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(lookups)
	for i, sequence := range sequences {
		group.Go(func() error {
			return c.Retry(ctx, "read stored hits", func(ctx context.Context) (err error) {
				if messages[i], err = stream.GetMsg(ctx, sequence); errors.Is(err, jetstream.ErrMsgNotFound) {
					return nil
				}
				return err
			})
		})
	}
	err := group.Wait()
	return slices.DeleteFunc(messages, func(msg *jetstream.RawStreamMsg) bool { return msg == nil }), err
}

// Before returns the n sequence numbers before one.
func Before(sequence, n uint64) (sequences []uint64) {
	for earlier := sequence - min(n, sequence-1); earlier < sequence; earlier++ {
		sequences = append(sequences, earlier)
	}
	return sequences
}

// ReadPart returns the part of a receipt in the hits stream, without those that it replaces. If the receipt
// lists no hits, they are read from the n messages before it.
func (c *Conn) ReadPart(ctx context.Context, hits jetstream.Stream, receipt *Receipt, at Position, n uint64) (part *Part, err error) {
	part = (&Part{Receipt: *receipt, At: at})
	if receipt.Listed {
		if part.Hits, err = receipt.Briefs(at, c.Layout().Atomic()); err != nil {
			return nil, fmt.Errorf("stream %s, message %d: %w", c.names.HitsStream(), at.Sequence, err)
		}
		return part, nil
	}
	messages, err := c.Messages(ctx, hits, Before(at.Sequence, n))
	for _, msg := range messages {
		var hit match.Hit
		if json.Unmarshal(msg.Data, &hit) != nil || hit.Motif == "" {
			continue
		}
		// Without atomic batches, the hits of several workers may have been stored in turns.
		brief := BriefOf(&hit)
		brief.At, brief.Sequence, brief.Scattered = Position{msg.Sequence, msg.Time.UTC()}, msg.Sequence, true
		part.Hits = append(part.Hits, brief)
	}
	return part, err
}
