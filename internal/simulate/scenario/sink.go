package scenario

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// An OpenSink makes a new, empty sink for the hits of a matcher. Its collect function is called
// once, after the last write. It returns all that reached the sink's destination, in order, each
// hit with at least Record, Motif, Strand, Start and End. Where hits arrive late, it should
// wait for as many as are expected.
type OpenSink func(t *testing.T, m *match.Matcher) (sink connectors.Sink, collect func(expected int) []match.Hit)

// TestSink runs every scenario for sinks.
func TestSink(t *testing.T, open OpenSink) {
	for _, s := range []struct {
		name string
		// chunks returns the reads of each chunk.
		chunks    func(*fixture) [][]simulate.Read
		batchSize int
	}{
		{"nothing written", func(*fixture) [][]simulate.Read { return nil }, 1},
		{"one chunk", shortReads(1, 5), 100},
		{"many chunks in order", shortReads(30, 4), 100},
		{"a chunk in many batches", shortReads(2, 20), 3},
		{"thousands of hits in one batch", shortReads(1, 2500), 5000},
		{"chunks without hits", someWithoutHits, 100},
		{"equal records are all kept", equalRecords, 100},
		{"awkward names", awkwardNames, 100},
	} {
		t.Run(s.name, func(t *testing.T) {
			f := newFixture(t)
			chunks := s.chunks(f)
			sink, collect := open(t, f.matcher)
			var want []match.Hit
			records := 0
			for _, reads := range chunks {
				hits := f.hitsIn(reads)
				want = append(want, hits...)
				f.write(sink, pack(reads, records+1), hits, s.batchSize)
				records += len(reads)
			}
			if len(want) < records/4 {
				t.Fatalf("the scenario has only %d hits in %d records", len(want), records)
			}
			f.wantHits(collect(len(want)), want, site)
		})
	}
	t.Run("a cancelled write is taken or refused", func(t *testing.T) { cancelledWrite(newFixture(t), open) })
}

// write hands over a chunk's hits, then spoils the memory that the sink must not keep.
func (f *fixture) write(sink connectors.Sink, chunk *window.Chunk, hits []match.Hit, batchSize int) {
	for last := false; !last; {
		// A full batch is never the last, so that some chunks end with an empty one.
		last = len(hits) < batchSize
		batch := connectors.Batch{Chunk: chunk, Hits: hits[:min(batchSize, len(hits))], Last: last}
		if err := sink.Write(f.ctx, batch); err != nil {
			f.Fatal(err)
		}
		clear(batch.Hits)
		hits = hits[len(batch.Hits):]
	}
	clear(chunk.Text.Letters)
	clear(chunk.Text.Qualities)
	clear(chunk.Headers)
	clear(chunk.Segments)
}

func shortReads(chunks, readsEach int) func(*fixture) [][]simulate.Read {
	return func(f *fixture) [][]simulate.Read {
		return slices.Collect(slices.Chunk(f.reads(chunks*readsEach), readsEach))
	}
}

func someWithoutHits(f *fixture) [][]simulate.Read {
	plain := simulate.Library{Profile: simulate.Illumina}
	return [][]simulate.Read{f.simulator.Reads(plain, 2), f.reads(5), f.simulator.Reads(plain, 2)}
}

func equalRecords(f *fixture) [][]simulate.Read {
	reads := f.reads(3)
	return [][]simulate.Read{slices.Concat(reads, reads), reads, reads}
}

func awkwardNames(f *fixture) [][]simulate.Read {
	names := []string{"MA0004.1", "Ahr::Arnt", "*", ">", "a/b\\c", "<script>", "β-globin", "50%", strings.Repeat("n", 200)}
	panel := f.simulator.Panel("", len(names), 20)
	for i, name := range names {
		panel[i].Name = name
	}
	f.usePanel(panel)
	reads := f.reads(60)
	for i := range reads {
		reads[i].Name = names[i%len(names)]
		reads[i].Comment = "barcode=" + names[i/2%len(names)]
	}
	return [][]simulate.Read{reads}
}

// cancelledWrite checks that a sink does not claim hits that it dropped on the way out.
func cancelledWrite(f *fixture, open OpenSink) {
	sink, collect := open(f.T, f.matcher)
	ctx, cancel := context.WithCancel(f.ctx)
	cancel()
	reads := f.reads(5)
	hits := f.hitsIn(reads)
	if err := sink.Write(ctx, connectors.Batch{Chunk: pack(reads, 1), Hits: hits, Last: true}); err != nil {
		collect(0)
		return
	}
	f.wantHits(collect(len(hits)), hits, site)
}
