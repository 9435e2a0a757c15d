// Package sampled carries the fragment idea past the point where the paper returns FAIL, and to
// panels of any size. It indexes every word of q letters in a solid span of each DNA sequence,
// and looks at the text only once every span-q+1 positions, which no span can slip between.
//
// Where a sampled word has black positions, it tries each spelling whose own probability is still
// at least 1/z. There are at most z. It cannot miss, because the rest of a hit only lowers the
// probability. With k mismatches it indexes k+1 disjoint spans, one of which has none of them.
package sampled

import (
	"math"
	"math/bits"
	"sync"

	"github.com/motifwatch/motifwatch/match/internal/fragments"
	"github.com/motifwatch/motifwatch/match/internal/model"
)

const (
	// A word is at most two loads of eight letters.
	minWord, maxWord = 4, 16
	// maxEntries bounds the index, at the price of a shorter step, and maxStep where more gains nothing.
	maxEntries = 1 << 21
	maxStep    = 1 << 10
)

// Span returns the length of the spans that a pattern can be indexed by, or 0 if they are too short.
func Span(query *model.Query, pattern int) int {
	if length, _ := cut(query, pattern); length >= minWord {
		return length
	}
	return 0
}

func cut(query *model.Query, pattern int) (length int, offsets []int) {
	sets := query.Patterns[pattern].Symbols
	return fragments.Cut(len(sets), query.Mismatches+1, func(j int) bool { return !model.IsCode(sets[j]) })
}

// A Shape is how an index samples the text.
type Shape struct {
	Word, Step int
	// Cost estimates the nanoseconds that a position of a good read takes.
	Cost float64
}

// ShapeFor returns the cheapest shape for some spans of one length.
func ShapeFor(length, spans int) Shape {
	const perSample, perCandidate = 4, 200 // the latter allows for several spellings in a sample
	best := Shape{Cost: math.Inf(1)}
	for word := minWord; word <= min(length, maxWord); word++ {
		step := max(min(length-word+1, maxStep, maxEntries/spans), 1)
		candidates := float64(spans*step) / math.Pow(4, float64(word))
		if cost := (perSample + 0.5*float64(word) + perCandidate*candidates) / float64(step); cost < best.Cost {
			best = Shape{word, step, cost}
		}
	}
	return best
}

// An index maps words to where they lie in the patterns.
type index struct {
	Shape
	speller
	longest int
	// present has a bit for each hash, and turns most words away before they touch the entries.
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
	// check is more of the word's hash than its bucket tells.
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
func New(query *model.Query, members []int, shape Shape) model.Filter {
	count := len(members) * (query.Mismatches + 1) * shape.Step
	bucketBits := bits.Len(uint(count))
	presentBits := max(min(bucketBits+6, max(bucketBits+4, 22)), 12)
	x := &index{
		Shape: shape, speller: newSpeller(query, shape.Word), longest: query.Longest(members),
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
			letters = append(letters, model.Codes[set])
		}
		letters = append(letters, make([]byte, maxWord)...)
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
