// Package scenario is the suite of named scenarios that every source and every sink passes.
// A connector's tests call [TestSource] or [TestSink] with a function that opens it.
package scenario

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// patience bounds each scenario. Only a failing one waits that long.
const patience = time.Minute

// A fixture is a panel, and a supply of reads that carry its motifs.
type fixture struct {
	*testing.T
	ctx       context.Context
	simulator *simulate.Simulator
	panel     []motif.Motif
	matcher   *match.Matcher
}

func newFixture(t *testing.T) *fixture {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	f := &fixture{T: t, ctx: ctx, simulator: simulate.New(1)}
	f.usePanel(append(f.simulator.Panel("short", 2, 16), f.simulator.Panel("long", 1, 40)...))
	return f
}

func (f *fixture) usePanel(panel []motif.Motif) {
	matcher, err := match.Compile(panel, match.Options{Z: 1000})
	if err != nil {
		f.Fatal(err)
	}
	f.panel, f.matcher = panel, matcher
}

// reads returns short reads that carry one motif each.
func (f *fixture) reads(count int) []simulate.Read {
	return f.simulator.Reads(simulate.Library{Profile: simulate.Illumina, Plant: f.panel}, count)
}

// longRead returns one record that carries many motifs.
func (f *fixture) longRead(motifs int) simulate.Read {
	parts := f.reads(motifs)
	long := parts[0]
	for _, part := range parts[1:] {
		long.Bases = append(long.Bases, part.Bases...)
		long.Qualities = append(long.Qualities, part.Qualities...)
	}
	return long
}

// hitsIn searches whole records, with no reader, chunker or connector involved.
func (f *fixture) hitsIn(reads []simulate.Read) []match.Hit {
	var all []match.Hit
	err := f.matcher.Search(f.ctx, pack(reads, 1), func(hits []match.Hit) error {
		all = append(all, hits...)
		return nil
	})
	if err != nil {
		f.Fatal(err)
	}
	return all
}

// pack puts whole reads into one chunk, and numbers them from firstRecord.
func pack(reads []simulate.Read, firstRecord int) *window.Chunk {
	chunk := &window.Chunk{Source: "reads.fastq", Sample: "reads", Text: stream.Text{Alphabet: stream.DNA}}
	for i, read := range reads {
		segment := window.Segment{
			Begin: chunk.Text.Len(), HeaderBegin: len(chunk.Headers), Record: int64(firstRecord + i), Last: true,
		}
		chunk.Text.Letters = append(chunk.Text.Letters, read.Bases...)
		chunk.Text.Qualities = append(chunk.Text.Qualities, read.Qualities...)
		chunk.Headers = fmt.Appendf(chunk.Headers, "%s %s", read.Name, read.Comment)
		segment.End, segment.HeaderEnd = chunk.Text.Len(), len(chunk.Headers)
		chunk.Segments = append(chunk.Segments, segment)
	}
	return chunk
}

// site describes a hit by the fields that every output has.
func site(hit match.Hit) string {
	return fmt.Sprintf("%q %q %s %d-%d", hit.Record, hit.Motif, hit.Strand, hit.Start, hit.End)
}

// wantHits checks that two lists have the same hits in the same order.
func (f *fixture) wantHits(got, want []match.Hit, describe func(match.Hit) string) {
	f.Helper()
	for i := range min(len(got), len(want)) {
		if describe(got[i]) != describe(want[i]) {
			f.Fatalf("hit %d of %d is %s, want %s", i+1, len(got), describe(got[i]), describe(want[i]))
		}
	}
	if len(got) != len(want) {
		f.Fatalf("got %d hits, want %d", len(got), len(want))
	}
}
