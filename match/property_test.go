package match_test

import (
	"bytes"
	"context"
	"math"
	"slices"
	"testing"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/plan"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// A setup is everything that must not change the hits.
type setup struct {
	method             plan.Method
	level              kernel.Level
	chunkSize, workers int
}

func naiveSetup() setup {
	return setup{plan.Naive, kernel.Portable, 0, 1}
}

// everySetup returns each method on each level that it has kernels for.
func everySetup() []setup {
	var all []setup
	for _, level := range kernel.Levels() {
		all = append(all, setup{method: plan.Vector, level: level})
	}
	for _, method := range []plan.Method{plan.Auto, plan.Fragments, plan.Kmers, plan.Seeds} {
		all = append(all, setup{method: method, level: kernel.Best()})
	}
	return all
}

func (tr *trial) scan(t *testing.T, s setup) []match.Hit {
	t.Helper()
	matcher, err := match.Compile(tr.motifs, tr.options)
	if err != nil {
		t.Fatal(err)
	}
	matcher.Force(s.method, s.level)
	options := stream.Options{}
	if tr.format == "fasta" {
		options.Alphabet = tr.alphabet
	}
	reader := stream.NewReader(bytes.NewReader(tr.input()), "input", options)
	defer reader.Close()
	source := connectors.NewSource(window.NewChunker(reader, window.Options{Size: s.chunkSize, Overlap: matcher.Overlap()}))
	var hits []match.Hit
	sink := connectors.SinkFunc(func(_ context.Context, batch connectors.Batch) error {
		for _, hit := range batch.Hits {
			hit.Segment = 0
			hits = append(hits, hit)
		}
		return nil
	})
	if err := connectors.Run(t.Context(), source, matcher, sink, connectors.Options{Workers: s.workers}); err != nil {
		t.Fatal(err)
	}
	return hits
}

// agreedHits returns the naive scan's hits, having checked that every setup gives the very same.
func (tr *trial) agreedHits(t *testing.T) []match.Hit {
	t.Helper()
	want := tr.scan(t, naiveSetup())
	if !slices.IsSortedFunc(want, inReportOrder) {
		t.Fatalf("%v: hits are out of order", tr)
	}
	for _, s := range everySetup() {
		fewest := 1 + len(tr.records[0].letters)/100
		s.chunkSize, s.workers = oneOf(tr, 0, 0, fewest, fewest+tr.IntN(300)), 1+tr.IntN(4)
		got := tr.scan(t, s)
		for i := range max(len(got), len(want)) {
			if i >= len(got) || i >= len(want) || got[i] != want[i] {
				t.Fatalf("%v\n%+v gives %d hits and naive %d; they part at\n got %.300v\nwant %.300v",
					tr, s, len(got), len(want), got[i:min(i+1, len(got))], want[i:min(i+1, len(want))])
			}
		}
	}
	return want
}

func near(a, b float64) bool {
	return math.Abs(a-b) <= 1e-6*max(a, b)
}

func (tr *trial) checkUngapped(t *testing.T) int {
	t.Helper()
	hits, want := tr.agreedHits(t), tr.ungappedHits()
	for _, hit := range hits {
		if !near(hit.Prob, want[placeOf(&hit)]) {
			t.Fatalf("%v: %+v should have the probability %v", tr, hit, want[placeOf(&hit)])
		}
		delete(want, placeOf(&hit))
	}
	if len(want) > 0 {
		t.Fatalf("%v: missed %v", tr, want)
	}
	return len(hits)
}

func TestSequences(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		longest := oneOf(tr, 1, 4, 8, 17, 24, 40, 70)
		tr.drawText(longest + oneOf(tr, 10, 300, 700))
		tr.drawZ()
		tr.options.WeightedCodes = tr.IntN(8) == 0
		tr.drawMotifs(longest, 0)
		return tr.checkUngapped(t)
	})
}

func TestMatrices(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		longest := oneOf(tr, 1, 4, 8, 17, 40, 70)
		tr.drawText(longest + oneOf(tr, 10, 300, 700))
		tr.drawZ()
		tr.drawMotifs(longest, 0.8)
		return tr.checkUngapped(t)
	})
}

func TestMismatches(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		longest := oneOf(tr, 4, 12, 24, 40, 150)
		tr.drawText(longest + oneOf(tr, 10, 300))
		tr.drawZ()
		tr.drawMotifs(longest, 0.2)
		tr.options.Mismatches = oneOf(tr, 1, 1, 2, 3, 20, 64)
		for _, m := range tr.motifs {
			tr.options.Mismatches = min(tr.options.Mismatches, m.Len()-1)
		}
		return tr.checkUngapped(t)
	})
}

// Motifs here outgrow the filters' windows, and texts their blocks.
func TestLongMotifsAndTexts(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		longest := oneOf(tr, 12, 130, 300, 2000)
		tr.drawText(longest + 20_000/(1+longest/30))
		tr.records = tr.records[:min(2, len(tr.records))]
		tr.drawZ()
		tr.options.Z = oneOf(tr, tr.options.Z, tr.options.Z, 1e12) // long motifs seldom hit otherwise
		tr.drawMotifs(longest, 0.2)
		tr.motifs = tr.motifs[:min(2, len(tr.motifs))]
		return len(tr.agreedHits(t))
	})
}
