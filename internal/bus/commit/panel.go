package commit

import (
	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

// A Panel is what storing needs to know of a search.
type Panel struct {
	Fingerprint string
	// Layout is nil unless reads are placed. SkipsReference says that placed reference alleles give no hits.
	Layout         *calls.Layout
	SkipsReference bool
	Kept           tally.Kept
}

// PanelOf describes a matcher's search.
func PanelOf(m *match.Matcher, kept tally.Kept) Panel {
	return Panel{Fingerprint: m.Fingerprint(), Layout: (*calls.Layout)(m.Layout()), SkipsReference: m.SkipsReference(), Kept: kept}
}

// Manner is added to the fingerprint in the name of a search. One that skips hits splits a chunk
// into other parts, so it must not go on from those of one that does not: it replaces them.
func (p Panel) Manner() string {
	if p.SkipsReference {
		return "-findings"
	}
	return ""
}
