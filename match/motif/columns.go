package motif

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
)

// A table is rows of cells, and what has been worked out about its columns.
type table struct {
	// above are the titles and, last, the heading.
	above, rows []record
	heading     record
	// sequences are the columns to read, and unused the others that hold sequences.
	sequences, unused []int
	// site and target are the columns of those labels, or -1.
	site, target int
}

// A candidate is a column whose cells are mostly sequences.
type candidate struct {
	column, cells, letters int
	// shared says that some sequence has a neighbour in its row.
	shared bool
}

// The rows and columns that are looked at to decide what a column holds.
const (
	sampleRows = 200
	maxColumns = 100
)

func (t *table) findSequences() bool {
	candidates, begins := t.candidates(isNucleic), nearlyNucleic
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
	first := slices.IndexFunc(t.rows, func(r record) bool {
		cell := r.cell(column)
		// A peptide may come first in a list whose others happen to be all IUPAC codes.
		capitals := isWord(cell) && cell == strings.ToUpper(cell) && !slices.ContainsFunc(r.cells, isHeading)
		return (begins(cell) || capitals || nucleic && len(r.cells) == 1 && isNucleic(r.cells[0])) && !r.heads(column)
	})
	if t.above, t.rows = t.rows[:first], t.rows[first:]; first > 0 {
		t.heading = t.above[first-1]
	}
	if stated := t.heading.find(sequenceWords); stated >= 0 && t.heading.find(nameWords) >= 0 &&
		!slices.ContainsFunc(candidates, func(c candidate) bool { return c.column == stated }) {
		// Better to report what is wrong there than to search for the notes.
		t.sequences = []int{stated}
		return true
	}
	if unnamed := slices.DeleteFunc(slices.Clone(candidates), t.headedBy(nameWords)); len(unnamed) > 0 {
		candidates = unnamed
	}
	t.choose(candidates, slices.MaxFunc(candidates, longest).column, nucleic)
	return true
}

// choose takes the columns headed "sequence", or else the main one and any of real length beside it.
func (t *table) choose(candidates []candidate, main int, nucleic bool) {
	const realLength = 6
	isHeaded := t.headedBy(sequenceWords)
	anyHeaded := slices.ContainsFunc(candidates, isHeaded)
	for _, c := range candidates {
		// A column that repeats the sequence is its name.
		beside := nucleic && c.shared && c.letters >= realLength*c.cells && t.rows[0].cell(c.column) != t.rows[0].cell(main)
		switch {
		case isHeaded(c), !anyHeaded && (c.column == main || beside):
			t.sequences = append(t.sequences, c.column)
		case nucleic && c.column == main, beside:
			t.unused = append(t.unused, c.column)
		}
	}
}

// candidates returns the columns in which at least half of the cells, headings apart, pass a test.
func (t *table) candidates(passes func(string) bool) []candidate {
	var columns []candidate
	var filled []int
	for _, r := range t.rows[:min(len(t.rows), sampleRows)] {
		for column, cell := range r.cells[:min(len(r.cells), maxColumns)] {
			if column == len(columns) {
				columns, filled = append(columns, candidate{column: column}), append(filled, 0)
			}
			if cell == "" || r.heads(column) {
				continue
			}
			if filled[column]++; passes(cell) {
				columns[column].cells++
				columns[column].shared = columns[column].shared || len(r.cells) > 1
				columns[column].letters += len(tidy(cell))
			}
		}
	}
	return slices.DeleteFunc(columns, func(c candidate) bool { return c.cells == 0 || 2*c.cells < filled[c.column] })
}

// labelColumn returns the column with some heading, unless it holds sequences, as a restriction site or a CRISPR target may.
func (t *table) labelColumn(heading string) int {
	column := t.heading.find([]string{heading})
	if slices.Contains(t.sequences, column) || slices.Contains(t.unused, column) {
		return -1
	}
	return column
}

