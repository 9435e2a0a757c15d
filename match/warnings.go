package match

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match/internal/lookalike"
	"github.com/motifwatch/motifwatch/match/motif"
)

// Warnings describes motifs that are valid but will probably not do what was meant.
func (m *Matcher) Warnings() []string {
	var all []string
	if m.options.Ends.total() > 0 && !slices.ContainsFunc(m.groups, func(g *group) bool { return g.options.Ends.total() > 0 }) {
		all = append(all, m.options.Wording.Sprintf("%v does not apply to variants or loci, and the panel has nothing else", option.Ends))
	}
	if m.options.Flanks != (Flanks{}) && !slices.ContainsFunc(m.groups, func(g *group) bool { return g.flanks != nil }) {
		all = append(all, m.options.Wording.Sprintf("%v does not apply to variants or loci, and the panel has nothing else", option.Flanks))
	}
	for _, g := range m.groups {
		all = append(all, g.warnOfStrayLetter(), g.warnOfEmptyColumns(), g.warnOfShortMatrices(), g.warnOfLookalikes(), g.warnOfCopies(), g.warnOfEqualRivals())
	}
	return slices.DeleteFunc(all, func(warning string) bool { return warning == "" })
}

func (g *group) warnOfStrayLetter() string {
	for i := range g.panel.Motifs {
		source := &g.panel.Motifs[i]
		if j := strayLetter(source.Sequence); j >= 0 {
			return fmt.Sprintf("motif %q looks like DNA, but %q at position %d is no IUPAC code, so DNA cannot be searched for it",
				source.Name, source.Sequence[j], j+1)
		}
	}
	if f := g.flanks; f != nil && strayLetter(f.Left+f.Right) >= 0 {
		return fmt.Sprintf("the flanks %s,%s look like DNA, but have a letter that is no IUPAC code, so DNA cannot be searched for them", f.Left, f.Right)
	}
	return ""
}

func (g *group) warnOfEmptyColumns() string {
	var names []string
	for i := range g.panel.Motifs {
		source := &g.panel.Motifs[i]
		if j := slices.IndexFunc(source.Counts, func(column []float64) bool { return slices.Max(column) == 0 }); j >= 0 {
			names = append(names, fmt.Sprintf("%s (position %d)", source.Name, j+1))
		}
	}
	if len(names) == 0 {
		return ""
	}
	return "a matrix column without counts is read as background, so it scores 0 for any letter: " + firstFew(names)
}

func (g *group) warnOfShortMatrices() string {
	var unreachable []string
	for i, table := range g.panel.Tables {
		if table != nil && table.Cutoff > table.Best {
			unreachable = append(unreachable, fmt.Sprintf("%s (%.2g at best)", g.panel.Motifs[i].Name, table.BestPValue))
		}
	}
	if len(unreachable) == 0 {
		return ""
	}
	return fmt.Sprintf("too short ever to reach the p-value %g, so never a hit: %s; raise the p-value or use z", g.options.PValue, firstFew(unreachable))
}

// warnOfLookalikes names two motifs that do not compete, although a read of one can be a hit of the other.
func (g *group) warnOfLookalikes() string {
	// A wrong base at Q15 costs a factor of 95. Every kind of read has enough such calls to mislead.
	const wrongBase = 95
	motifs := g.panel.Motifs
	if g.sites != nil && slices.Min(g.sites) == slices.Max(g.sites) {
		return ""
	}
	pair, found := lookalike.Find(g.withFlanks(), lookalike.Options{
		Gaps: g.options.Gaps, BothStrands: !g.options.ForwardOnly,
		Tolerated: func(i int) int { return g.options.Mismatches + int(math.Log(g.panel.Z[i])/math.Log(wrongBase)) },
		Matters: func(a, b int) bool {
			// Neighbouring variants share their flanks, and the motifs of a target mean the same thing.
			intended := motifs[a].Allele && motifs[b].Allele || motifs[a].Target != "" && motifs[a].Target == motifs[b].Target
			return !intended && !g.areRivals(a, b) && !g.isCopy(a) && !g.isCopy(b)
		},
	})
	if !found {
		return ""
	}
	advice := g.options.Wording.Sprintf("let the motifs compete with %v", option.Best)
	if g.options.Best {
		advice = g.options.Wording.Sprintf("give them one site, so that %v lets them compete", option.Best)
	}
	return fmt.Sprintf("%s, so at this threshold a read of one can be a hit of both; to tell them apart, %s", g.describePair(pair), advice)
}

func (g *group) warnOfEqualRivals() string {
	if g.sites == nil || g.options.MinConfidence < 0.5 {
		return ""
	}
	pair, found := lookalike.Find(g.withFlanks(), lookalike.Options{
		BothStrands: !g.options.ForwardOnly,
		Tolerated:   func(int) int { return g.options.Mismatches },
		Matters:     g.areRivals,
	})
	if !found {
		return ""
	}
	return g.describePair(pair) + " and compete, so at this threshold a read that fits both gives neither"
}

func (g *group) describePair(pair lookalike.Pair) string {
	relation := fmt.Sprintf("differ at only %d positions", pair.Differences)
	switch pair.Differences {
	case 0:
		relation = "match the same sequence"
	case 1:
		relation = "differ at only one position"
	}
	if pair.Opposite {
		relation += " (on opposite strands)"
	}
	return fmt.Sprintf("motifs %q and %q %s", g.panel.Motifs[pair.A].Name, g.panel.Motifs[pair.B].Name, relation)
}

// firstFew lists the first items and counts the rest.
func firstFew(items []string) string {
	const few = 5
	if len(items) <= few {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:few], ", "), len(items)-few)
}

// withFlanks returns the motifs as a read spells them.
func (g *group) withFlanks() []motif.Motif {
	if g.flanks == nil {
		return g.panel.Motifs
	}
	motifs := slices.Clone(g.panel.Motifs)
	for i := range motifs {
		if g.flanks.has(i) && motifs[i].Sequence != "" {
			motifs[i].Sequence = g.flanks.Left + motifs[i].Sequence + g.flanks.Right
		}
	}
	return motifs
}
