package costs

import (
	"math"
	"math/bits"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/probability"
)

// Planes gives the costs of DNA calls: one plane of costs for each set of letters that the patterns want.
type Planes struct {
	// Count is the number of planes, and Index the plane of each set.
	Count int
	Index [16]int

	level kernel.Level
	runs  []run
}

// A run is the planes that share their call costs, which are those of sets of one size.
type run struct {
	table kernel.CallCosts
	caps  [][16]byte
}

// NewPlanes returns the planes of the wanted sets, for text of the form Letters or Reads.
func NewPlanes(m *probability.Model, level kernel.Level, scale Scale, form probability.Form, wanted [16]bool) *Planes {
	p := &Planes{level: level}
	for size := 1; size <= 4; size++ {
		var caps [][16]byte
		for set := range uint8(16) {
			if wanted[set] && bits.OnesCount8(set) == size {
				p.Index[set] = p.Count
				p.Count++
				caps = append(caps, capsOf(m, scale, form, set))
			}
		}
		if len(caps) > 0 {
			p.runs = append(p.runs, run{callCostsOf(m, scale, form, size), caps})
		}
	}
	return p
}

// AddGaps adds a plane for the cost of a base that the motif lacks, u/3, and returns its index.
func (p *Planes) AddGaps(scale Scale, form probability.Form) int {
	var caps [16]byte
	for called := range uint8(16) {
		caps[called] = kernel.Dead
		if alphabet.IsCode(called) {
			caps[called] = scale.Of(0.75 / 3)
		}
	}
	p.runs = append(p.runs, run{wrongCalls(scale, form, 1), [][16]byte{caps}})
	p.Count++
	return p.Count - 1
}

// Fill writes the costs of calls into planes that begin stride bytes apart. Text without qualities passes none.
func (p *Planes) Fill(planes []byte, stride int, letters, qualities []byte) {
	if len(qualities) == 0 {
		qualities = letters // any bytes will do, since all its qualities have one cost
	}
	first := 0
	for i := range p.runs {
		r := &p.runs[i]
		p.level.Planes(planes[first*stride:], stride, letters, qualities, &r.table, r.caps)
		first += len(r.caps)
	}
}

// wrongCalls gives the cost of a call outside a set of some size, whose factor is at most size·10^(-Q/10)/3.
func wrongCalls(scale Scale, form probability.Form, size int) kernel.CallCosts {
	const perQuality = math.Ln10 / 10
	var table kernel.CallCosts
	for letter := range table.Sets {
		table.Sets[letter] = alphabet.SetOf('@' + byte(letter))
	}
	for q := range 16 {
		table.MissLow[q] = scale.Of(0)
		if form == probability.Reads {
			table.MissLow[q] = byte(scale.Units(math.Log(3/float64(size)) + perQuality*float64(q)))
			table.MissHigh[q] = byte(scale.Units(perQuality * float64(16*q)))
		}
	}
	return table
}

// callCostsOf adds the cost of a call inside the set. No other call of that quality is cheaper.
func callCostsOf(m *probability.Model, scale Scale, form probability.Form, size int) kernel.CallCosts {
	table := wrongCalls(scale, form, size)
	if form == probability.Reads {
		for q := range byte(15) { // the last entry serves every higher quality, so it stays 0
			table.Match[q] = scale.Of(m.CallFactor(1, probability.PhredOffset+q, 1<<size-1))
		}
	}
	return table
}

// capsOf returns, for each set called, the least that it can cost against the set wanted.
func capsOf(m *probability.Model, scale Scale, form probability.Form, wanted uint8) (caps [16]byte) {
	for called := range uint8(16) {
		// A factor is linear in the error rate, so it is greatest at one end of the qualities.
		best := m.CallFactor(called, probability.Certain, wanted)
		if form == probability.Reads && alphabet.IsCode(called) {
			best = max(best, m.CallFactor(called, probability.PhredOffset, wanted))
		}
		caps[called] = scale.Of(best)
	}
	return caps
}
