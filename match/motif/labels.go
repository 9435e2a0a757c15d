package motif

import (
	"cmp"
	"slices"
	"strings"
)

// labelColumn returns the column with some heading, unless it holds sequences, as a restriction site or a CRISPR target may.
func (t *table) labelColumn(heading string) int {
	column := max(t.heading.find([]string{heading}), t.commented.find([]string{heading}))
	if t.holdsSequences(column) {
		return -1
	}
	return column
}

// geneColumn returns the third column of a guide library in MAGeCK's layout, which is name, sequence and gene, or -1.
// Without a heading, genes are known by being text, of which there are several, and some have several guides.
func (t *table) geneColumn() int {
	const column = 2
	if !slices.Equal(t.sequences, []int{1}) || t.holdsSequences(column) || len(t.rows[0].cells) <= column || cmp.Or(t.rows[0].cells[column+1:]...) != "" {
		return -1
	}
	if heading := cmp.Or(t.heading.cell(column), t.commented.cell(column)); heading != "" {
		if hasWord(heading, []string{"gene"}) {
			return column
		}
		return -1
	}
	genes := map[string]bool{}
	for i := range t.rows {
		gene := t.rows[i].cell(column)
		if gene == "" || len(t.rows[i].cell(1)) < 17 || len(t.rows[i].cell(1)) > 25 {
			return -1
		}
		genes[gene] = true
	}
	// Strands and other codes of one letter are no genes, though one gene among many may be named T.
	if !slices.ContainsFunc(t.rows, func(r record) bool { return len(r.cell(column)) > 1 }) {
		return -1
	}
	if len(genes) < 2 || len(genes) == len(t.rows) || countNumbers(t.rows[0].cells[column:]) > 0 {
		return -1
	}
	return column
}

func (t *table) holdsSequences(column int) bool {
	return slices.Contains(t.sequences, column) || slices.Contains(t.unused, column)
}

// nameColumn returns the column headed as a name, else the first of text, else one of numbers before
// the sequence, else -1. It passes over those whose values repeat, unless repeats are welcome.
func (t *table) nameColumn(repeats bool) int {
	var ranked []int
	for _, suits := range []func(column int) bool{
		func(column int) bool { return hasWord(t.heading.cell(column), nameWords[:2]) },
		func(column int) bool { return hasWord(t.heading.cell(column), nameWords) },
		func(column int) bool {
			return t.rows[0].cell(column) != "" && countNumbers(t.rows[0].cells[column:column+1]) == 0
		},
		func(column int) bool { return column < t.sequences[0] },
	} {
		for column := range min(max(len(t.heading.cells), len(t.rows[0].cells)), maxColumns) {
			if !t.holdsSequences(column) && suits(column) && !slices.Contains(ranked, column) {
				ranked = append(ranked, column)
			}
		}
	}
	// A repeat under the very heading "name" is a mistake to report, and no reason to name motifs by their wells.
	stated := t.heading.find(nameWords[:1]) >= 0
	for i, column := range ranked {
		if i > 0 && stated && !hasWord(t.heading.cell(column), nameWords) {
			break
		}
		if i == 0 && repeats || t.isUnique(column, i > 0) {
			return column
		}
	}
	if len(ranked) == 0 || ranked[0] == t.site || ranked[0] == t.target {
		return -1
	}
	return ranked[0]
}

// isUnique reports whether rows with different sequences have different values in a column, and if asked, whether all have one.
func (t *table) isUnique(column int, full bool) bool {
	earlier := make(map[string]*record, len(t.rows))
	for i := range t.rows {
		r := &t.rows[i]
		value := r.cell(column)
		other, seen := earlier[value]
		if value == "" && full || value != "" && seen && slices.ContainsFunc(t.sequences, func(c int) bool {
			return !strings.EqualFold(r.cell(c), other.cell(c)) && r.cell(c) != "" && other.cell(c) != ""
		}) {
			return false
		}
		earlier[value] = r
	}
	return true
}

// labelsOf returns the function that reads a column of sites or targets. Beside influenza's HA, NA is a gene and not a missing value.
func (t *table) labelsOf(column int) func(*record) string {
	influenza := column >= 0 && slices.ContainsFunc(t.rows, func(r record) bool { return r.cell(column) == "HA" })
	return func(r *record) string {
		if label := r.cell(column); !isMissing(label) || influenza && label == "NA" {
			return label
		}
		return ""
	}
}
