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
	"math/bits"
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
	// present has a bit for each hash, and turns most k-mers away before they touch the entries.
	present      []uint64
	presentShift int
	// The entries of bucket b are entries[starts[b]:starts[b+1]].
	starts      []uint32
	entries     []entry
	bucketShift int
	// queues holds the working memory of searches.
	queues sync.Pool
}

type entry struct {
	// check is more of the k-mer's hash than its bucket tells.
	check   uint32
	pattern int32
	offset  int32
}

func hashOf(key uint64) uint64 {
	return key * 0x9e3779b97f4a7c15
}

func checkOf(hash uint64) uint32 {
	return uint32(hash >> 32)
}

// New returns the filter for DNA sequences that all have a [Span] of at least the length that the shape was made for.
func New(query *engine.Query, members []int, shape Shape) engine.Filter {
	count := len(members) * (query.Mismatches + 1) * shape.Step
	bucketBits := bits.Len(uint(count))
	presentBits := max(min(bucketBits+6, max(bucketBits+4, 22)), 12)
	x := &index{
		Shape: shape, encoder: newEncoder(query, shape.K), longest: query.Longest(members),
		present: make([]uint64, 1<<presentBits/64), presentShift: 64 - presentBits,
		starts: make([]uint32, 1<<bucketBits+1), entries: make([]entry, count), bucketShift: 32 - bucketBits,
	}
	x.queues.New = func() any { return new(queues) }
	unsorted := make([]entry, 0, count)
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
				hash := hashOf(x.keyOf(load(letters[offset:])))
				x.present[hash>>x.presentShift/64] |= 1 << (hash >> x.presentShift % 64)
				x.starts[checkOf(hash)>>x.bucketShift]++
				unsorted = append(unsorted, entry{checkOf(hash), int32(i), int32(offset)})
			}
		}
	}
	for b := 1; b < len(x.starts); b++ {
		x.starts[b] += x.starts[b-1]
	}
	for _, e := range unsorted {
		start := &x.starts[e.check>>x.bucketShift]
		*start--
		x.entries[*start] = e
	}
	return x
}
