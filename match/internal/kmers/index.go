// Package kmers carries the fragment idea past the point where the paper returns FAIL, and to
// panels of any size. It indexes every k-mer in a solid span of each DNA sequence,
// and looks at the text only once every span-k+1 positions, which no span can slip between.
//
// Where a sampled k-mer has uncertain calls, it tries its neighbours: the other k-mers whose
// probability there is still at least 1/z. There are at most z. It cannot miss, because the rest of a hit only lowers the
// probability. With d mismatches it indexes d+1 disjoint spans, one of which has none of them.
package kmers

import (
	"math"
	"sync"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/fragments"
)

const (
	// A k-mer is at most two loads of eight letters.
	minK, maxK = 4, 16
	// maxEntries bounds the index, at the price of a shorter step, and maxStep where more gains nothing.
	maxEntries = 1 << 21
	maxStep    = 1 << 10
)

// Span returns the length of the spans that a pattern can be indexed by, or 0 if they are too short.
func Span(query *engine.Query, pattern int) int {
	if length, _ := cut(query, pattern); length >= minK {
		return length
	}
	return 0
}

func cut(query *engine.Query, pattern int) (length int, offsets []int) {
	sets := query.Patterns[pattern].Symbols
	return fragments.Cut(len(sets), query.Mismatches+1, func(j int) bool { return !alphabet.IsCode(sets[j]) })
}

// A Shape is how an index samples the text.
type Shape struct {
	K, Step int
	// Cost estimates the nanoseconds that a position of a good read takes.
	Cost float64
}

// ShapeFor returns the cheapest shape for some spans of one length.
func ShapeFor(length, spans int) Shape {
	const perSample, perCandidate = 4, 200 // the latter allows for several neighbours in a sample
	best := Shape{Cost: math.Inf(1)}
	for k := minK; k <= min(length, maxK); k++ {
		step := max(min(length-k+1, maxStep, maxEntries/spans), 1)
		candidates := float64(spans*step) / math.Pow(4, float64(k))
		if cost := (perSample + 0.5*float64(k) + perCandidate*candidates) / float64(step); cost < best.Cost {
			best = Shape{k, step, cost}
		}
	}
	return best
}

// An index maps k-mers to where they lie in the patterns.
type index struct {
	Shape
	encoder
	longest int
	table   *Table
	// queues holds the working memory of searches.
	queues sync.Pool
}

// New returns the filter for DNA sequences that all have a [Span] of at least the length that the shape was made for.
func New(query *engine.Query, members []int, shape Shape) engine.Filter {
	x := &index{Shape: shape, encoder: newEncoder(query, shape.K), longest: query.Longest(members)}
	x.queues.New = func() any { return new(queues) }
	x.table = NewTable(len(members)*(query.Mismatches+1)*shape.Step, func(yield func(uint64, Place) bool) {
		var letters []byte
		for _, i := range members {
			_, offsets := cut(query, i)
			letters = letters[:0]
			for _, set := range query.Patterns[i].Symbols {
				letters = append(letters, alphabet.Codes[set])
			}
			letters = append(letters, make([]byte, maxK)...)
			for _, span := range offsets {
				for offset := span; offset < span+shape.Step; offset++ {
					if !yield(x.keyOf(load(letters[offset:])), Place{int32(i), int32(offset)}) {
						return
					}
				}
			}
		}
	})
	return x
}
