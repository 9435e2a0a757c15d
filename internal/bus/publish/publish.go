// Package publish feeds chunks to the reads stream, and makes their ids repeatable.
//
// Where a file was cut is stored before the chunk is sent, and later runs cut in the same places.
// The names of its reads are stored too, so that a read which is in two files is sent once.
package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/bus/runs"
	"github.com/motifwatch/motifwatch/internal/bus/wire"
	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/window"
)

// DefaultOverlap serves motifs of up to 4,097 letters, or about 1,000 with gaps.
const DefaultOverlap = 4096

// Window returns how to cut a source that is to be published. Each message costs the server
// several writes to disk, so a chunk is about as large as will fit one once it is compressed.
// Records stay whole, since the workers may have a panel that needs it.
func Window(overlap int) window.Options {
	return window.Options{Size: 896 << 10, Overlap: overlap, MaxBytes: 2 * wire.ChunkBytes, WholeRecords: true}
}

// Options configure [Run].
type Options struct {
	// Overlap is the overlap that the source was opened with.
	Overlap int
	// Resend sends even the chunks that were sent before. Those whose hits are stored still add none.
	Resend bool
	// Following says that the source watches files, and so does not end when one of them does.
	Following bool
}

// Totals counts what [Run] did.
type Totals struct {
	// Chunks were sent, with so many Bases and Records. Skipped chunks had been sent before.
	Chunks, Skipped, Bases, Records int64
}

// Run feeds a source to the workers, waiting whenever the reads stream is full or out of reach.
// It passes over what has been published before, however that was cut into chunks.
func Run(ctx context.Context, c *bus.Conn, source connectors.Source, o Options) (Totals, error) {
	if !c.Stores() {
		return Totals{}, bus.ErrNoJetStream
	}
	epoch, err := currentEpoch(ctx, c, o.Overlap)
	if err != nil {
		return Totals{}, err
	}
	p := &publisher{conn: c, old: map[string]bool{}, epoch: epoch, resend: o.Resend, queued: c.Layout().Reads.State.LastSeq}
	p.cutter = &cutter{destination: p, purpose: publishing, overlap: o.Overlap, following: o.Following, ended: p.end, asked: p.answer}
	p.runsIn, p.going = map[string][]string{}, map[string]time.Time{}
	p.sender, p.sending = startSender(ctx)
	err = p.cutter.run(p.sending, c, source)
	if err == nil && !o.Following {
		err = p.announceExpected(p.sending, func(string) bool { return true })
		p.endReopened()
	}
	err = cmp.Or(p.sender.finish(), err)
	if err == nil && p.cutter.ledger != nil && len(p.cutter.ledger.refused) > 0 {
		err = errRefused
	}
	return p.published, err
}

// currentEpoch returns a value that changes when it is worth sending chunks again: a stream was remade, the panel
// was replaced, or the overlap is another, which a worker may now accept.
func currentEpoch(ctx context.Context, c *bus.Conn, overlap int) (string, error) {
	var panel string
	err := c.Retry(ctx, "prepare to publish", func(ctx context.Context) error {
		if err := c.Repair(ctx); err != nil {
			return err
		}
		if name, err := c.JetStream().StreamNameBySubject(ctx, c.Names().All("reads")); errors.Is(err, jetstream.ErrStreamNotFound) || err == nil && name != c.Layout().ReadsStream() {
			return bus.Final(fmt.Errorf("stream %s does not take %s", c.Layout().ReadsStream(), c.Names().All("reads")))
		}
		consumer, err := c.JetStream().Consumer(ctx, c.Layout().ReadsStream(), c.Names().Consumer())
		if errors.Is(err, jetstream.ErrConsumerNotFound) {
			return nil
		}
		if err != nil {
			return err
		}
		// The first panel gets what was sent before it came.
		if seat := bus.SeatOf(consumer.CachedInfo()); seat.Replaced != "" {
			panel = cmp.Or(seat.Continued, seat.Panel)
		}
		return nil
	})
	streams := c.Layout()
	born := func(info *jetstream.StreamInfo) string { return strconv.FormatInt(info.Created.UnixNano(), 10) }
	return naming.Digest(born(streams.Reads), born(streams.Hits), panel, strconv.Itoa(overlap))[:16], err
}

