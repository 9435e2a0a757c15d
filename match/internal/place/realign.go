package place

import "slices"

// The bits of a cell's trace: how its best score came about, and whether a true gap through it is older than the cell before.
const (
	byPair = iota
	byLostBase
	byExtraBase
	byDeletion
	byInsertion
	wayMask        = 7
	deletionGoesOn = 8
	insertionOn    = 16
)

// clipCost is what it costs to leave the rest of a read unaligned, as an adapter must be.
const clipCost = 4 * Nat

// A Realigner finds the most probable alignment of short sequences under a model. It is not safe for concurrent use.
type Realigner struct {
	Model *Model
	// best and inserting hold a row of scores: of any alignment, and of one that ends in a true insertion.
	best, inserting []int32
	trace           []byte
	width, low      int
	endQ, endT      int
	read, text      []byte
}

// Align returns the score of some bases on a text, from the start of both to the end of both, or to wherever is best if
// the end is open. It strays at most band diagonals from those of the two ends, or of the start alone if the end is open.
func (r *Realigner) Align(read, qualities, text []byte, band int, open bool) int32 {
	shift := len(text) - len(read)
	if open {
		shift = 0
	}
	low, high := min(shift, 0)-band, max(shift, 0)+band
	r.read, r.text, r.low, r.width = read, text, low, high-low+1
	r.trace = slices.Grow(r.trace[:0], (len(read)+1)*r.width)[:(len(read)+1)*r.width]
	r.best, r.inserting = filled(r.best, len(text)+2), filled(r.inserting, len(text)+2)
	top := int32(dead)
	for i := 0; i <= len(read) && i+low <= len(text); i++ {
		first, last := max(i+low, 0), min(i+high, len(text))
		r.fillRow(i, first, last, qualities)
		for j := first; open && j <= last; j++ {
			score := r.best[j+1]
			if i < len(read) {
				score -= clipCost
			}
			if score > top {
				top, r.endQ, r.endT = score, i, j
			}
		}
	}
	if !open {
		top, r.endQ, r.endT = r.best[len(text)+1], len(read), len(text)
	}
	return top
}

func filled(row []int32, n int) []int32 {
	row = slices.Grow(row[:0], n)[:n]
	for i := range row {
		row[i] = dead
	}
	return row
}

// fillRow turns the scores of the first i-1 bases into those of the first i. The score of j letters is at place j+1.
func (r *Realigner) fillRow(i, first, last int, qualities []byte) {
	m := r.Model
	var base, quality byte
	if i > 0 {
		base, quality = r.read[i-1], qualities[i-1]
	}
	match, extra, lost, open := m.match[quality], m.Miscall[quality], m.Deletion(qualities, i), m.Variant+gapStep
	trace := r.trace[i*r.width+first-i-r.low:][:last-first+1]
	best, inserting := r.best[first+1:][:len(trace)], r.inserting[first+1:][:len(trace)]
	diagonal, left, deleting := r.best[first], int32(dead), int32(dead)
	for n := range trace {
		score, way, flags := diagonal, byte(byPair), byte(0)
		switch j := first + n; {
		case j == 0 && i == 0:
			score = 0
		case j == 0:
			score = dead
		case r.text[j-1] == base:
			score += match
		default:
			score += m.substituted(base, quality, r.text[j-1])
		}
		above := best[n]
		if deleting-gapStep >= left-open {
			flags |= deletionGoesOn
		}
		if inserting[n]-gapStep >= above-open {
			flags |= insertionOn
		}
		deleting, inserting[n] = max(deleting-gapStep, left-open), max(inserting[n]-gapStep, above-open)
		if left-lost > score {
			score, way = left-lost, byLostBase
		}
		if above-extra > score {
			score, way = above-extra, byExtraBase
		}
		if deleting > score {
			score, way = deleting, byDeletion
		}
		if inserting[n] > score {
			score, way = inserting[n], byInsertion
		}
		trace[n], best[n], diagonal, left = way|flags, score, above, score
	}
}

// End returns how many bases and letters the latest alignment took.
func (r *Realigner) End() (bases, letters int) { return r.endQ, r.endT }

// Runs appends those of the latest alignment, as if its bases began at q and its text at t.
func (r *Realigner) Runs(dst []Run, q, t int) []Run {
	first := len(dst)
	inGap := byte(byPair)
	for i, j := r.endQ, r.endT; i > 0 && j > 0; {
		cell := r.trace[i*r.width+j-i-r.low]
		way := cell & wayMask
		if inGap != byPair {
			way, inGap = inGap, byPair
		}
		if way == byDeletion && cell&deletionGoesOn != 0 || way == byInsertion && cell&insertionOn != 0 {
			inGap = way
		}
		if way != byExtraBase && way != byInsertion {
			j--
		}
		if way != byLostBase && way != byDeletion {
			i--
		}
		if way != byPair || r.read[i] != r.text[j] {
			continue
		}
		if n := len(dst) - 1; n >= first && dst[n].Q == q+i+1 && dst[n].T == t+j+1 {
			dst[n] = dst[n].from(-1)
		} else {
			dst = append(dst, Run{q + i, t + j, 1})
		}
	}
	slices.Reverse(dst[first:])
	return dst
}
