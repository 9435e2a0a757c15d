package seeds_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/engine/enginetest"
	"github.com/motifwatch/motifwatch/match/internal/gapped"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/match/internal/seeds"
	"github.com/motifwatch/motifwatch/window"
)

func membersOf(job *engine.Job) (members []int) {
	for i := range job.Patterns {
		members = append(members, i)
	}
	return members
}

func build(job *engine.Job, shape seeds.Shape, gaps, anchored bool) engine.Filter {
	panel := seeds.Panel{Query: job.Query, Members: membersOf(job), Calls: costs.NewCalls(job.Model, probability.FormOf(job.Text)), Gaps: gaps}
	index := seeds.NewIndex(panel, shape, anchored)
	if gaps {
		return gapped.BySeeds(job.Query, panel.Members, panel.Calls, index)
	}
	return index
}

// At z = 1000 each of two fragments may cost a factor of 32: one error at Q10, and none at Q20.
func TestCases(t *testing.T) {
	const motif = "GATTACAG" + "CTTGACCA"
	enginetest.Run(t, func(job *engine.Job) engine.Filter {
		return build(job, seeds.Shape{Fragments: 2, K: 6, Window: 3}, true, false)
	}, []enginetest.Case{
		{Name: "exact", Motif: motif, Z: 1000, Letters: "CC" + motif, Want: "3-18 1"},
		{Name: "the second fragment is whole", Motif: motif, Z: 1000, Letters: "GATTCAGCTTGACCA", Qualities: "IIII5IIIIIIIIII", Want: "1-15 0.0033"},
		{Name: "a gap in each", Motif: motif, Z: 1000, Letters: "GATTGACAGCTTGTACCA", Qualities: "IIII+IIIIIIII+IIII", Want: "1-18 0.0011"},
		{Name: "a seed that leads nowhere", Motif: motif, Z: 1000, Letters: "GATTACAGGGGGGGGG", Qualities: "IIIIIIIIIIIIIIII"},
	})
}

// misread copies a motif with errors at its poor calls, many times over.
// It returns the copies as records, some of which end where a copy does.
func misread(rng *rand.Rand, c *enginetest.Case, gaps bool) (records []window.Segment) {
	begin := 0
	letters, qualities := []byte("A"), []byte("I")
	poor, errors := 1+rng.IntN(12), 0.3*rng.Float64()
	for range 30 {
		for j := -rng.IntN(5); j < len(c.Motif); j++ {
			letter, quality := "ACGTACGTACGTNR"[rng.IntN(14)], 15+rng.IntN(30)
			if j >= 0 && rng.Float64() >= errors {
				letter = c.Motif[j]
			} else {
				quality = rng.IntN(poor)
				if gaps && j >= 0 {
					j += []int{0, -1, 1, 1, 2, 3}[rng.IntN(6)]
					if 0 <= j && j < len(c.Motif) && rng.IntN(4) > 0 {
						letter = c.Motif[j]
					}
				}
			}
			letters, qualities = append(letters, letter), append(qualities, byte('!'+quality))
		}
		if end := len(letters) - rng.IntN(4)/3*rng.IntN(5); rng.IntN(2) == 0 && end >= begin {
			records, begin = append(records, window.Segment{Begin: begin, End: end, Last: true}), end
		}
	}
	c.Letters, c.Qualities = string(letters), string(qualities)
	return append(records, window.Segment{Begin: begin, End: len(letters), Last: true})
}

// addKin adds patterns that differ from the first in a few letters, and so crowd the lines of an anchor.
func addKin(rng *rand.Rand, query *engine.Query, count int) {
	for range count {
		kin := query.Patterns[0]
		kin.Symbols = slices.Clone(kin.Symbols)
		for range 2 {
			kin.Symbols[rng.IntN(kin.Len)] = 1 << rng.IntN(4)
		}
		query.Patterns = append(query.Patterns, kin)
	}
}

func hitsOf(job *engine.Job) []engine.Hit {
	slices.SortFunc(job.Hits, func(a, b engine.Hit) int { return cmp.Or(a.End-b.End, a.Pattern-b.Pattern) })
	return slices.Compact(job.Hits)
}

// The planner picks only some shapes, but every shape must find every hit.
func TestEveryShapeAgreesWithTheNaiveScan(t *testing.T) {
	trials, hits := 600, 0
	if testing.Short() {
		trials = 100
	}
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 0))
		shape, gaps := seeds.Shape{Fragments: 1 + rng.IntN(3), K: seeds.MinK + rng.IntN(13), Window: 1 + rng.IntN(10)}, rng.IntN(4) > 0
		c := enginetest.Case{Z: math.Pow(2, 13.9*rng.Float64()*float64(shape.Fragments))}
		if !gaps {
			c.Mismatches = rng.IntN(2)
		}
		for range (shape.Fragments + c.Mismatches) * (shape.K + shape.Window - 1) {
			c.Motif += string("ACGT"[rng.IntN(4)])
		}
		records, anchored := misread(rng, &c, gaps), seed%3 == 0
		got, want := c.Job(), c.Job()
		if seed%12 == 0 && shape.K > 8 {
			addKin(rng, got.Query, 60)
		}
		got.Segments, want.Segments, want.Query = records, records, got.Query
		build(got, shape, gaps, anchored).Search(got)
		if gaps {
			gapped.Unfiltered(want.Query, membersOf(want)).Search(want)
		}
		for begin := 0; begin < want.To && !gaps; begin++ {
			for i := range want.Patterns {
				want.Try(i, begin)
			}
		}
		if !slices.Equal(hitsOf(got), hitsOf(want)) {
			t.Fatalf("seed %d, %+v, gaps %t, %+v:\n got %v\nwant %v", seed, shape, gaps, c, got.Hits, want.Hits)
		}
		hits += len(want.Hits)
	}
	if hits < 5*trials {
		t.Errorf("only %d hits", hits)
	}
}
