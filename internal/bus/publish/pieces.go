package publish

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/window"
)

const maxPieces = 1024

// PieceID returns the id of the i-th piece of a chunk.
func PieceID(whole string, i int) string { return naming.Digest(whole, "piece", strconv.Itoa(i)) }

// sendPieces sends a chunk that was cut for a larger payload than the server takes now. The pieces
// have ids of their own, so that is safe only if the whole has been neither searched nor left waiting.
func (p *publisher) sendPieces(ctx context.Context, next cutChunk, header nats.Header) error {
	switch searched, err := p.wasSearched(ctx, next.id()); {
	case err != nil:
		return err
	case searched:
		p.published.Skipped++
		return nil
	}
	if !next.cut.inPieces() {
		if err := p.choosePieces(ctx, next); err != nil {
			return err
		}
	}
	pieces := p.split(next.chunk, next.cut)
	for i, piece := range pieces {
		if err := p.encode(piece, bus.ReadsLimit(p.conn)); err != nil {
			return err
		}
		own := maps.Clone(header)
		own[bus.HeaderChunk], own[bus.HeaderWhole] = []string{PieceID(next.id(), i)}, header[bus.HeaderChunk]
		if i < len(pieces)-1 {
			p.send(piece, own, nil)
		} else {
			p.send(piece, own, &next)
		}
	}
	return nil
}

func (p *publisher) split(chunk *window.Chunk, stored *cut) (pieces []*window.Chunk) {
	splits := stored.Splits
	if stored.Pieces > 0 {
		size := (recut.Steps(chunk) + stored.Pieces - 1) / stored.Pieces
		splits = slices.Repeat([]int{size}, stored.Pieces-1)
	}
	for _, steps := range splits {
		if steps >= recut.Steps(chunk) {
			break
		}
		var head *window.Chunk
		head, chunk = p.cutter.split(chunk, steps)
		pieces = append(pieces, head)
	}
	return append(pieces, chunk)
}

// choosePieces stores where a chunk is split, before any piece is sent.
func (p *publisher) choosePieces(ctx context.Context, next cutChunk) error {
	lengths, ok := p.divide(nil, next.chunk)
	if !ok {
		return p.encode(next.chunk, bus.ReadsLimit(p.conn))
	}
	next.cut.Splits = lengths[:len(lengths)-1]
	return put(ctx, p.cutter.cuts, next.key, next.cut, nil)
}

// divide appends the lengths of a chunk's pieces. They take half of a message, in case the limit is lowered again, unless that would cut a read.
func (p *publisher) divide(lengths []int, chunk *window.Chunk) (_ []int, ok bool) {
	steps := recut.Steps(chunk)
	if p.encode(chunk, bus.ReadsLimit(p.conn)/2) == nil || !recut.Divisible(chunk) && p.fit(chunk) == nil {
		return append(lengths, steps), len(lengths) < maxPieces
	}
	if steps == 1 {
		return nil, false
	}
	head, rest := p.cutter.split(chunk, recut.Shorter(chunk, steps))
	if lengths, ok = p.divide(lengths, head); !ok {
		return nil, false
	}
	return p.divide(lengths, rest)
}

// wasSearched reports whether the workers' panel has had a chunk. It fails while that cannot be told.
func (p *publisher) wasSearched(ctx context.Context, id string) (searched bool, err error) {
	c := p.conn
	err = c.Retry(ctx, "send a chunk that is larger than the server now takes", func(ctx context.Context) error {
		search, err := c.CurrentSearch(ctx, bus.Workers)
		if err != nil {
			return err
		}
		first := bus.Receipt{Panel: search, Chunk: id}
		receipt, err := bus.LastMessage(ctx, c.JetStream(), c.Names().HitsStream(), c.Names().Receipt(first.ID()))
		searched = receipt != nil
		if searched || err != nil {
			return err
		}
		reads, err := c.JetStream().Stream(ctx, c.Layout().ReadsStream())
		if err != nil {
			return err
		}
		if info := reads.CachedInfo(); info.Config.Retention == jetstream.WorkQueuePolicy && info.State.Msgs > 0 && info.State.FirstSeq <= p.queued {
			return fmt.Errorf("it may still be among the reads that wait in %s", info.Config.Name)
		}
		return nil
	})
	return searched, err
}
