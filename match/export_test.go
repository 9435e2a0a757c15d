package match

import (
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/plan"
)

// Force makes a new Matcher use one method wherever it applies, and one level of kernels.
func (m *Matcher) Force(method plan.Method, level kernel.Level) {
	for _, g := range m.groups {
		g.options.Engine, g.level = Engine(method), level
	}
}

// Thresholds returns the z of each motif.
func (m *Matcher) Thresholds() []float64 {
	z := make([]float64, len(m.motifs))
	for _, g := range m.groups {
		for i := range g.panel.Motifs {
			z[m.places()[g.panel.Motifs[i].Name]] = g.panel.Z[i]
		}
	}
	return z
}
