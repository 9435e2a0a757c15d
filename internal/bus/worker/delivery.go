package worker

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/internal/bus/wire"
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
		return chunk, commit.Identity{ID: d.idOf(chunk)}, nil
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
