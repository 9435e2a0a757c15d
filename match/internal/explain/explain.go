// Package explain describes a plan in k-mers.
package explain

import (
	"fmt"
	"math"
	"strings"

	"github.com/motifwatch/motifwatch/match/internal/fragments"
	"github.com/motifwatch/motifwatch/match/internal/panel"
	"github.com/motifwatch/motifwatch/match/internal/plan"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/stream"
)

// A Search is what there is to explain.
type Search struct {
	*plan.Request
	Panel  *panel.Panel
	PValue float64
	// Sample is some of the text to be searched. It may be empty.
	Sample *stream.Text
}

// Describe returns the explanation, as lines of text.
func (s *Search) Describe() string {
	var out strings.Builder
	strands := "one strand"
	if len(s.Query.Patterns) > len(s.Panel.Motifs) {
		strands = "both strands"
	}
	fmt.Fprintf(&out, "Searching %s for %s, on %s, with %s kernels.\n", s.textName(), counted(len(s.Panel.Motifs), "motif"), strands, s.Level)
	byZ, shortestSequence := 0, 0
	for i, table := range s.Panel.Tables {
		if table == nil {
			byZ++
		}
		if length := len(s.Panel.Motifs[i].Sequence); length > 0 && (shortestSequence == 0 || length < shortestSequence) {
			shortestSequence = length
		}
	}
	if byZ < len(s.Panel.Motifs) {
		fmt.Fprintf(&out, "\nA matrix hits where its expected score has a p-value of at most %g.\n", s.PValue)
	}
	if byZ > 0 {
		s.describeZ(&out, shortestSequence)
	}
	s.describeMotifs(&out)
	if byZ > 0 && s.showsPaper() {
		s.describePaper(&out)
	}
	return out.String()
}

func (s *Search) showsPaper() bool {
	return s.Method == plan.Fragments && s.Reach == 0
}

func (s *Search) textName() string {
	switch {
	case s.Form == probability.Reads:
		return "reads with qualities"
	case s.Form == probability.Rows:
		return "matrix text over " + string(s.Query.Alphabet)
	case s.Query.DNA:
		return "DNA without qualities"
	}
	return "protein"
}

func (s *Search) describeZ(out *strings.Builder, shortestSequence int) {
	z := s.Query.Z
	fmt.Fprintf(out, "\nAt z = %g, a hit has a probability of at least %.3g.\n", z, 1/z)
	if s.Form == probability.Reads && shortestSequence > 0 {
		fmt.Fprintf(out, "Among otherwise sure calls, that tolerates:\n  %s\n", strings.Join(tolerances(s.Query, shortestSequence, s.Reach > 0), "\n  "))
	}
}

// describePaper gives the view of the paper, for those who have asked for its engine.
func (s *Search) describePaper(out *strings.Builder) {
	z := s.Query.Z
	ell := fmt.Sprintf("at most ℓ = %d", fragments.Ell(z))
	if fragments.Ell(z) == math.MaxInt32 {
		ell = "more than any motif's length (ℓ > 2e9) of"
	}
	fmt.Fprintf(out, "\nIn the method of Barton, Liu and Pissis, a position is black if no letter is above 1 - 1/z,\n"+
		"and a hit may hold %s black positions.", ell)
	if positions := s.Sample.Len(); positions > 0 {
		black := 0
		for i := range positions {
			if _, top := s.Query.Top(s.Sample, i); top <= 1-1/max(z, 2) {
				black++
			}
		}
		fmt.Fprintf(out, " Of the first %d positions here, %.1f%% are black.", positions, 100*float64(black)/float64(positions))
	}
	out.WriteString("\n")
}
