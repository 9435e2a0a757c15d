package commit

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/naming"
	"github.com/motifwatch/motifwatch/internal/recut"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// These say where a chunk's hits are split into parts. Every worker must split alike, so changing either
// needs a new marker version.
const (
	partHits = batchMessages - 1
	// partText bounds the text of a part's hits, and with that its memory and its marker.
	partText = 256 << 10
)

// A sink stores the hits of one chunk after another, each in parts.
type sink struct {
	conn *bus.Conn
	// identify returns a chunk's id.
	identify func(*window.Chunk) string
	// commit stores a part, and may keep it.
	commit      func(context.Context, *part) error
	keepsValues bool

	// chunk is nil between chunks. The other fields describe the part that is being filled.
	chunk  *window.Chunk
	marker bus.Marker
	counts sampleCounts
	hits   []message
	values []match.Hit
	data   []byte
	text   int
}

// NewSink returns a sink that publishes hits which were found here and not by a worker. The panel is the
// matcher's fingerprint. A chunk with the same file, text and bounds as an earlier one adds no hits,
// so the source should be cut by publish.Align.
func NewSink(c *bus.Conn, panel string) connectors.Sink {
	var source, path string
	identify := func(chunk *window.Chunk) string {
		if chunk.Source != source {
			source, path = chunk.Source, naming.RealPath(chunk.Source)
		}
		return naming.Digest(path, chunk.Sample, recut.Sum(chunk))
	}
	return newSink(c, panel, identify, func(ctx context.Context, p *part) error { return commit(ctx, c, p) })
}

func newSink(c *bus.Conn, panel string, identify func(*window.Chunk) string, commit func(context.Context, *part) error) *sink {
	warnOfWeakGuarantee(c)
	return &sink{conn: c, identify: identify, commit: commit, marker: bus.Marker{Version: bus.MarkerVersion, Panel: panel}}
}

func warnOfWeakGuarantee(c *bus.Conn) {
	switch {
	case !c.Stores():
		c.Log().Warn("the NATS server has no JetStream, so hits are not stored: each goes at most once to the subscribers of the moment")
	case !c.Layout().Atomic():
		c.Log().Warn("no atomic batches here (they need NATS 2.12), so each hit is stored at least once, not exactly once: a crash can double some", "server", c.NATS().ConnectedServerVersion())
	}
}

// Write implements [connectors.Sink].
func (s *sink) Write(ctx context.Context, batch connectors.Batch) (err error) {
	if batch.Chunk != s.chunk {
		s.chunk, s.marker.Chunk, s.marker.Part = batch.Chunk, s.identify(batch.Chunk), 0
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
			if err := s.flush(ctx, false); err != nil {
				return err
			}
		}
		if err := s.add(&batch.Hits[i]); err != nil {
			return err
		}
	}
	if !batch.Last {
		return nil
	}
	return s.flush(ctx, true)
}

func (s *sink) add(hit *match.Hit) error {
	begin := len(s.data)
	s.data = hit.AppendJSON(s.data)
	subject := s.conn.Names().StoredHit
	if !s.conn.Stores() {
		subject = s.conn.Names().Hit
	}
	s.hits = append(s.hits, message{subject: subject(hit.Sample, hit.Motif), data: s.data[begin:]})
	s.counts.addHit(hit)
	if s.keepsValues {
		s.values = append(s.values, *hit)
	}
	// The source is left out, as it depends on the publisher's working directory.
	s.text += len(hit.Record) + len(hit.Sample) + len(hit.Motif) + len(hit.Matched)
	if size := len(s.data) - begin; size > bus.PayloadLimit(s.conn.NATS()) {
		return fmt.Errorf("a hit of motif %.80q takes %d bytes: %w", hit.Motif, size, bus.ErrTooLarge)
	}
	return nil
}

func (s *sink) flush(ctx context.Context, last bool) error {
	if !s.conn.Stores() {
		defer s.clear()
		return broadcast(ctx, s.conn, s.hits)
	}
	if last {
		s.counts.addReads(s.chunk)
	}
	s.marker.Last, s.marker.Samples = last, s.counts.samples
	data, err := json.Marshal(&s.marker)
	if err != nil {
		return err
	}
	if len(data) > bus.PayloadLimit(s.conn.NATS()) {
		return fmt.Errorf("the names of its samples and motifs take %d bytes: %w", len(data), bus.ErrTooLarge)
	}
	p := &part{hits: s.hits, marker: s.marker, id: s.marker.ID(), data: data, values: s.values}
	s.marker.Part++
	s.clear()
	return s.commit(ctx, p)
}

// clear starts a part in new memory, which is likely to need as much as the last.
func (s *sink) clear() {
	s.hits, s.data, s.text, s.counts = make([]message, 0, len(s.hits)), make([]byte, 0, len(s.data)*9/8), 0, sampleCounts{}
	s.values = nil
}