// groupsRows reports whether a column gives one site or target to different sequences, so that it cannot name them.
func (t *table) groupsRows(column int) bool {
	if column != t.site && column != t.target {
		return false
	}
	sequenceOf := make(map[string]string)
	return slices.ContainsFunc(t.rows, func(r record) bool {
		label, sequence := r.cell(column), r.cell(t.sequences[0])
		earlier, seen := sequenceOf[label]
		sequenceOf[label] = sequence
		return label != "" && seen && !strings.EqualFold(earlier, sequence)
	})
}

// nameColumn returns the column headed as a name, else the first of text, else one of
// numbers before the sequence, else -1.
func (t *table) nameColumn() int {
	var free []int
	for column := range max(len(t.heading.cells), len(t.rows[0].cells)) {
		if !slices.Contains(t.sequences, column) && !slices.Contains(t.unused, column) && !t.groupsRows(column) {
			free = append(free, column)
		}
	}
	for _, suits := range []func(column int) bool{
		func(column int) bool { return hasWord(t.heading.cell(column), nameWords[:2]) },
		func(column int) bool { return hasWord(t.heading.cell(column), nameWords) },
		func(column int) bool {
			return t.rows[0].cell(column) != "" && countNumbers(t.rows[0].cells[column:column+1]) == 0
		},
		func(column int) bool { return column < t.sequences[0] },
	} {
		if at := slices.IndexFunc(free, suits); at >= 0 {
			return free[at]
		}
	}
	return -1
}

// The words of headings. The first two of nameWords are the surest.
var (
	nameWords     = []string{"name", "names", "id", "label", "nom", "nombre"}
	sequenceWords = []string{"sequence", "sequences", "seq", "séquence", "sequenz", "secuencia"}
	otherWords    = []string{
		"motif", "motifs", "pattern", "patterns", "primer", "primers", "barcode", "barcodes", "oligo", "probe", "index", "adapter",
		"guide", "target", "site", "consensus", "peptide", "forward", "reverse", "strand", "dna", "rna",
	}
)

func (t *table) headedBy(words []string) func(candidate) bool {
	return func(c candidate) bool { return hasWord(t.heading.cell(c.column), words) }
}

// heads reports whether a cell is a heading, by its own words or by the company that it keeps.
func (r *record) heads(column int) bool {
	cell := r.cell(column)
	return isHeading(cell) || r.find(nameWords) >= 0 && (len(cell) <= len("tag") || r.find(sequenceWords) >= 0)
}

// find returns the first column whose whole cell is one of some words, or -1.
func (r *record) find(words []string) int {
	return slices.IndexFunc(r.cells[:min(len(r.cells), maxColumns)], func(cell string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(word, cell) })
	})
}

func isHeading(cell string) bool {
	return hasWord(cell, nameWords) || hasWord(cell, sequenceWords) || hasWord(cell, otherWords)
}

func hasWord(cell string, words []string) bool {
	for word := range strings.FieldsFuncSeq(strings.ToLower(cell), func(r rune) bool { return !unicode.IsLetter(r) }) {
		if slices.Contains(words, word) {
			return true
		}
	}
	return false
}

// isNucleic reports whether a cell is all bases and IUPAC codes.
func isNucleic(cell string) bool {
	letters := lettersOf(cell)
	return letters != "" && strings.Trim(letters, "ACGTURYSWKMBDHVNacgturyswkmbdhvn") == ""
}

// nearlyNucleic includes a mistyped sequence, which must not be passed over as a title.
func nearlyNucleic(cell string) bool {
	letters := tidy(cell)
	upper, lower := 0, 0
	for _, letter := range letters {
		if strings.ContainsRune("ACGTUN", letter) {
			upper++
		} else if strings.ContainsRune("acgtun", letter) {
			lower++
		}
	}
	return isNucleic(cell) || upper+lower >= 3 && (2*upper >= len(letters) || 4*(upper+lower) >= 3*len(letters))
}

// isWord reports whether a cell may be a sequence over another alphabet, such as protein.
func isWord(cell string) bool {
	if nearlyNucleic(cell) {
		return true
	}
	return cell != "" && !strings.ContainsFunc(cell, func(r rune) bool { return r > unicode.MaxASCII || !isLetter(byte(r)) }) &&
		(cell == strings.ToUpper(cell) || cell == strings.ToLower(cell))
}
