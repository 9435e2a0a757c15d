package worker

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/internal/bus/wire"
	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// MaxRecordBytes is the most that a message of whole records may decompress to.
const MaxRecordBytes = 256 << 20

// A delivery is a message of reads: one of our chunks, or whole records from any client.
type delivery struct {
	msg jetstream.Msg
	// id is the same each time that this message is delivered, and for no other.
	id string
	// unread counts the chunks still to hand out, and unfinished those still to acknowledge.
	unread, unfinished int
	// failure is why the message must be rejected.
	failure error
	warn    func(message string)

	// only is the chunk of a message that has just one. Others come from chunker.
	only    *window.Chunk
	reader  *stream.Reader
	chunker *window.Chunker
	// origin is what the ids of the chunks derive from.
	origin string
}

func newDelivery(msg jetstream.Msg) (*delivery, error) {
	meta, err := msg.Metadata()
	if err != nil {
		return nil, err
	}
	// The time tells apart the messages of a stream that was remade, and so numbers from 1 again.
	id := naming.Digest(meta.Stream, strconv.FormatUint(meta.Sequence.Stream, 10), strconv.FormatInt(meta.Timestamp.UnixNano(), 10))
	return &delivery{msg: msg, id: id, origin: id}, nil
}

// open reads the whole message once, so that a damaged one is rejected before it gives any hit.
func (d *delivery) open(ctx context.Context, sample string, o *Options, overlap int, newChunk func() *window.Chunk) error {
	d.only = newChunk()
	if wire.IsChunk(d.msg.Data()) {
		d.unread, d.unfinished = 1, 1
		return wire.Decode(d.msg.Data(), d.only)
	}
	if name := d.msg.Headers().Get(jetstream.MsgIDHeader); name != "" {
		// The content counts too, since clients reuse ids once the server has forgotten them.
		d.origin = naming.Digest(d.msg.Subject(), name, string(d.msg.Data()))
	}
	d.rewind(sample, o, overlap)
	for into := d.only; ; d.unread++ {
		if d.unread == 1 {
			into = newChunk()
		}
		err := d.chunker.Next(ctx, into)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			d.close()
			return err
		}
	}
	d.close()
	d.unfinished = d.unread
	if d.unread > 1 {
		d.only = nil
		d.rewind(sample, o, overlap)
	}
	return nil
}

// rewind starts on the message's records. Nothing but the message and the panel decides where they are cut.
func (d *delivery) rewind(sample string, o *Options, overlap int) {
	d.reader = stream.NewReader(bytes.NewReader(d.msg.Data()), d.msg.Subject(),
		stream.Options{Phred: o.Phred, Alphabet: o.Alphabet, MaxBytes: MaxRecordBytes, Workers: 1, Warn: d.warn, Wording: o.Wording})
	d.chunker = window.NewChunker(d.reader, window.Options{Overlap: overlap, Repeatable: true, Sample: sample, FixedSample: true})
}

// next returns a chunk and its identity.
func (d *delivery) next(ctx context.Context, c *bus.Conn, newChunk func() *window.Chunk) (*window.Chunk, commit.Identity, error) {
	chunk := d.only
	if chunk == nil {
		chunk = newChunk()
		if err := d.chunker.Next(ctx, chunk); err != nil {
			return nil, commit.Identity{}, err
		}
	}
	d.unread--
	idIn := func(header string) string {
		id := d.msg.Headers().Get(header)
		return id[:min(len(id), naming.DigestLength)]
	}
	id, whole, before := idIn(bus.HeaderChunk), idIn(bus.HeaderWhole), idIn(bus.HeaderAfter)
	if id == "" || !wire.IsChunk(d.msg.Data()) {
		return chunk, commit.Identity{ID: naming.Digest(d.origin, recut.Sum(chunk))}, nil
	}
	return chunk, commit.Identity{ID: id, Whole: whole, First: id == publish.PieceID(whole, 0), Neighbours: func(ctx context.Context) ([]string, error) {
		after, err := publish.NextID(ctx, c, cmp.Or(whole, id))
		return slices.DeleteFunc([]string{before, after}, func(id string) bool { return id == "" }), err
	}}, nil
}

func (d *delivery) close() {
	if d.reader != nil {
		d.reader.Close()
		d.reader = nil
	}
}
