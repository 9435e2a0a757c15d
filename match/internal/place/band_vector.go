//go:build (amd64 || arm64) && !purego

package place

import "math"

// edges is what a vector kernel needs to know of a band's shape, with a number for each lane.
type edges struct {
	// before has the scores that come before the first cells.
	before [mostLanes]int32
	// ceilings keep the cells outside the band unreachable, for an even and for an odd sum.
	ceilings [2][mostLanes]int32
}

// widen makes a band as wide as a kernel, and returns that kernel's arguments.
func (b *band) widen(lanes int, e *edges) (scores, bases, letters *int32) {
	b.lanes, b.scores = lanes, resized(b.scores, 2*b.rounds*lanes)
	for lane := range lanes {
		e.before[lane], e.ceilings[0][lane], e.ceilings[1][lane] = unreachable, unreachable, unreachable
	}
	e.before[b.centre] = even
	for k := b.low; k <= b.high; k++ {
		e.ceilings[k&1][k>>1+b.centre] = math.MaxInt32
	}
	return &b.scores[0], &b.array(baseArray)[b.placeOf(b.centre)], &b.array(letterArray)[0]
}
