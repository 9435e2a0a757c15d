package commit

import (
	"context"
	"fmt"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// These say where a chunk's hits are split into parts. Every worker must split alike, whatever its release,
// or a chunk that is searched again after an upgrade would lose or double hits.
const (
	partHits = batchMessages - 1
	// partText bounds the text of a part's hits, and with that its memory and its receipt.
	partText = 256 << 10
)

// The hits' JSON is cut from slabs, and a new one is begun when a usual hit would not fit.
const dataSlab, usualHit = 256 << 10, 4 << 10

// A sink stores the hits of one chunk after another, each in parts.
type sink struct {
	conn     *bus.Conn
	identify func(*window.Chunk) Identity
	kept     tally.Kept
	gatherer tally.Gatherer
	// earlier are the ids of the searches before this one.
	earlier []string
	// commit stores a part, and may keep it.
	commit      func(context.Context, *part) error
	keepsValues bool

	// chunk is nil between chunks. The other fields describe the part that is being filled.
	chunk   *window.Chunk
	recall  *recall
	receipt bus.Receipt
	hits    []message
	values  []match.Hit
	data    []byte
	text    int
}

// NewSink returns a sink that publishes hits which were found here and not by a worker.
// A chunk with the same id as an earlier one adds no hits, so the source should be cut by publish.Align.
func NewSink(ctx context.Context, c *bus.Conn, panel Panel, id func(*window.Chunk) string) (_ connectors.Sink, err error) {
	searches := bus.Searches{IDs: []string{panel.Fingerprint}}
	if c.Stores() {
		searches, err = c.BeginSearch(ctx, bus.Scans, panel.Fingerprint+panel.Manner())
	}
	if err != nil {
		return nil, err
	}
	return newSink(c, panel, searches, func(chunk *window.Chunk) Identity { return Identity{ID: id(chunk)} }, newStore(c).commit), nil
}

func newSink(c *bus.Conn, panel Panel, searches bus.Searches, identify func(*window.Chunk) Identity, commit func(context.Context, *part) error) *sink {
	warnOfWeakGuarantee(c)
	s := &sink{conn: c, identify: identify, kept: panel.Kept, gatherer: tally.Gatherer{Layout: panel.Layout}, earlier: searches.IDs[1:], commit: commit}
	s.receipt = bus.Receipt{Version: bus.ReceiptVersion, Panel: panel.Fingerprint, Placed: panel.Layout != nil}
	if searches.IDs[0] != panel.Fingerprint {
		s.receipt.Search = searches.IDs[0]
	}
	return s
}

// Write implements [connectors.Sink].
func (s *sink) Write(ctx context.Context, batch connectors.Batch) (err error) {
	if batch.Chunk != s.chunk {
		identity := s.identify(batch.Chunk)
		s.recall, err = newRecall(ctx, s.conn, s.earlier, identity)
		if err != nil {
			return err
		}
		s.chunk, s.receipt.Chunk, s.receipt.Part, s.receipt.Replaces = batch.Chunk, identity.ID, 0, s.recall.replaced
		s.receipt.Again, s.receipt.Searched = !s.recall.searched.IsZero(), s.recall.searched
		s.gatherer.Forget()
		s.clear()
	}
	defer func() {
		if err != nil || batch.Last {
			s.chunk = nil
		}
	}()
	for i := range batch.Hits {
		// A full part waits for the next hit, so that where the matcher's batches end plays no role.
		if len(s.hits) == partHits || s.text >= partText {
			if err := s.flush(ctx, nil); err != nil {
				return err
			}
		}
		if err := s.add(ctx, &batch.Hits[i]); err != nil {
			return err
		}
	}
	if !batch.Last {
		return nil
	}
	return s.flush(ctx, &batch)
}

func (s *sink) add(ctx context.Context, hit *match.Hit) (err error) {
	// The source is left out, as it depends on the publisher's working directory.
	s.text += len(hit.Record) + len(hit.Sample) + len(hit.Motif) + len(hit.Matched)
	s.gatherer.Note(hit)
	brief := bus.Brief{Hit: s.gatherer.HitOf(s.chunk, hit), Unstored: !s.kept.Has(hit)}
	if brief.Unstored {
		s.hits = append(s.hits, message{brief: brief})
		return nil
	}
	brief.Sequence, err = s.recall.take(ctx, s.chunk, hit)
	if err != nil {
		return err
	}
	brief.Earlier = brief.Sequence > 0
	if cap(s.data)-len(s.data) < usualHit {
		s.data = make([]byte, 0, dataSlab)
	}
	begin := len(s.data)
	s.data = hit.AppendJSON(s.data)
	subject := s.conn.Names().StoredHit
	if !s.conn.Stores() {
		subject = s.conn.Names().Hit
	}
	s.hits = append(s.hits, message{subject: subject(hit.Sample, hit.Motif), data: s.data[begin:], brief: brief})
	if s.keepsValues {
		s.values = append(s.values, *hit)
	}
	if size := len(s.data) - begin; size > bus.PayloadLimit(s.conn.NATS()) {
		return fmt.Errorf("a hit of motif %.80q takes %d bytes: %w", hit.Motif, size, bus.ErrTooLarge)
	}
	return nil
}

// flush ends a part, which is its chunk's last if that batch is given.
func (s *sink) flush(ctx context.Context, last *connectors.Batch) error {
	if !s.conn.Stores() {
		defer s.clear()
		return broadcast(ctx, s.conn, withMessages(s.hits))
	}
	s.receipt.Last, s.receipt.Source = last != nil, s.chunk.Source
	p := &part{hits: s.hits, receipt: s.receipt, values: s.values}
	if last != nil {
		p.reads = tally.SharesOf(s.chunk)
		p.molecules = s.gatherer.AppendMolecules(nil, s.chunk, last.Calls)
	}
	if err := p.prepare(bus.PayloadLimit(s.conn.NATS())); err != nil {
		return err
	}
	s.receipt.Part, s.receipt.Replaces = s.receipt.Part+1, nil
	s.clear()
	return s.commit(ctx, p)
}

// clear starts a part in memory that the last, which may be waiting in a queue, does not use.
func (s *sink) clear() {
	s.hits, s.text, s.values = make([]message, 0, len(s.hits)), 0, nil
	s.data = s.data[len(s.data):]
}
