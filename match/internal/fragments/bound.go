package fragments

import (
	"math"
	"sort"
)

// Ell returns the paper's bound on the black positions of a hit, ⌈log z / log(z/(z-1))⌉.
// The paper assumes z ≥ 2; the hits of a smaller z are among those of 2. A bound too large
// for any motif is given as [math.MaxInt32].
func Ell(z float64) int {
	z = max(z, 2)
	return int(min(math.Ceil(math.Log(z)/-math.Log1p(-1/z)), math.MaxInt32))
}

// Sublinear reports whether the paper's condition for an average search time of o(n) holds:
// z/m < min(1/log z, log σ / (log z · (log m + log log σ))), in base 2.
func Sublinear(z float64, m, sigma int) bool {
	z = max(z, 2)
	logZ, logSigma := math.Log2(z), math.Log2(float64(sigma))
	return z/float64(m) < min(1/logZ, logSigma/(logZ*(math.Log2(float64(m))+math.Log2(logSigma))))
}

// mostFactors returns how many factors of at most factor a product can have and still reach floor.
func mostFactors(factor, floor float64) int {
	if factor >= 1 {
		return math.MaxInt32
	}
	return int(min(math.Log(floor)/math.Log(factor), math.MaxInt32))
}

// Cut places count fragments of the greatest equal length on the solid positions of a pattern,
// and returns that length and where they begin. The length is 0 where the paper returns FAIL.
func Cut(positions, count int, solid func(j int) bool) (length int, offsets []int) {
	if count > positions {
		return 0, nil
	}
	type run struct{ begin, end int }
	runs := make([]run, 0, 4)
	for j := 0; j < positions; j++ {
		begin := j
		for j < positions && solid(j) {
			j++
		}
		if j > begin {
			runs = append(runs, run{begin, j})
		}
	}
	length = sort.Search(positions/count, func(shorter int) bool {
		fit := 0
		for _, r := range runs {
			fit += (r.end - r.begin) / (shorter + 1)
		}
		return fit < count
	})
	for _, r := range runs {
		for j := r.begin; length > 0 && j+length <= r.end && len(offsets) < count; j += length {
			offsets = append(offsets, j)
		}
	}
	return length, offsets
}
