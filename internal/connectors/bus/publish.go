package bus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/recut"
	"github.com/motifwatch/motifwatch/internal/wire"
	"github.com/motifwatch/motifwatch/window"
)

// DefaultOverlap serves motifs of up to 4,097 letters, or about 1,000 with gaps.
const DefaultOverlap = 4096

// ForMessages adjusts the options of a source that is to be published. Each message costs the server
// several writes to disk, so a chunk is about as large as will fit one once it is compressed.
func ForMessages(o window.Options) window.Options {
	const positions = 896 << 10
	o.Size, o.MaxBytes = cmp.Or(o.Size, positions), 2*wire.ChunkBytes
	return o
}

// PublishOptions configure [Conn.Publish].
type PublishOptions struct {
	// Overlap is the overlap that the source was opened with.
	Overlap int
	// Resend sends even the chunks that were sent before. Those whose hits are stored still add none.
	Resend bool
	// Following says that the source watches files, and so does not end when one of them does.
	Following bool
}

// Published counts what [Conn.Publish] did.
type Published struct {
	// Chunks were sent, with so many Bases and Records. Skipped chunks had been sent before.
	Chunks, Skipped, Bases, Records int64
}

// Publish feeds a source to the workers, waiting whenever the reads stream is full or out of reach.
// It passes over what has been published before, however that was cut into chunks.
func (c *Conn) Publish(ctx context.Context, source connectors.Source, o PublishOptions) (Published, error) {
	if !c.Stores() {
		return Published{}, ErrNoJetStream
	}
	epoch, err := c.epoch(ctx, o.Overlap)
	if err != nil {
		return Published{}, err
	}
	p := &publisher{conn: c, epoch: epoch, resend: o.Resend}
	p.cutter = &cutter{outlet: p, purpose: "publish", overlap: o.Overlap, following: o.Following}
	p.sender, p.sending = errgroup.WithContext(ctx)
	p.sender.SetLimit(1)
	err = p.cutter.run(p.sending, c, source)
	err = cmp.Or(p.sender.Wait(), err)
	return p.published, err
}

// epoch changes when it is worth sending chunks again: a stream was remade, the panel
// was replaced, or the overlap is another, which a worker may now accept.
func (c *Conn) epoch(ctx context.Context, overlap int) (string, error) {
	var panel string
	err := c.store(ctx, "prepare to publish", func(ctx context.Context) error {
		if err := c.repair(ctx); err != nil {
			return err
		}
		if name, err := c.js.StreamNameBySubject(ctx, c.names.all("reads")); errors.Is(err, jetstream.ErrStreamNotFound) || err == nil && name != c.ReadsStream() {
			return final{fmt.Errorf("stream %s does not take %s", c.ReadsStream(), c.names.all("reads"))}
		}
		consumer, err := c.js.Consumer(ctx, c.ReadsStream(), c.names.Consumer())
		if errors.Is(err, jetstream.ErrConsumerNotFound) {
			return nil
		}
		if err != nil {
			return err
		}
		// The first panel gets what was sent before it came.
		if current, replacement := panelOf(consumer.CachedInfo()); replacement {
			panel = current
		}
		return nil
	})
	streams := c.layout.Load()
	born := func(info *jetstream.StreamInfo) string { return strconv.FormatInt(info.Created.UnixNano(), 10) }
	return digest(born(streams.reads), born(streams.hits), panel, strconv.Itoa(overlap))[:16], err
}

// A publisher is the outlet that sends chunks to the reads stream, each while the next is being cut.
type publisher struct {
	conn   *Conn
	cutter *cutter
	epoch  string
	resend bool
	// body is being filled, and sent may be on its way.
	body, sent []byte
	sender     *errgroup.Group
	// sending outlasts the cutter, which ends before the last chunk is stored.
	sending   context.Context
	published Published
}

// fit leaves room for the same cut to be sent again with a longer overlap or under a longer name.
func (p *publisher) fit(chunk *window.Chunk) error {
	return p.encode(chunk, p.conn.readsLimit()/16*15)
}

func (p *publisher) encode(chunk *window.Chunk, limit int) error {
	if p.body = wire.Append(p.body[:0], chunk); len(p.body) > limit {
		return fmt.Errorf("%s: record %d: with its header and an overlap of %d, a chunk takes %d bytes of the %d allowed: %w",
			chunk.Source, chunk.Segments[0].Record, chunk.Segments[0].Overlap, len(p.body), limit, errTooLarge)
	}
	return nil
}

func (p *publisher) take(_ context.Context, next piece) error {
	if next.cut.Sent == p.epoch && !p.resend {
		p.published.Skipped++
		return nil
	}
	if !next.fitted {
		if err := p.encode(next.chunk, p.conn.readsLimit()); err != nil {
			return err
		}
	}
	// Sending twice does no harm, as the id leads to the same markers.
	msg := &nats.Msg{Subject: p.conn.names.Reads(next.chunk.Sample), Header: nats.Header{headerChunk: {next.id()}}, Data: p.body}
	bases, records := recut.Count(next.chunk)
	p.sender.Go(func() error {
		err := p.conn.store(p.sending, "publish reads to "+p.conn.ReadsStream(), func(ctx context.Context) error {
			_, err := p.conn.send(ctx, msg)
			return err
		})
		if err != nil {
			return err
		}
		p.published.Chunks++
		p.published.Bases += int64(bases)
		p.published.Records += int64(records)
		next.cut.Sent = p.epoch
		return p.cutter.ledger.put(p.sending, next.key, next.cut, nil)
	})
	p.body, p.sent = p.sent, p.body
	return nil
}

// readsLimit is the largest body that the server and the reads stream take.
func (c *Conn) readsLimit() int {
	limit, config := c.payloadLimit(), &c.layout.Load().reads.Config
	for _, other := range [...]int64{int64(config.MaxMsgSize), config.MaxBytes} {
		if other > 0 {
			limit = int(min(int64(limit), other-headerRoom))
		}
	}
	return limit
}
