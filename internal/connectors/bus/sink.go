package bus

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/recut"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// Where a chunk's hits are split into parts. Every worker must split alike, so changing either
// needs a new marker version.
const (
	partHits = batchMessages - 1
	// partText bounds the text of a part's hits, and with that its memory and its marker.
	partText = 256 << 10
)

// A sink stores the hits of one chunk after another, each in parts.
type sink struct {
	conn *Conn
	// identify returns a chunk's id.
	identify func(*window.Chunk) string
	// commit stores a part, and may keep it.
	commit func(context.Context, *part) error

	// chunk is nil between chunks. The other fields describe the part that is being filled.
	chunk  *window.Chunk
	marker Marker
	tally  tally
	hits   []message
	data   []byte
	text   int
}

// Sink returns a sink that publishes hits which were found here and not by a worker. The panel is the
// matcher's fingerprint. A chunk with the same file, text and bounds as an earlier one adds no hits:
// see [Conn.Align].
func (c *Conn) Sink(panel string) connectors.Sink {
	c.stateGuarantee()
	var source, path string
	return c.newSink(panel, c.commit, func(chunk *window.Chunk) string {
		if chunk.Source != source {
			source, path = chunk.Source, realPath(chunk.Source)
		}
		return digest(path, chunk.Sample, recut.Sum(chunk))
	})
}

func (c *Conn) newSink(panel string, commit func(context.Context, *part) error, identify func(*window.Chunk) string) *sink {
	return &sink{conn: c, identify: identify, commit: commit, marker: Marker{Version: markerVersion, Panel: panel}}
}

func (c *Conn) stateGuarantee() {
	switch {
	case !c.Stores():
		c.log.Warn().Msg("the NATS server has no JetStream, so hits are not stored: each goes at most once to the subscribers of the moment")
	case !c.Atomic():
		c.log.Warn().Str("server", c.nc.ConnectedServerVersion()).
			Msg("no atomic batches here (they need NATS 2.12), so each hit is stored at least once, not exactly once: a crash can double some")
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
	subject := s.conn.names.StoredHit
	if !s.conn.Stores() {
		subject = s.conn.names.Hit
	}
	s.hits = append(s.hits, message{subject: subject(hit.Sample, hit.Motif), data: s.data[begin:]})
	s.tally.addHit(hit)
	// The source is left out, as it depends on the publisher's working directory.
	s.text += len(hit.Record) + len(hit.Sample) + len(hit.Motif) + len(hit.Matched)
	if size := len(s.data) - begin; size > s.conn.payloadLimit() {
		return fmt.Errorf("a hit of motif %.80q takes %d bytes: %w", hit.Motif, size, errTooLarge)
	}
	return nil
}

func (s *sink) flush(ctx context.Context, last bool) error {
	if !s.conn.Stores() {
		defer s.clear()
		return s.conn.broadcast(ctx, s.hits)
	}
	if last {
		s.tally.addReads(s.chunk)
	}
	s.marker.Last, s.marker.Samples = last, s.tally.samples
	data, err := json.Marshal(&s.marker)
	if err != nil {
		return err
	}
	if len(data) > s.conn.payloadLimit() {
		return fmt.Errorf("the names of its samples and motifs take %d bytes: %w", len(data), errTooLarge)
	}
	p := &part{hits: s.hits, marker: s.marker, id: s.marker.id(), data: data}
	s.marker.Part++
	s.clear()
	return s.commit(ctx, p)
}

// clear starts a part in new memory, which is likely to need as much as the last.
func (s *sink) clear() {
	s.hits, s.data, s.text, s.tally = make([]message, 0, len(s.hits)), make([]byte, 0, len(s.data)*9/8), 0, tally{}
}
