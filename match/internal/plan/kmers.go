package plan

import (
	"maps"
	"math"
	"math/bits"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/kmers"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/match/internal/vector"
)

// kmerGroups returns the groups that a k-mer index may beat the vector filter on, and the other patterns.
//
// Each index is a pass over the text, with a step set by its shortest span. So the patterns are
// ordered by span and cut into the runs whose estimated costs add up to the least.
func (r *Request) kmerGroups(members []int) (groups []Group, rest []int) {
	if !r.Query.DNA || r.Form == probability.Rows {
		return nil, members
	}
	bySpan := make(map[int][]int)
	for _, i := range members {
		span := kmers.Span(r.Query, i)
		// Long spans keep their top bits only, which leaves few lengths to choose among.
		if spare := bits.Len(uint(span)) - 5; spare > 0 {
			span = span >> spare << spare
		}
		bySpan[span] = append(bySpan[span], i)
	}
	rest = bySpan[0]
	delete(bySpan, 0)
	spans := slices.Sorted(maps.Keys(bySpan))

	// best[a] is the cheapest plan for spans[a:], by its first run.
	type choice struct {
		cost    float64
		end     int
		shape   kmers.Shape
		indexed bool
	}
	best := make([]choice, len(spans)+1)
	for a := len(spans) - 1; a >= 0; a-- {
		best[a].cost = math.Inf(1)
		patterns := 0
		for b := a; b < len(spans); b++ {
			patterns += len(bySpan[spans[b]])
			shape, steady := kmers.ShapeFor(spans[a], patterns*(r.Query.Mismatches+1)), vector.Cost(r.Level, patterns)
			if cost := min(shape.Cost, steady) + best[b+1].cost; cost < best[a].cost {
				// The estimates are rough, so a close call goes to a race.
				best[a] = choice{cost, b + 1, shape, shape.Cost < 2*steady}
			}
		}
	}
	for a := 0; a < len(spans); a = best[a].end {
		var run []int
		for _, span := range spans[a:best[a].end] {
			run = append(run, bySpan[span]...)
		}
		switch {
		case r.Method == Kmers:
			groups = append(groups, Group{Members: run, Methods: []Method{Kmers}, shape: best[a].shape})
		case best[a].indexed:
			groups = append(groups, Group{Members: run, Methods: []Method{Vector, Kmers}, shape: best[a].shape})
		default:
			rest = append(rest, run...)
		}
	}
	return groups, rest
}
