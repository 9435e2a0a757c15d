package worker

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/bus/wire"
	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// open readies a message's chunks, or sets its failure. It reads all of it first, so that a damaged one is rejected before it gives any hit.
func (s *Source) open(ctx context.Context, d *delivery) error {
	d.only = s.newChunk()
	if wire.IsChunk(d.msg.Data()) {
		d.unread, d.unfinished = 1, 1
		d.failure = wire.Decode(d.msg.Data(), d.only)
		return nil
	}
	if name := d.msg.Headers().Get(jetstream.MsgIDHeader); name != "" {
		// The content counts too, since clients reuse ids once the server has forgotten them.
		d.origin = naming.Digest(d.msg.Subject(), name, string(d.msg.Data()))
	}
	return s.cutRecords(ctx, d)
}

// cutRecords chooses the cuts of a message of whole records. None are stored, so it must choose alike each time.
// Earlier releases cut it at a fixed size, through any record. Those cuts stand if they make one chunk, or if one of their
// chunks has a receipt. Otherwise records stay whole, and the chunks get ids that no fixed cut can have.
func (s *Source) cutRecords(ctx context.Context, d *delivery) error {
	sample := s.conn.Names().SampleOf(d.msg.Subject(), "reads")
	cut := window.Options{Overlap: s.overlap, Repeatable: true, Sample: sample, FixedSample: true}
	var fixedIDs []string
	d.failure = s.survey(ctx, d, cut, func() { fixedIDs = append(fixedIDs, d.idOf(d.only)) })
	if d.failure != nil || d.unread <= 1 {
		return nil
	}
	begun, err := s.hasReceipt(ctx, fixedIDs)
	if err != nil {
		return err
	}
	if !begun {
		cut.WholeRecords, d.origin = true, naming.Digest(d.origin, "whole records")
		d.failure = s.survey(ctx, d, cut, func() {})
	}
	s.spare.Put(d.only)
	d.only = nil
	d.rewind(&s.options, cut)
	return nil
}

// hasReceipt reports whether this search, or an earlier one, has stored a part of any of the chunks.
func (s *Source) hasReceipt(ctx context.Context, chunks []string) (found bool, _ error) {
	c := s.conn
	err := c.Retry(ctx, "look for a message's earlier hits", func(ctx context.Context) error {
		for _, search := range s.searches.IDs {
			for _, chunk := range chunks {
				first := bus.Receipt{Panel: search, Chunk: chunk}
				receipt, err := bus.LastMessage(ctx, c.JetStream(), c.Names().HitsStream(), c.Names().Receipt(first.ID()))
				found = receipt != nil
				if found || err != nil {
					return err
				}
			}
		}
		return nil
	})
	return found, err
}

// survey counts the message's chunks. It reads each into d.only and calls visit, and leaves the last there.
func (s *Source) survey(ctx context.Context, d *delivery, cut window.Options, visit func()) error {
	d.rewind(&s.options, cut)
	defer d.close()
	spare := s.newChunk()
	defer func() { s.spare.Put(spare) }()
	for d.unread = 0; ; d.unread++ {
		err := d.chunker.Next(ctx, spare)
		if errors.Is(err, io.EOF) {
			d.unfinished = d.unread
			return nil
		}
		if err != nil {
			return err
		}
		d.only, spare = spare, d.only
		visit()
	}
}

// rewind starts on the message's records.
func (d *delivery) rewind(o *Options, cut window.Options) {
	d.reader = stream.NewReader(bytes.NewReader(d.msg.Data()), d.msg.Subject(),
		stream.Options{Phred: o.Phred, Alphabet: o.Alphabet, MaxBytes: MaxRecordBytes, Workers: 1, Warn: d.warn, Wording: o.Wording})
	d.chunker = window.NewChunker(d.reader, cut)
}

func (d *delivery) idOf(chunk *window.Chunk) string { return naming.Digest(d.origin, recut.Sum(chunk)) }
