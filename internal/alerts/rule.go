package alerts

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path"
	"strings"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/match"
)

// A Rule says when to alert.
type Rule config.Rule

// A Panel tells, for each motif's name, whether its hits are found by p-value.
type Panel map[string]bool

// Check reports a rule that could never do what it says with these motifs.
func (r *Rule) Check(panel Panel) error {
	if r.Stall > 0 {
		return nil
	}
	motifs := r.motifsIn(panel)
	if len(motifs) == 0 {
		return fmt.Errorf("motif %q matches none of the %d motifs searched for", r.Motif, len(panel))
	}
	for name := range motifs {
		if r.MinProb == 0 || !panel[name] {
			return nil
		}
	}
	return fmt.Errorf("min_prob cannot apply to %q, whose hits have a p-value and no probability: remove it, or search with Options.Z", r.Motif)
}

func (r *Rule) motifsIn(panel Panel) map[string]bool {
	motifs := map[string]bool{}
	for name := range panel {
		if globMatches(r.Motif, name) {
			motifs[name] = true
		}
	}
	return motifs
}

// counts reports whether a hit of one of the rule's motifs passes its other conditions.
func (r *Rule) counts(hit *match.Hit) bool {
	const tolerance = 1 - 1e-9 // as in the search, so that an exact tie counts
	return (hit.ByPValue() || hit.Prob >= r.MinProb*tolerance) && (r.Sample == "" || globMatches(r.Sample, hit.Sample))
}

// globMatches is [path.Match] for names that are not paths: '/' is an ordinary letter,
// and a name with brackets in it matches itself.
func globMatches(glob, name string) bool {
	matched, _ := path.Match(strings.ReplaceAll(glob, "/", "\x00"), strings.ReplaceAll(name, "/", "\x00"))
	return matched || glob == name
}

// revision changes with whatever changes the rule's decisions, and so not with the webhook.
func (r *Rule) revision() string {
	return digest(fmt.Sprintf("%q %q %q %d %g %d %d", r.Name, r.Motif, r.Sample, r.MinReads, r.MinProb, r.Within, r.Stall))
}

func digest(s string) string {
	sum := sha256.Sum256([]byte(s))
	return hex.EncodeToString(sum[:12])
}

// PanelOf describes a matcher's motifs.
func PanelOf(m *match.Matcher) Panel {
	panel := Panel{}
	for i, motif := range m.Motifs() {
		panel[motif.Name] = m.ByPValue(i)
	}
	return panel
}
