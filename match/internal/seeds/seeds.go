// Package seeds is the paper's multi-fragment filter, carried over to any z and to gaps.
//
// The paper cuts a motif into so many fragments that one must match exactly, which fails once z
// allows more errors than the motif has letters. Here a motif is cut into a few, of which one must
// match well. The index holds the first few k-mers of each. At sampled places in the text, a walk
// lists every k-mer that the calls could stand for within a fragment's share of the budget.
//
// It cannot miss. Take any alignment with a cost of at most B = ln z.
//
//  1. Its p disjoint fragments cost at most B together, so one costs at most B/p. With d mismatches
//     there are p+d fragments, of which p are free of them.
//  2. That fragment has W indexed k-mers, at successive letters. As the alignment passes from the
//     first of those letters to the last, it passes a run of boundaries between bases: W of them, less
//     one for each letter that it deletes. From each, its next k letters are one of those k-mers.
//  3. Two samples are s apart only if the W-s+1 deletions that a run needs to slip between them would
//     cost more than B/p there. So the run includes a sample. Samples are left out only where
//     k letters cannot fit before the record's end, and so where no run is.
//  4. The steps from that sample through k letters lie within the fragment, and so cost at most B/p.
//     The walk tries every such series of steps, in costs that are rounded down, and looks its letters up.
package seeds

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/fragments"
	"github.com/motifwatch/motifwatch/match/internal/kmers"
)

// A Panel is the DNA sequences to index, and how they may match.
type Panel struct {
	Query   *engine.Query
	Members []int
	Calls   *costs.Calls
	Gaps    bool
}

// A Seed aligns some letters of a pattern, from an offset, to text[Begin:End].
type Seed struct {
	Pattern, Offset, Letters int
	Begin, End               int
	// Spare is the most that the rest of the alignment may cost.
	Spare int32
}

// An Index finds the seeds of a panel. It is safe for concurrent use.
type Index struct {
	Panel
	shape   Shape
	longest int
	// budget is that of a whole alignment.
	budget int32
	table  *kmers.Table
	// anchors, if there are any, stand in front of the table.
	anchors *[2]anchor
	// glances is nil where gaps or mismatches would make them wrong.
	glances []glance
	bases   []base
	finders sync.Pool
}

// cut returns the length of a pattern's fragments, and appends their offsets. They avoid IUPAC codes, which no k-mer stands for.
func cut(query *engine.Query, pattern, count int, offsets []int) (int, []int) {
	sets, count := query.Patterns[pattern].Symbols, count+query.Mismatches
	if slices.ContainsFunc(sets, alphabet.IsCode) {
		length, own := fragments.Cut(len(sets), count, func(j int) bool { return !alphabet.IsCode(sets[j]) })
		return length, append(offsets, own...)
	}
	for i := range count {
		offsets = append(offsets, i*(len(sets)/count))
	}
	return len(sets) / count, offsets
}

// New indexes a panel whose fragments are long enough for a shape.
func New(panel Panel, shape Shape) *Index {
	return newIndex(panel, shape, panel.entries(shape) >= anchoredFrom)
}

func newIndex(panel Panel, shape Shape, anchored bool) *Index {
	x := &Index{Panel: panel, shape: shape, longest: panel.Query.Longest(panel.Members), budget: costs.FineBudget(panel.Query.Z), bases: basesOf(panel.Calls)}
	x.finders.New = func() any { return new(finder) }
	places := func(yield func(uint64, kmers.Place) bool) {
		var offsets []int
		for _, i := range panel.Members {
			_, offsets = cut(panel.Query, i, shape.Fragments, offsets[:0])
			for _, fragment := range offsets {
				var key uint64
				for j, set := range panel.Query.Patterns[i].Symbols[fragment:][:shape.K+shape.Window-1] {
					key = key>>2 | uint64(bits.TrailingZeros8(set))<<(2*shape.K-2)
					if j >= shape.K-1 && !yield(key, kmers.Place{Pattern: int32(i), Offset: int32(fragment + j + 1 - shape.K)}) {
						return
					}
				}
			}
		}
	}
	var building sync.WaitGroup
	if anchored {
		building.Go(func() {
			keys := make([]uint32, 0, panel.entries(shape))
			for key := range places {
				keys = append(keys, uint32(key))
			}
			x.anchors = newAnchors(shape.K, keys)
		})
	}
	x.table = kmers.NewTable(panel.entries(shape), places)
	if !panel.Gaps && panel.Query.Mismatches == 0 {
		x.glances = glancesOf(&panel)
	}
	building.Wait()
	return x
}

// Search implements [engine.Filter], for a panel without gaps.
func (x *Index) Search(job *engine.Job) {
	x.Find(job, max(job.From+1-x.longest, 0), job.To, func(seed *Seed) {
		job.Spend(12)
		job.Try(seed.Pattern, seed.Begin-seed.Offset)
	})
}
