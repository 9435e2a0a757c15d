// Package lookalike finds two DNA motifs that differ so little that a search can confuse them.
//
// A small panel has every pair compared. In a large one, two motifs with d substitutions agree on one
// of d+1 interleaved sets of positions, and two with one gap agree on their start or their end. Motifs are
// grouped by each such key and compared with the last few of their group. That takes linear time, and
// finds close pairs first. It can overlook a distant pair, which costs only a warning.
package lookalike

import (
	"math/bits"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/motif"
)

// Options say which pairs to look for. Motifs are given by their index.
type Options struct {
	Gaps, BothStrands bool
	// Tolerated returns how many differences a hit of a motif can have.
	Tolerated func(i int) int
	Matters   func(a, b int) bool
}

// A Pair is two motifs, of which A comes first. Opposite says that one is like the other's reverse complement.
type Pair struct {
	A, B, Differences int
	Opposite          bool
}

const (
	smallPanel = 200
	// maxDifferences bounds the work for each pair, and maxSets the rounds for a large panel.
	maxDifferences = 16
	maxSets        = 4
	// compared is how many earlier members of its group a strand is compared with.
	compared = 4
)

// A strand is a motif or its reverse complement, as sets of bases.
type strand struct {
	sets             []uint8
	motif, tolerated int
	minus            bool
}

type finder struct {
	Options
	strands []strand
}

// Find returns a pair that matters and is within what is tolerated, if it finds one.
func Find(motifs []motif.Motif, o Options) (Pair, bool) {
	f := finder{Options: o, strands: make([]strand, 0, 2*len(motifs))}
	shortest, most := motif.MaxLength, 0
	for i := range motifs {
		if sequence := motifs[i].Sequence; sequence != "" && alphabet.NotDNA(sequence) < 0 {
			f.add(i, sequence)
			shortest, most = min(shortest, len(sequence)), max(most, o.Tolerated(i))
		}
	}
	if len(motifs) <= smallPanel {
		return f.closest()
	}
	for sets := 1; sets <= min(most+1, maxSets); sets++ {
		for first := range sets {
			if pair, found := f.within(false, func(s []uint8) uint64 { return hash(s, first, sets) + uint64(len(s)) }); found {
				return pair, true
			}
		}
	}
	if !o.Gaps || most == 0 {
		return Pair{}, false
	}
	if pair, found := f.within(true, func(s []uint8) uint64 { return hash(s[:shortest/2], 0, 1) }); found {
		return pair, true
	}
	return f.within(true, func(s []uint8) uint64 { return hash(s[len(s)-shortest/2:], 0, 1) })
}

func (f *finder) add(i int, sequence string) {
	plus := strand{sets: []uint8(sequence), motif: i, tolerated: min(f.Tolerated(i), maxDifferences)}
	for j, letter := range plus.sets {
		plus.sets[j] = alphabet.MotifSet(letter)
	}
	f.strands = append(f.strands, plus)
	if f.BothStrands {
		f.strands = append(f.strands, strand{alphabet.ReverseComplement(plus.sets), i, plus.tolerated, true})
	}
}

func hash(sets []uint8, first, step int) (sum uint64) {
	for j := first; j < len(sets); j += step {
		sum = (sum + uint64(sets[j])) * 0x9e3779b97f4a7c15
	}
	return sum
}

func (f *finder) closest() (best Pair, found bool) {
	for b := range f.strands {
		for a := range b {
			if pair, alike := f.compare(a, b, f.Gaps); alike && (!found || pair.Differences < best.Differences) {
				best, found = pair, true
			}
		}
	}
	return best, found
}

// within compares the strands that share a key.
func (f *finder) within(gaps bool, keyOf func(sets []uint8) uint64) (Pair, bool) {
	// The links count from 1, so that 0 ends a chain.
	slotBits := bits.Len(uint(len(f.strands))) + 1
	latest, before, keys := make([]int32, 1<<slotBits), make([]int32, len(f.strands)), make([]uint64, len(f.strands))
	for b := range f.strands {
		keys[b] = keyOf(f.strands[b].sets) * 0x9e3779b97f4a7c15
		slot := &latest[keys[b]>>(64-slotBits)]
		before[b], *slot = *slot, int32(b+1)
		for a, left := before[b], compared; a > 0 && left > 0; a, left = before[a-1], left-1 {
			if keys[a-1] != keys[b] {
				continue
			}
			if pair, alike := f.compare(int(a-1), b, gaps); alike {
				return pair, true
			}
		}
	}
	return Pair{}, false
}

func (f *finder) compare(first, second int, gaps bool) (Pair, bool) {
	a, b := &f.strands[first], &f.strands[second]
	if a.motif == b.motif || a.minus && b.minus {
		return Pair{}, false
	}
	limit := max(a.tolerated, b.tolerated)
	count := substitutions(a.sets, b.sets, limit)
	if gaps && count > 1 {
		count = min(count, edits(a.sets, b.sets, limit))
	}
	return Pair{a.motif, b.motif, count, a.minus != b.minus}, count <= limit && f.Matters(a.motif, b.motif)
}

// substitutions counts the positions at which no base fits both, or returns more than limit.
func substitutions(a, b []uint8, limit int) (count int) {
	if len(a) != len(b) {
		return limit + 1
	}
	for j := 0; j < len(a) && count <= limit; j++ {
		if a[j]&b[j] == 0 {
			count++
		}
	}
	return count
}

// edits returns the edit distance, or more than limit. It is Ukkonen's method: for each number of
// edits, how far into a each diagonal gets.
func edits(a, b []uint8, limit int) int {
	const middle, unreached = maxDifferences + 1, -2
	goal := len(b) - len(a)
	if max(goal, -goal) > limit {
		return limit + 1
	}
	var far [2*middle + 1]int
	for k := middle - limit - 1; k <= middle+limit+1; k++ {
		far[k] = unreached
	}
	far[middle] = -1
	for count := 0; count <= limit; count++ {
		left := unreached
		for shift := max(-count, -len(a)); shift <= min(count, len(b)); shift++ {
			i := min(max(left, far[middle+shift]+1, far[middle+shift+1]+1, -shift), len(a), len(b)-shift)
			for i < len(a) && i+shift < len(b) && a[i]&b[i+shift] != 0 {
				i++
			}
			left, far[middle+shift] = far[middle+shift], i
			if shift == goal && i == len(a) {
				return count
			}
		}
	}
	return limit + 1
}
