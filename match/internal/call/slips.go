package call

import (
	"math"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/place"
)

// isSlip reports whether an allele only adds bases or only takes some away, as a sequencer does when it slips.
func (a *allele) isSlip() bool { return a.begin == a.end || a.alt == "" }

// slipCost returns the cost of gaining or losing some bases in error, at a position of the read or up to slide bases after it.
// An alignment counts one place where that could have happened, but a repeat has many, so its errors would pass for alleles.
func (c *Caller) slipCost(q, shift, slide int) int32 {
	qualities := c.path.Strand.Qualities
	begin, end := min(max(q-1, 0), len(qualities)-1), min(q+max(shift, 0)+slide+1, len(qualities))
	poorest := slices.Min(qualities[begin:max(end, begin+1)])
	cost := c.rules.Model.Miscall[poorest] * int32(max(shift, -shift))
	return cost - int32(place.Nat*math.Log(float64(1+slide*slide*2)))
}
