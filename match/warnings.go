package match

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match/internal/lookalike"
)

// Warnings describes motifs that are valid but will probably not do what was meant.
func (m *Matcher) Warnings() []string {
	all := []string{m.warnOfStrayLetter(), m.warnOfEmptyColumns(), m.warnOfShortMatrices(), m.warnOfLookalikes(), m.warnOfEqualRivals()}
	return slices.DeleteFunc(all, func(warning string) bool { return warning == "" })
}

func (m *Matcher) warnOfStrayLetter() string {
	for i := range m.panel.Motifs {
		source := &m.panel.Motifs[i]
		if j := strayLetter(source.Sequence); j >= 0 {
			return fmt.Sprintf("motif %q looks like DNA, but %q at position %d is no IUPAC code, so DNA cannot be searched for it",
				source.Name, source.Sequence[j], j+1)
		}
	}
	return ""
}

func (m *Matcher) warnOfEmptyColumns() string {
	var names []string
	for i := range m.panel.Motifs {
		source := &m.panel.Motifs[i]
		if j := slices.IndexFunc(source.Counts, func(column []float64) bool { return slices.Max(column) == 0 }); j >= 0 {
			names = append(names, fmt.Sprintf("%s (position %d)", source.Name, j+1))
		}
	}
	if len(names) == 0 {
		return ""
	}
	return "a matrix column without counts is read as background, so it scores 0 for any letter: " + firstFew(names)
}

func (m *Matcher) warnOfShortMatrices() string {
	var unreachable []string
	for i, table := range m.panel.Tables {
		if table != nil && table.Cutoff > table.Best {
			unreachable = append(unreachable, fmt.Sprintf("%s (%.2g at best)", m.panel.Motifs[i].Name, table.BestPValue))
		}
	}
	if len(unreachable) == 0 {
		return ""
	}
	return fmt.Sprintf("too short ever to reach the p-value %g, so never a hit: %s; raise the p-value or use z", m.options.PValue, firstFew(unreachable))
}

// warnOfLookalikes names two motifs that do not compete, although a read of one can be a hit of the other.
func (m *Matcher) warnOfLookalikes() string {
	// A wrong base at Q15 costs a factor of 95. Every kind of read has enough such calls to mislead.
	const wrongBase = 95
	motifs := m.panel.Motifs
	if m.sites != nil && slices.Min(m.sites) == slices.Max(m.sites) {
		return ""
	}
	pair, found := lookalike.Find(motifs, lookalike.Options{
		Gaps: m.options.Gaps, BothStrands: !m.options.ForwardOnly,
		Tolerated: func(i int) int { return m.options.Mismatches + int(math.Log(m.panel.Z[i])/math.Log(wrongBase)) },
		Matters: func(a, b int) bool {
			// Neighbouring variants share their flanks, and the motifs of a target mean the same thing.
			intended := motifs[a].Allele && motifs[b].Allele || motifs[a].Target != "" && motifs[a].Target == motifs[b].Target
			return !intended && !m.areRivals(a, b)
		},
	})
	if !found {
		return ""
	}
	advice := m.options.Wording.Sprintf("let the motifs compete with %v", option.Best)
	if m.options.Best {
		advice = m.options.Wording.Sprintf("give them one site, so that %v lets them compete", option.Best)
	}
	return fmt.Sprintf("%s, so at this threshold a read of one can be a hit of both; to tell them apart, %s", m.describePair(pair), advice)
}

func (m *Matcher) warnOfEqualRivals() string {
	if m.sites == nil || m.options.MinConfidence < 0.5 {
		return ""
	}
	pair, found := lookalike.Find(m.panel.Motifs, lookalike.Options{
		BothStrands: !m.options.ForwardOnly,
		Tolerated:   func(int) int { return m.options.Mismatches },
		Matters:     m.areRivals,
	})
	if !found {
		return ""
	}
	return m.describePair(pair) + " and compete, so at this threshold a read that fits both gives neither"
}

func (m *Matcher) describePair(pair lookalike.Pair) string {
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
	return fmt.Sprintf("motifs %q and %q %s", m.panel.Motifs[pair.A].Name, m.panel.Motifs[pair.B].Name, relation)
}

// firstFew lists the first items and counts the rest.
func firstFew(items []string) string {
	const few = 5
	if len(items) <= few {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:few], ", "), len(items)-few)
}