// A publisher is the destination that sends chunks to the reads stream, each while the next is being cut.
type publisher struct {
	conn   *bus.Conn
	cutter *cutter
	epoch  string
	resend bool
	// queued is the last message that the reads stream had taken when this publisher began.
	queued uint64
	// body is being filled. The messages before it, oldest first, may be waiting or on their way.
	body   []byte
	sent   [queuedSends + 1][]byte
	sender *sender
	// sending outlasts the cutter, which ends before the last chunk is stored.
	sending   context.Context
	published Totals
	// expected has the samples that wait to be announced.
	expected []window.Chunk
	// runsIn has the runs of each file, and going has each of them, with when it was last noted as such since it ended.
	runsIn map[string][]string
	going  map[string]time.Time
	// closed has the runs whose reads are not sent again for a new panel. It is nil until that matters.
	closed map[string]bool
	// old has the files that are being read and were there when the watch began.
	old   map[string]bool
	pacer pacer
}

// fit leaves room for the same cut to be sent again with a longer overlap or under a longer name.
func (p *publisher) fit(chunk *window.Chunk) error {
	return p.encode(chunk, bus.ReadsLimit(p.conn)/16*15)
}

func (p *publisher) encode(chunk *window.Chunk, limit int) error {
	p.body = wire.Append(p.body[:0], chunk)
	if len(p.body) > limit && len(chunk.Segments) == 0 {
		return fmt.Errorf("%s: the name of sample %.80q: %w", chunk.Source, chunk.Sample, bus.ErrTooLarge)
	}
	if len(p.body) > limit {
		return fmt.Errorf("%s: record %d: with its header and an overlap of %d, a chunk takes %d bytes of the %d allowed: %w",
			chunk.Source, chunk.Segments[0].Record, chunk.Segments[0].Overlap, len(p.body), limit, bus.ErrTooLarge)
	}
	return nil
}

func (p *publisher) take(ctx context.Context, next cutChunk) error {
	inChunk := p.runsOf(next.chunk)
	sent, err := p.hasSent(ctx, next.cut.Sent, inChunk...)
	if err != nil {
		return err
	}
	if sent {
		p.published.Skipped++
		return nil
	}
	if p.old[next.chunk.Source] {
		p.pacer.await(ctx, p.conn)
	}
	p.noteGoing(inChunk...)
	waiting := len(p.expected)
	if err := p.announceExpected(ctx, func(run string) bool { return slices.Contains(inChunk, run) }); err != nil {
		return err
	}
	next.fitted = next.fitted && len(p.expected) == waiting
	header := next.header()
	if next.chunk.Segments[0].Offset > 0 {
		header.Set(bus.HeaderAfter, next.key)
	}
	if next.cut.inPieces() || !next.fitted && p.encode(next.chunk, bus.ReadsLimit(p.conn)) != nil {
		return p.sendPieces(ctx, next, header)
	}
	p.send(next.chunk, header, &next)
	return nil
}

// hasSent reports whether reads of some runs that were sent in an epoch, if in any, need not be sent now.
func (p *publisher) hasSent(ctx context.Context, epoch string, in ...string) (_ bool, err error) {
	switch {
	case p.resend || epoch == "":
		return false, nil
	case epoch == p.epoch:
		return true, nil
	case p.closed == nil:
		p.closed, err = runs.Closed(ctx, p.conn)
	}
	isOpen := func(run string) bool { return !p.closed[run] }
	return len(in) > 0 && !slices.ContainsFunc(in, isOpen), err
}

// header names the chunk. Sending it twice does no harm, as the id leads to the same receipts.
func (p *cutChunk) header() nats.Header { return nats.Header{bus.HeaderChunk: {p.id()}} }

// send sends the body in the background, and then notes that a cut, if there is one, has been sent.
func (p *publisher) send(chunk *window.Chunk, header nats.Header, done *cutChunk) {
	msg := &nats.Msg{Subject: p.conn.Names().Reads(chunk.Sample), Header: header, Data: p.body}
	bases, records := recut.Count(chunk)
	hasReads := len(chunk.Segments) > 0
	p.sender.add(func() error {
		err := p.conn.Retry(p.sending, "publish reads to "+p.conn.Layout().ReadsStream(), func(ctx context.Context) error {
			_, err := bus.Send(ctx, p.conn.JetStream(), msg)
			return err
		})
		if err != nil {
			return err
		}
		if hasReads {
			p.published.Chunks++
		}
		p.published.Bases += int64(bases)
		p.published.Records += int64(records)
		if done == nil {
			return nil
		}
		done.cut.Sent = p.epoch
		return put(p.sending, p.cutter.cuts, done.key, done.cut, nil)
	})
	free := p.sent[0]
	copy(p.sent[:], p.sent[1:])
	p.body, p.sent[len(p.sent)-1] = free, p.body
}
