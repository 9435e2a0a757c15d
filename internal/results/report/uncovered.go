package report

import (
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// namedGaps is how many gaps a line names. The WHO's tuberculosis catalogue has about 65 genes.
const namedGaps = 80

// Uncovered is what is not covered in a sample, in words.
type Uncovered struct {
	// Amount is "3 of 10 sites", or empty if the sample is covered.
	Amount string `json:"amount"`
	// All says that nothing at all is covered. Otherwise Lines say what is not.
	All   bool     `json:"all"`
	Lines []string `json:"lines,omitempty"`
}

func (r *Report) uncovered(sample tally.Sample) (u Uncovered) {
	own := r.Table.Uncovered(sample, r.Least)
	var amounts []string
	for _, kind := range [...]tally.Kind{tally.BySite, tally.ByTarget, tally.ByMotif} {
		sum := tally.Gap{Kind: kind, Of: r.Table.Columns(kind)}
		for _, gap := range own.Gaps {
			if gap.Kind == kind {
				sum.Count += gap.Count
			}
			// Only the motifs without a site or a target are judged by themselves.
			if gap.Kind == tally.ByMotif && kind == tally.ByMotif {
				sum.Of = gap.Of
			}
		}
		if sum.Count > 0 {
			amounts = append(amounts, sum.Share())
		}
	}
	u.Amount, u.All = strings.Join(amounts, " and "), own.Count > 0 && own.Count == own.Of
	if !u.All {
		u.Lines = gapLines(own.Gaps)
	}
	return u
}

// gapLines sets the genes that have no covered site apart from those that have some, since only the latter need figures.
func gapLines(gaps []tally.Gap) (lines []string) {
	var named, whole, part []string
	for _, gap := range gaps {
		switch {
		case gap.Gene == "" || gap.Count == len(gap.Names):
			named = append(named, gap.String())
		case gap.Count == gap.Of:
			whole = append(whole, gap.Gene)
		default:
			part = append(part, gap.String())
		}
	}
	add := func(lead string, names []string) {
		if len(names) > 0 {
			lines = append(lines, lead+listed(names, len(names), namedGaps))
		}
	}
	// A reader looks a gene up by its name.
	for _, genes := range [...][]string{whole, part} {
		slices.SortFunc(genes, func(a, b string) int { return strings.Compare(strings.ToLower(a), strings.ToLower(b)) })
	}
	add("All of: ", whole)
	add("Part of: ", part)
	if len(lines) > 0 {
		add("Also: ", named)
	} else {
		add("", named)
	}
	return lines
}
