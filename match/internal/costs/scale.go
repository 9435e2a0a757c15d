// Package costs turns probabilities into the 8-bit costs of the vector filters.
//
// A factor f costs -ln f, so a hit's costs add up to at most ln z. Every cost is scaled and then
// rounded down, which keeps their sum at or below the true one: a hit always stays within the limit.
package costs

import (
	"math"

	"github.com/motifwatch/motifwatch/match/internal/kernel"
)

// A Scale fits a budget into a byte.
//
// With k mismatches, no cost counts for more than a ceiling c and the limit rises by k·c. The k
// factors that a hit leaves out then add at most k·c, whatever c is.
type Scale struct {
	// Limit is the greatest total that may be a hit.
	Limit byte

	unitsPerNat float64
	ceiling     float64
}

// typicalMismatch is the cost of a wrong call near Q35. A ceiling above it would only raise the limit.
const typicalMismatch = 9

// NewScale returns the scale of a positive budget. weighted says that wrong letters have a finite cost.
func NewScale(budget float64, mismatches int, weighted bool) Scale {
	const most = kernel.Dead - 1
	if mismatches == 0 {
		return Scale{Limit: most, unitsPerNat: most / budget, ceiling: kernel.Dead}
	}
	dearest, k := budget, float64(mismatches)
	if weighted {
		dearest = min(budget, typicalMismatch)
	}
	units := (most - k) / (budget + k*dearest)
	ceiling := math.Floor(dearest*units) + 1
	return Scale{Limit: byte(min(math.Floor(budget*units)+k*ceiling, most)), unitsPerNat: units, ceiling: ceiling}
}

// Units returns a cost on the scale, not yet rounded.
func (s Scale) Units(cost float64) float64 {
	if math.IsInf(cost, 1) {
		return s.ceiling
	}
	return min(max(cost*s.unitsPerNat, 0), s.ceiling)
}

// Of returns the rounded cost of a factor.
func (s Scale) Of(factor float64) byte {
	return byte(s.Units(-math.Log(factor)))
}
