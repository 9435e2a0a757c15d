package place

import "slices"

// clipCost is what it costs to leave the rest of a read unaligned, as an adapter must be.
const clipCost = 4 * Nat

// A Realigner finds the most probable alignment of short sequences under a model. It is not safe for concurrent use.
type Realigner struct {
	Model *Model

	band       band
	endQ, endT int
	read, text []byte
}

// Align returns the score of some bases on a text, from the start of both to the end of both, or to wherever is best if
// the end is open. It strays at most band diagonals from those of the two ends, or of the start alone if the end is open.
func (r *Realigner) Align(read, qualities, text []byte, band int, open bool) int32 {
	if open {
		return r.alignOpen(read, qualities, text, band)
	}
	shift := len(text) - len(read)
	r.read, r.text, r.endQ, r.endT = read, text, len(read), len(text)
	r.band.align(r.Model, read, qualities, text, min(shift, 0)-band, max(shift, 0)+band)
	return r.band.at(r.endQ, r.endT) - even
}

func (r *Realigner) alignOpen(read, qualities, text []byte, band int) int32 {
	r.read, r.text = read[:min(len(read), len(text)+band)], text[:min(len(text), len(read)+band)]
	r.band.align(r.Model, r.read, qualities, r.text, -band, band)
	top := int32(unreachable)
	for i := range len(r.read) + 1 {
		clipped := int32(min(len(read)-i, 1)) * clipCost
		for j := max(i-band, 0); j <= min(i+band, len(text)); j++ {
			if score := r.band.at(i, j) - clipped; score > top {
				top, r.endQ, r.endT = score, i, j
			}
		}
	}
	return top - even
}

// Runs appends those of the latest alignment, as if its bases began at q and its text at t.
func (r *Realigner) Runs(dst []Run, q, t int) []Run {
	first := len(dst)
	for i, j := r.endQ, r.endT; i > 0 && j > 0; {
		bases, letters := r.lastStep(i, j)
		i, j = i-bases, j-letters
		if bases != letters || r.read[i] != r.text[j] {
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

// lastStep returns how the best alignment of i bases on j letters ends. In a tie a pair goes before a miscall, and that before the longest true gap.
func (r *Realigner) lastStep(i, j int) (bases, letters int) {
	b := &r.band
	score, base := b.at(i, j), b.placeOf(i)
	switch score {
	case b.at(i-1, j-1) + b.paired(base, j+b.centre):
		return 1, 1
	case b.at(i, j-1) - b.array(lostArray)[base]:
		return 0, 1
	case b.at(i-1, j) - b.array(extraArray)[base]:
		return 1, 0
	}
	for n := min(j, j-i-b.low); n > 0; n-- {
		if score == b.at(i, j-n)-r.Model.Variant-int32(n)*gapStep {
			return 0, n
		}
	}
	n := min(i, b.high-(j-i))
	for n > 1 && score != b.at(i-n, j)-r.Model.Variant-int32(n)*gapStep {
		n--
	}
	return n, 0
}
