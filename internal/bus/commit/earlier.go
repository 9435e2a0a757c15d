package commit

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// An Identity says which chunk some text is.
type Identity struct {
	ID string
	// Whole is the id of the chunk that this one was cut from, if that grew too large for the server. First marks its first piece.
	Whole string
	First bool
	// Neighbours, if set, returns the ids of the chunks that share a record with this one.
	Neighbours func(context.Context) ([]string, error)
}

// A place is what makes two hits the same, whatever panel found them. Confidence may differ, and so may the file's name and the fields that a release adds.
type place struct {
	record, motif, pattern string
	strand                 match.Strand
	start, end             int64
}

func placeOf(hit *match.Hit) place {
	return place{hit.Record, hit.Motif, hit.Pattern, hit.Strand, hit.Start, hit.End}
}

// A recall is what earlier panels stored for one chunk.
type recall struct {
	conn     *bus.Conn
	stream   jetstream.Stream
	searches []string
	identity Identity
	// hits has the sequence numbers of each place's hits. There are several where reads share a name.
	hits map[place][]uint64
	// replaced are the receipts of the latest search.
	replaced []uint64
	// searched is when the chunk was first searched, if it has been.
	searched time.Time
}

func newRecall(ctx context.Context, c *bus.Conn, searches []string, identity Identity) (r *recall, err error) {
	r = &recall{conn: c, searches: searches, identity: identity, hits: map[place][]uint64{}}
	if len(searches) == 0 {
		return r, nil
	}
	r.stream, err = c.Stream(ctx, c.Names().HitsStream())
	if err != nil {
		return nil, err
	}
	r.replaced, err = r.load(ctx, identity.ID)
	if err != nil || identity.Whole == "" {
		return r, err
	}
	receipts, err := r.load(ctx, identity.Whole)
	if identity.First && r.replaced == nil {
		r.replaced = receipts
	}
	return r, err
}

// load reads the hits that any earlier search has of a chunk, and returns the receipts of the latest to have had it.
func (r *recall) load(ctx context.Context, chunk string) (latest []uint64, _ error) {
	sequences := map[uint64]bool{}
	for _, search := range r.searches {
		var receipts []uint64
		err := r.eachReceipt(ctx, search, chunk, func(receipt *bus.Receipt, at bus.Position) {
			sequence := at.Sequence
			if r.searched.IsZero() {
				r.searched = cmp.Or(receipt.Searched, at.Time)
			}
			receipts = append(receipts, sequence)
			for _, hit := range slices.Concat(bus.Before(sequence, receipt.Stored()), receipt.Earlier) {
				sequences[hit] = true
			}
		})
		if err != nil {
			return nil, err
		}
		if latest == nil {
			latest = receipts
		}
	}
	delete(sequences, 0)
	messages, err := r.conn.Messages(ctx, r.stream, slices.Sorted(maps.Keys(sequences)))
	for _, msg := range messages {
		var hit match.Hit
		if json.Unmarshal(msg.Data, &hit) == nil {
			r.hits[placeOf(&hit)] = append(r.hits[placeOf(&hit)], msg.Sequence)
		}
	}
	return latest, err
}

func (r *recall) eachReceipt(ctx context.Context, search, chunk string, visit func(*bus.Receipt, bus.Position)) error {
	for next := (bus.Receipt{Panel: search, Chunk: chunk}); ; {
		msg, err := r.conn.LastOn(ctx, "look for an earlier panel's hits", r.stream, r.conn.Names().Receipt(next.ID()))
		if msg == nil {
			return err
		}
		receipt, err := bus.ParseReceipt(msg.Data)
		if err != nil {
			return err
		}
		// Its writer may have died before it could look, and no worker will send that part again.
		err = r.conn.Retry(ctx, "remove half-stored hits", func(ctx context.Context) error {
			return removeTorn(ctx, r.conn, r.stream, startOf(msg, receipt))
		})
		if err != nil {
			return err
		}
		visit(receipt, bus.Position{Sequence: msg.Sequence, Time: msg.Time.UTC()})
		if receipt.Last {
			return nil
		}
		next.From = receipt.Next
		if next.From == 0 {
			next.Part++
		}
	}
}

// take returns the sequence number of a hit that is stored already, or 0. Which chunk owns
// a hit near the cut in a record depends on the panel, so such a one is looked for next door too.
func (r *recall) take(ctx context.Context, chunk *window.Chunk, hit *match.Hit) (uint64, error) {
	if len(r.searches) == 0 {
		return 0, nil
	}
	at, segment := placeOf(hit), &chunk.Segments[hit.Segment]
	look := r.identity.Neighbours
	if len(r.hits[at]) == 0 && look != nil && (segment.Offset > 0 || !segment.Last) {
		r.identity.Neighbours = nil
		neighbours, err := look(ctx)
		for i := 0; i < len(neighbours) && err == nil; i++ {
			_, err = r.load(ctx, neighbours[i])
		}
		if err != nil {
			return 0, err
		}
	}
	stored := r.hits[at]
	if len(stored) == 0 {
		return 0, nil
	}
	r.hits[at] = stored[1:]
	return stored[0], nil
}
