package motif

import (
	"cmp"
	"slices"
	"strings"
)

// A table is rows of cells, and what has been worked out about its columns.
type table struct {
	// above are the titles and, last, the heading. commented is a heading that starts with #.
	above, rows        []record
	heading, commented record
	// sequences are the columns to read, and unused the others that hold sequences.
	sequences, unused []int
	// These are the columns of each motif's labels, or -1.
	name, site, target int
	// unsure says why the sequences may be in another column, if they may.
	unsure string
}

// A candidate is a column whose cells are mostly sequences.
type candidate struct {
	column, cells, letters int
	// shared says that some sequence has a neighbour in its row.
	shared bool
}

func (c candidate) isReal() bool { return c.letters >= realLength*c.cells }

// The rows and columns that are looked at to decide what a column holds.
const (
	sampleRows = 200
	maxColumns = 100
)

// findSequences guesses the heading and the columns to read.
func (t *table) findSequences() bool {
	candidates, begins := t.candidates(isNucleic), nearlyNucleic
	if !slices.ContainsFunc(candidates, candidate.isReal) {
		// Better to refuse sequences in an unknown notation than to read a column such as STD in their place.
		if strange := t.candidates(hasBaseRun); len(strange) > 0 {
			candidates, begins = strange, hasBaseRun
		}
	}
	// Names such as A and B are IUPAC codes too.
	nucleic := slices.ContainsFunc(candidates, func(c candidate) bool { return c.letters >= 3*c.cells })
	if !nucleic {
		candidates, begins = t.candidates(isWord), isWord
	}
	if len(candidates) == 0 {
		return false
	}
	longest := func(a, b candidate) int { return cmp.Or(a.letters-b.letters, a.column-b.column) }
	column := slices.MaxFunc(candidates, longest).column
	t.startAt(slices.IndexFunc(t.rows, func(r record) bool {
		cell := r.cell(column)
		// A peptide may come first in a list whose others happen to be all IUPAC codes.
		capitals := isWord(cell) && cell == strings.ToUpper(cell) && !slices.ContainsFunc(r.cells, isHeading)
		beside := slices.ContainsFunc(candidates, func(c candidate) bool { return c.isReal() && isSequence(r.cell(c.column)) && !r.heads(c.column) })
		return (begins(cell) || capitals || nucleic && (beside || len(r.cells) == 1 && isNucleic(r.cells[0]))) && !r.heads(column)
	}))
	if stated := t.heading.find(sequenceWords); stated >= 0 && t.heading.find(nameWords) >= 0 &&
		!slices.ContainsFunc(candidates, func(c candidate) bool { return c.column == stated }) {
		// Better to report what is wrong there than to search for the notes.
		t.sequences = []int{stated}
		return true
	}
	if unnamed := slices.DeleteFunc(slices.Clone(candidates), t.headedBy(nameWords)); len(unnamed) > 0 {
		candidates = unnamed
	}
	t.choose(candidates, slices.MaxFunc(candidates, longest), nucleic)
	return true
}

func (t *table) startAt(first int) {
	t.above, t.rows = t.rows[:first], t.rows[first:]
	if first > 0 {
		t.heading = t.above[first-1]
	}
}

// choose takes the columns headed "sequence", or else the main one and any of real length beside it.
func (t *table) choose(candidates []candidate, main candidate, nucleic bool) {
	isHeaded := func(c candidate) bool { return t.headedBy(sequenceWords)(c) && !t.headedBy(surroundingWords)(c) }
	anyHeaded := slices.ContainsFunc(candidates, isHeaded)
	for _, c := range candidates {
		// A column that repeats the sequence is its name.
		beside := nucleic && c.shared && c.isReal() && t.rows[0].cell(c.column) != t.rows[0].cell(main.column)
		switch {
		case isHeaded(c), !anyHeaded && (c == main || beside):
			t.sequences = append(t.sequences, c.column)
		case nucleic && c == main, beside, t.headedBy(sequenceWords)(c):
			t.unused = append(t.unused, c.column)
		}
	}
	first := &t.rows[0]
	for _, outer := range t.sequences {
		for _, inner := range t.sequences {
			if a, b := first.cell(outer), first.cell(inner); len(a) > len(b) && !isMissing(b) && strings.Contains(a, b) {
				t.unsure = "one holds the other"
			}
		}
	}
	if !main.isReal() && !isHeading(t.heading.cell(main.column)) && len(first.cells) > 2 {
		t.unsure = "its cells are short, and have no heading that says so"
	}
}

// candidates returns the columns in which at least half of the cells, apart from headings and missing values, pass a test.
func (t *table) candidates(passes func(string) bool) []candidate {
	var columns []candidate
	var filled []int
	for _, r := range t.rows[:min(len(t.rows), sampleRows)] {
		for column, cell := range r.cells[:min(len(r.cells), maxColumns)] {
			if column == len(columns) {
				columns, filled = append(columns, candidate{column: column}), append(filled, 0)
			}
			if isMissing(cell) || r.heads(column) {
				continue
			}
			filled[column]++
			if passes(cell) {
				columns[column].cells++
				columns[column].shared = columns[column].shared || len(r.cells) > 1
				columns[column].letters += len(lettersOf(cell))
			}
		}
	}
	return slices.DeleteFunc(columns, func(c candidate) bool { return c.cells == 0 || 2*c.cells < filled[c.column] })
}

func (t *table) headedBy(words []string) func(candidate) bool {
	return func(c candidate) bool { return hasWord(t.heading.cell(c.column), words) }
}

// heads reports whether a cell is a heading, by its own words or by the company that it keeps.
func (r *record) heads(column int) bool {
	cell := r.cell(column)
	return isHeading(cell) && !hasBaseRun(cell) || r.find(nameWords) >= 0 && (len(cell) <= len("tag") || r.find(sequenceWords) >= 0)
}

// find returns the first column whose whole cell is one of some words, or -1.
func (r *record) find(words []string) int {
	return slices.IndexFunc(r.cells[:min(len(r.cells), maxColumns)], func(cell string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(word, cell) })
	})
}
