package publish

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/window"
)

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
	if next.cut.Pieces == 0 {
		if err := p.choosePieces(ctx, next); err != nil {
			return err
		}
	}
	pieces := p.split(next.chunk, next.cut.Pieces)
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

func (p *publisher) split(chunk *window.Chunk, count int) (pieces []*window.Chunk) {
	for size := (recut.Steps(chunk) + count - 1) / count; chunk != nil; {
		var head *window.Chunk
		head, chunk = p.cutter.split(chunk, min(size, recut.Steps(chunk)))
		pieces = append(pieces, head)
	}
	return pieces
}

// choosePieces stores the number of pieces before any is sent. They take half of a message, in case the limit is lowered again.
func (p *publisher) choosePieces(ctx context.Context, next cutChunk) error {
	for next.cut.Pieces = 2; ; next.cut.Pieces *= 2 {
		var err error
		for _, piece := range p.split(next.chunk, next.cut.Pieces) {
			err = errors.Join(err, p.encode(piece, bus.ReadsLimit(p.conn)/2))
		}
		if err == nil {
			return put(ctx, p.cutter.cuts, next.key, next.cut, nil)
		}
		if next.cut.Pieces >= min(recut.Steps(next.chunk), 1024) {
			return p.encode(next.chunk, bus.ReadsLimit(p.conn))
		}
	}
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
