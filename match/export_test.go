package match

import (
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/plan"
)

// Force makes a new Matcher use one method wherever it applies, and one level of kernels.
func (m *Matcher) Force(method plan.Method, level kernel.Level) {
	m.options.Engine, m.level = Engine(method), level
}

// Thresholds returns the z of each motif.
func (m *Matcher) Thresholds() []float64 { return m.panel.Z }
