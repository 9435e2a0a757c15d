package pvalue

import (
	"math"
	"slices"
	"testing"
)

// Each column of this PWM wants an A, so a k-mer's score depends only on how many it has.
func TestCases(t *testing.T) {
	counts, uniform := slices.Repeat([][]float64{{9, 0, 0, 0}}, 3), []float64{0.25, 0.25, 0.25, 0.25}
	for _, c := range []struct {
		threshold float64
		as        int
		hit       bool
		pValue    float64
	}{
		{0.01, 3, false, 0},
		{0.02, 3, true, 1.0 / 64},
		{0.02, 2, false, 0},
		{0.2, 2, true, 10.0 / 64},
		{0.6, 1, true, 37.0 / 64},
	} {
		table, err := new(Grid).Table(counts, uniform, 0.1, c.threshold)
		if err != nil {
			t.Fatal(err)
		}
		score := float64(c.as)*table.Scores[0][0] + float64(3-c.as)*table.Scores[0][1]
		if hit := score > table.Cutoff; hit != c.hit || hit && math.Abs(table.PValue(score)-c.pValue) > 1e-9 {
			t.Errorf("%+v: hit is %t, with the p-value %v", c, hit, table.PValue(score))
		}
	}
}
