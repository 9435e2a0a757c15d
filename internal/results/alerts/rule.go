package alerts

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/internal/service/option"
)

// A Rule says when to alert. One with When must be given the table's thresholds as its MinReads and MinFraction.
type Rule config.Rule

// Check reports a rule that could never do what it says with these motifs.
func (r *Rule) Check(panel []tally.Motif) error {
	if r.Stall > 0 || r.When != "" && r.Motif+r.Target == "" {
		return nil
	}
	motifs, sizes := r.motifsIn(panel), map[string]int{}
	for _, m := range motifs {
		if r.When == "" && r.MinFraction > 0 && !m.Competes {
			return fmt.Errorf("min_fraction cannot apply to %q, which has no rivals to be a fraction of: narrow motif, or search with --variants or --best", m.Name)
		}
		sizes[m.Target]++
	}
	switch {
	case len(motifs) == 0 && r.Target != "":
		return fmt.Errorf("target %q matches that of none of the %d motifs searched for%s", r.Target, len(panel), r.narrowing())
	case len(motifs) == 0:
		return fmt.Errorf("motif %q matches none of the %d motifs searched for", r.Motif, len(panel))
	case r.When != "" && !slices.ContainsFunc(motifs, func(m tally.Motif) bool { return !tally.IsReference(m.Name, m.Site) }):
		return fmt.Errorf("motif %q matches only reference alleles, which are never findings", r.Motif)
	case r.MinProb > 0 && !slices.ContainsFunc(motifs, func(m tally.Motif) bool { return !m.ByPValue }):
		return option.Errorf("min_prob cannot apply to %q, whose hits have a p-value and no probability: remove it, or search with %v", cmp.Or(r.Target, r.Motif), option.Z)
	}
	for _, m := range motifs {
		if sizes[m.Target] < r.MinMotifs {
			return fmt.Errorf("min_motifs is %d, but target %q has only %d", r.MinMotifs, m.Target, sizes[m.Target])
		}
	}
	return nil
}

// Doubt returns a warning, or "", if the rule's glob takes the first alt of sites and leaves out their others.
func (r *Rule) Doubt(panel []tally.Motif) string {
	if !strings.ContainsAny(r.Motif, "*?[") {
		return ""
	}
	var leftOut []string
	for _, m := range panel {
		first := strings.TrimRight(m.Name, "0123456789")
		if m.Allele && first == m.Site+"_alt" && globMatches(r.Motif, first) && !globMatches(r.Motif, m.Name) {
			leftOut = append(leftOut, m.Name)
		}
	}
	if len(leftOut) == 0 {
		return ""
	}
	return fmt.Sprintf("motif %q leaves out %s, so no alert is raised for them: write %q, or use when: found", r.Motif, listOf(leftOut, 3), r.Motif+"*")
}

func (r *Rule) thresholds() tally.Thresholds {
	return tally.Thresholds{Reads: int64(r.MinReads), Fraction: r.MinFraction}
}

// withdraws reports whether further reads can resolve the rule's alerts. With a window, time does that.
func (r *Rule) withdraws() bool {
	if r.When != "" {
		return r.When != config.WhenRunEnded
	}
	return r.MinFraction > 0 && r.Within == 0
}

func (r *Rule) narrowing() string {
	if r.Motif == "" {
		return ""
	}
	return fmt.Sprintf(", given motif %q", r.Motif)
}

func (r *Rule) motifsIn(panel []tally.Motif) (motifs []tally.Motif) {
	for _, m := range panel {
		if globMatches(cmp.Or(r.Motif, "*"), m.Name) && (r.Target == "" || m.Target != "" && globMatches(r.Target, m.Target)) {
			motifs = append(motifs, m)
		}
	}
	return motifs
}

// counts reports whether a hit passes the rule's conditions on its probability and its sample.
func (r *Rule) counts(hit *tally.Hit) bool { return r.isProbable(hit.Prob) && r.hasSample(hit.Sample) }

func (r *Rule) isProbable(prob float64) bool {
	const tolerance = 1 - 1e-9 // as in the search, so that an exact tie counts
	return prob == 0 || prob >= r.MinProb*tolerance
}

func (r *Rule) hasSample(name string) bool { return r.Sample == "" || globMatches(r.Sample, name) }

// needsTally reports whether the rule must count reads beyond MinReads, because it may fire later than at that many.
func (r *Rule) needsTally() bool { return r.MinFraction > 0 || r.Target != "" }

func (r *Rule) rowKind() tally.Kind {
	if r.Target != "" {
		return tally.ByTarget
	}
	return tally.ByMotif
}

// scope returns the run under which the rule counts a run's reads.
func (r *Rule) scope(run string) string {
	if r.AcrossRuns {
		return ""
	}
	return clip(run)
}

// globMatches is [path.Match] for names that are not paths: '/' is an ordinary letter,
// and a name with brackets in it matches itself.
func globMatches(glob, name string) bool {
	matched, _ := path.Match(strings.ReplaceAll(glob, "/", "\x00"), strings.ReplaceAll(name, "/", "\x00"))
	return matched || glob == name
}

// revision changes with whatever changes the rule's decisions, and so not with the webhook. Revisions are stored, so a
// key counts only where it is used. AcrossRuns does not count, so that adding it repeats no alert.
func (r *Rule) revision() string {
	text := fmt.Sprintf("%q %q %q %d %g %d %d", r.Name, r.Motif, r.Sample, r.MinReads, r.MinProb, r.Within, r.Stall)
	if r.needsTally() {
		text += fmt.Sprintf(" %g %q %d", r.MinFraction, r.Target, r.MinMotifs)
	}
	return digest(text + r.When)
}

func digest(s string) string {
	sum := sha256.Sum256([]byte(s))
	return hex.EncodeToString(sum[:12])
}
