package bus

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

// A Part is some of a chunk's hits, in order, and what else their receipt says.
type Part struct {
	Receipt
	Hits      []Brief
	Molecules []tally.Molecule
	// At is the receipt's place in the hits stream.
	At Position
	// Replaced has the parts that the receipt replaces, as far as they are still stored.
	Replaced []*Part
}

// Counted returns what a tally needs of the part, in slices of its own.
func (p *Part) Counted() *tally.Part {
	counted := &tally.Part{
		Panel: p.Panel, Search: p.Search, Placed: p.Placed, Time: cmp.Or(p.Searched, p.At.Time),
		Hits: make([]tally.Hit, len(p.Hits)), Molecules: slices.Clone(p.Molecules),
	}
	for _, sample := range p.Samples {
		counted.Shares = append(counted.Shares, sample.Share)
	}
	for i := range p.Hits {
		counted.Hits[i] = p.Hits[i].Hit
	}
	for _, replaced := range p.Replaced {
		counted.Replaced = append(counted.Replaced, replaced.Counted())
	}
	return counted
}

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
				messages[i], err = stream.GetMsg(ctx, sequence)
				if errors.Is(err, jetstream.ErrMsgNotFound) {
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
	part = &Part{Receipt: *receipt, At: at}
	if receipt.Listed {
		part.Hits, err = receipt.Briefs(at, c.Layout().Atomic())
		if err == nil {
			part.Molecules, err = receipt.Molecules()
		}
		if err != nil {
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
		brief := Brief{Hit: tally.HitOf(&hit), At: Position{msg.Sequence, msg.Time.UTC()}, Sequence: msg.Sequence}
		brief.Scattered = true
		part.Hits = append(part.Hits, brief)
	}
	return part, err
}
