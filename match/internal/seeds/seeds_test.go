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
)

func build(job *engine.Job, shape seeds.Shape, gaps bool) engine.Filter {
	panel := seeds.Panel{Query: job.Query, Members: []int{0}, Calls: costs.NewCalls(job.Model, probability.FormOf(job.Text)), Gaps: gaps}
	if gaps {
		return gapped.BySeeds(job.Query, panel.Members, panel.Calls, seeds.New(panel, shape))
	}
	return seeds.New(panel, shape)
}

// At z = 1000 each of two fragments may cost a factor of 32: one error at Q10, and none at Q20.
func TestCases(t *testing.T) {
	const motif = "GATTACAG" + "CTTGACCA"
	enginetest.Run(t, func(job *engine.Job) engine.Filter {
		return build(job, seeds.Shape{Fragments: 2, K: 6, Window: 3}, true)
	}, []enginetest.Case{
		{Name: "exact", Motif: motif, Z: 1000, Letters: "CC" + motif, Want: "3-18 1"},
		{Name: "the second fragment is whole", Motif: motif, Z: 1000, Letters: "GATTCAGCTTGACCA", Qualities: "IIII5IIIIIIIIII", Want: "1-15 0.0033"},
		{Name: "a gap in each", Motif: motif, Z: 1000, Letters: "GATTGACAGCTTGTACCA", Qualities: "IIII+IIIIIIII+IIII", Want: "1-18 0.0011"},
		{Name: "a seed that leads nowhere", Motif: motif, Z: 1000, Letters: "GATTACAGGGGGGGGG", Qualities: "IIIIIIIIIIIIIIII"},
	})
}

// misread copies a motif with errors at its poor calls, many times over.
func misread(rng *rand.Rand, c *enginetest.Case, gaps bool) {
	letters, qualities := []byte("A"), []byte("I")
	poor, errors := 1+rng.IntN(12), 0.3*rng.Float64()
	for range 30 {
		for j := -rng.IntN(5); j < len(c.Motif); j++ {
			letter, quality := "ACGTACGTACGTNR"[rng.IntN(14)], 15+rng.IntN(30)
			if j >= 0 && rng.Float64() >= errors {
				letter = c.Motif[j]
			} else if quality = rng.IntN(poor); gaps && j >= 0 {
				if j += []int{0, -1, 1, 1, 2, 3}[rng.IntN(6)]; 0 <= j && j < len(c.Motif) && rng.IntN(4) > 0 {
					letter = c.Motif[j]
				}
			}
			letters, qualities = append(letters, letter), append(qualities, byte('!'+quality))
		}
	}
	c.Letters, c.Qualities = string(letters), string(qualities)
}

func hitsOf(job *engine.Job) []engine.Hit {
	slices.SortFunc(job.Hits, func(a, b engine.Hit) int { return cmp.Compare(a.End, b.End) })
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
		misread(rng, &c, gaps)
		got, want := c.Job(), c.Job()
		build(got, shape, gaps).Search(got)
		if gaps {
			gapped.Unfiltered(want.Query, []int{0}).Search(want)
		}
		for begin := 0; begin < want.To && !gaps; begin++ {
			want.Try(0, begin)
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
