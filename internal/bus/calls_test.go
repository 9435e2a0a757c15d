package bus_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// A placedChunk is reads of a variant, half of which have the alt, and their search.
type placedChunk struct {
	panel commit.Panel
	batch connectors.Batch
}

func newPlacedChunk(r *rig, reads int) placedChunk {
	layout, err := calls.NewLayout(calls.Description{
		Sites: []string{"v"}, Alts: []calls.Alt{{Name: "v_alt"}}, Records: []calls.Record{{Span: calls.Span{Begin: 21, End: 22}}},
	})
	r.must(err)
	chunk, placed := &window.Chunk{Source: "s.fq", Sample: "s", Headers: []byte("r")}, []calls.Read{}
	var hits []match.Hit
	for i := range reads {
		chunk.Segments = append(chunk.Segments, window.Segment{HeaderEnd: 1, Last: true})
		hit := match.Hit{Record: fmt.Sprint("r", i), Motif: "v_ref", Site: "v", Sample: "s", Strand: match.Plus, Prob: 0.5, Segment: i}
		read := calls.Read{Segment: i, Stretches: []calls.Stretch{{Span: calls.Span{Begin: 21, End: 22}, Differs: i%2 == 0}}}
		if i%2 == 0 {
			hit.Motif, read.Spelled = "v_alt", []int32{0}
		}
		hits, placed = append(hits, hit), append(placed, read)
	}
	return placedChunk{
		commit.Panel{Fingerprint: "placed", Layout: layout},
		connectors.Batch{Chunk: chunk, Hits: hits, Calls: (*match.Calls)(calls.NewChunk(placed)), Last: true},
	}
}

func (r *rig) storePlaced(c placedChunk) {
	sink, err := commit.NewSink(r.ctx, r.conn, c.panel, func(*window.Chunk) string { return "chunk" })
	r.must(err)
	r.must(sink.Write(r.ctx, c.batch))
}

func (r *rig) wantCalled(c placedChunk) (receipts int) {
	r.Helper()
	counts := tally.New(tally.Panel{Fingerprint: c.panel.Fingerprint, Layout: c.panel.Layout, Motifs: []tally.Motif{
		{Name: "v_ref", Competes: true, Site: "v", Allele: true}, {Name: "v_alt", Competes: true, Site: "v", Allele: true},
	}})
	r.must(follow.StoredParts(r.ctx, r.conn, func(part *bus.Part) error {
		counts.Add(part.Counted())
		receipts++
		return nil
	}))
	sample, reads := counts.Samples()[0], int64(len(c.batch.Chunk.Segments))
	if row := counts.Find(sample, tally.ByMotif, "v_alt", tally.Thresholds{}); sample.Reads != reads || row.Reads != reads/2 || row.RefReads != reads/2 {
		r.Errorf("%d reads count as %+v, with %+v", reads, sample, row)
	}
	return receipts
}

func TestCallsBeyondThePayloadLimitAreStoredInPiecesAndOnce(t *testing.T) {
	r := newRig(t)
	c := newPlacedChunk(r, 100_000)
	c.batch.Hits = c.batch.Hits[:10]
	r.storePlaced(c)
	r.storePlaced(c)
	if receipts := r.wantCalled(c); receipts < 2 {
		t.Errorf("the calls fit %d receipt", receipts)
	}
}

func TestAHalfStoredChunkCountsOnceAfterAChangeOfTheHitsToStore(t *testing.T) {
	r := newRig(t)
	c := newPlacedChunk(r, 1500)
	half := c
	half.batch.Last = false
	r.storePlaced(half)
	c.panel.SkipsReference, c.panel.Kept = true, tally.KeepFindings
	c.batch.Hits = slices.DeleteFunc(c.batch.Hits, func(hit match.Hit) bool { return hit.Motif == "v_ref" })
	r.storePlaced(c)
	r.wantCalled(c)
}

func TestTheReceiptOfPlacedReadsKeepsItsFormat(t *testing.T) {
	r := newRig(t)
	c := newPlacedChunk(r, 2)
	c.panel.Kept, c.batch.Chunk.Segments[1].Overlap, c.batch.Chunk.Segments[1].End = tally.KeepFindings, 1, 1
	r.storePlaced(c)
	r.wantGolden("streams-placed-v1.golden", r.dump(r.conn.Names().HitsStream(), true))
	r.wantCalled(c)
}
