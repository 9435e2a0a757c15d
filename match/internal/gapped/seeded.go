package gapped

import (
	"cmp"
	"slices"

	"github.com/motifwatch/motifwatch/internal/fastpath"
	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/seeds"
)

// A proposal is a run in which one pattern may end.
type proposal struct {
	pattern int
	ends
}

// BySeeds returns the search for the patterns of an index, whose time hardly grows with the panel.
//
// It cannot miss: every alignment of a hit passes through a seed, and the parts on either side of
// that cost no less than the extender says. So extending the seed reaches the alignment's end.
func BySeeds(query *engine.Query, members []int, calls *costs.Calls, index *seeds.Index) engine.Filter {
	reach := Reach(query.Longest(members), query.Z)
	return newSearch(query, members, calls, 1<<15, func(w *workspace, within ends) {
		w.proposals = w.proposals[:0]
		index.Find(w.job, max(within.first+1-reach, 0), within.last+1, func(seed *seeds.Seed) { w.extendSeed(seed, within) })
		if !w.job.Spend(0) {
			return // Some proposals are missing, so a weaker alignment could pass for a hit.
		}
		slices.SortFunc(w.proposals, func(a, b proposal) int { return cmp.Or(a.pattern-b.pattern, a.first-b.first) })
		for rest := w.proposals; len(rest) > 0 && !w.job.Full(); {
			pattern, ahead := rest[0].pattern, &w.job.Patterns[rest[min(4, len(rest)-1)].pattern]
			fastpath.Prefetch(&ahead.Len)
			for w.runs = w.runs[:0]; len(rest) > 0 && rest[0].pattern == pattern; rest = rest[1:] {
				w.runs = addRun(w.runs, rest[0].ends)
			}
			w.decide(pattern, w.runs)
		}
	})
}

// extendSeed proposes the ends that an alignment through a seed can have.
func (w *workspace) extendSeed(seed *seeds.Seed, within ends) {
	symbols := w.job.Patterns[seed.Pattern].Symbols
	left := extension{symbols: symbols[:seed.Offset], direction: -1, from: seed.Begin}
	right := extension{symbols: symbols[seed.Offset+seed.Letters:], direction: 1, from: seed.End, limit: w.length}
	// The longer side is likelier to fail.
	sides := [2]*extension{&left, &right}
	if len(left.symbols) < len(right.symbols) {
		sides = [2]*extension{&right, &left}
	}
	spare, run := seed.Spare, within
	for _, side := range sides {
		side.budget = spare
		var least int32
		var nearest, farthest int
		w.slide(side)
		if len(side.symbols) > 0 && side.budget >= 0 {
			least, nearest, farthest = w.extend(side)
			w.job.Spend(2 * len(w.cells))
		}
		w.job.Spend(16)
		spare = side.budget - least
		if spare < 0 {
			return
		}
		if side == &right {
			run = ends{max(right.from+nearest-1, within.first), min(right.from+farthest-1, within.last)}
		}
	}
	if run.first <= run.last {
		w.proposals = append(w.proposals, proposal{seed.Pattern, run})
	}
}
