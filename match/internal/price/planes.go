package price

import (
	"math"
	"math/bits"

	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/model"
)

// Planes prices DNA calls: one plane of costs for each set of letters that the patterns want.
type Planes struct {
	// Count is the number of planes, and Index the plane of each set.
	Count int
	Index [16]int

	level kernel.Level
	runs  []run
}

// A run is the planes that share a pricing, which are those of sets of one size.
type run struct {
	pricing kernel.Pricing
	caps    [][16]byte
}

// NewPlanes returns the planes of the wanted sets, for text of the form Letters or Reads.
func NewPlanes(m *model.Model, level kernel.Level, scale Scale, form model.Form, wanted [16]bool) *Planes {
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
			p.runs = append(p.runs, run{pricingOf(m, scale, form, size), caps})
		}
	}
	return p
}

// AddGaps adds a plane for the cost of a base that the motif lacks, u/3, and returns its index.
func (p *Planes) AddGaps(scale Scale, form model.Form) int {
	var caps [16]byte
	for called := range uint8(16) {
		switch {
		case called == 0:
			caps[called] = scale.Of(1.0 / 3)
		case model.IsCode(called):
			caps[called] = scale.Of(0.75 / 3)
		default:
			caps[called] = kernel.Dead
		}
	}
	p.runs = append(p.runs, run{wrongCalls(scale, form, 1), [][16]byte{caps}})
	p.Count++
	return p.Count - 1
}

// Fill prices calls into planes that begin stride bytes apart. Text without qualities passes none.
func (p *Planes) Fill(planes []byte, stride int, letters, qualities []byte) {
	if len(qualities) == 0 {
		qualities = letters // any bytes will do, since all its qualities have one price
	}
	first := 0
	for i := range p.runs {
		r := &p.runs[i]
		p.level.Planes(planes[first*stride:], stride, letters, qualities, &r.pricing, r.caps)
		first += len(r.caps)
	}
}

// wrongCalls prices a call outside a set of some size, whose factor is at most size·10^(-Q/10)/3.
func wrongCalls(scale Scale, form model.Form, size int) kernel.Pricing {
	const perQuality = math.Ln10 / 10
	var pricing kernel.Pricing
	for letter := range pricing.Sets {
		pricing.Sets[letter] = model.SetOf('@' + byte(letter))
	}
	for q := range 16 {
		pricing.MissLow[q] = scale.Of(0)
		if form == model.Reads {
			pricing.MissLow[q] = byte(scale.Units(math.Log(3/float64(size)) + perQuality*float64(q)))
			pricing.MissHigh[q] = byte(scale.Units(perQuality * float64(16*q)))
		}
	}
	return pricing
}

// pricingOf adds the cost of a call inside the set. No other call of that quality is cheaper.
func pricingOf(m *model.Model, scale Scale, form model.Form, size int) kernel.Pricing {
	pricing := wrongCalls(scale, form, size)
	if form == model.Reads {
		for q := range byte(15) { // the last entry serves every higher quality, so it stays 0
			pricing.Match[q] = scale.Of(m.CallFactor(1, model.PhredOffset+q, 1<<size-1))
		}
	}
	return pricing
}

// capsOf returns, for each set called, the least that it can cost against the set wanted.
func capsOf(m *model.Model, scale Scale, form model.Form, wanted uint8) (caps [16]byte) {
	for called := range uint8(16) {
		// A factor is linear in the error rate, so it is greatest at one end of the qualities.
		best := m.CallFactor(called, model.Certain, wanted)
		if form == model.Reads && model.IsCode(called) {
			best = max(best, m.CallFactor(called, model.PhredOffset, wanted))
		}
		caps[called] = scale.Of(best)
	}
	return caps
}
