// Package explain describes a plan in k-mers.
package explain

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/match/internal/encode"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/fragments"
	"github.com/motifwatch/motifwatch/match/internal/plan"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/stream"
)

// A Search is what there is to explain.
type Search struct {
	*plan.Request
	Panel  *encode.Panel
	PValue float64
	// Competing counts the motifs that compete, and Sites the sites that they do so at.
	Competing, Sites int
	MinConfidence    float64
	// FirstEnd and LastEnd, unless both are 0, are the positions searched at each end of a record.
	FirstEnd, LastEnd int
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
	fmt.Fprintf(&out, "Searching %s for %s, on %s, with %s kernels.\n", s.textName(), Counted(len(s.Panel.Motifs), "motif"), strands, s.Level)
	if s.FirstEnd+s.LastEnd > 0 {
		fmt.Fprintf(&out, "Only the first %d and the last %d positions of each record are searched.\n", s.FirstEnd, s.LastEnd)
	}
	byZ, shortest := 0, 0
	for i, table := range s.Panel.Tables {
		if table == nil {
			byZ++
		}
		if length, least := len(s.Panel.Motifs[i].Sequence), len(s.Panel.Motifs[shortest].Sequence); length > 0 && (least == 0 || length < least) {
			shortest = i
		}
	}
	if byZ < len(s.Panel.Motifs) {
		fmt.Fprintf(&out, "\nA matrix hits where its expected score has a p-value of at most %g.\n", s.PValue)
	}
	if byZ > 0 {
		s.describeZ(&out, shortest)
	}
	if s.Competing > 0 {
		fmt.Fprintf(&out, "\nOf these motifs, %d compete, at %s. A hit is reported if its confidence is at least %g:\n"+
			"its probability, over the sum of that, its rivals' and 1/z. A read that fits two of them alike gives neither.\n",
			s.Competing, Counted(s.Sites, "site"), max(s.MinConfidence, 0))
	}
	s.describeMotifs(&out)
	if byZ > 0 && s.showsPaper() {
		s.describePaper(&out)
	}
	return out.String()
}

func (s *Search) showsPaper() bool {
	return s.Method == plan.Fragments && !s.Gaps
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

// describeZ says what the z of one motif tolerates.
func (s *Search) describeZ(out *strings.Builder, motif int) {
	query, length := s.queryOf(motif), len(s.Panel.Motifs[motif].Sequence)
	whose := ""
	if s.variesZ() {
		whose = ", which the shortest motif has"
	}
	fmt.Fprintf(out, "\nAt z = %g%s, a hit has a probability of at least %.3g.\n", query.Z, whose, 1/query.Z)
	if s.Form != probability.Reads || length == 0 {
		return
	}
	fmt.Fprintf(out, "Among otherwise sure calls, that tolerates:\n  %s\n", strings.Join(tolerances(query, length, s.Gaps), "\n  "))
	if s.Competing < len(s.Panel.Motifs) || s.Sites == s.Competing {
		fmt.Fprintf(out, "A motif without a rival cannot tell such errors from true differences, so it also hits a sequence that has\n  %s\n",
			trueDifferences(query, length, s.Sample.Qualities))
	}
}

// queryOf returns the query with the z of one motif.
func (s *Search) queryOf(motif int) *engine.Query {
	query := *s.Query
	query.Z = s.Panel.Z[motif]
	return &query
}

func (s *Search) variesZ() bool {
	return slices.Min(s.Panel.Z) < slices.Max(s.Panel.Z)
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
