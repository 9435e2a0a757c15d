package motif

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/service/option"
)

// audit keeps the promise that every row, and every cell that looks like a sequence, is either read or named.
// It looks at all of a table after its columns have been chosen, so it holds however the guess went.
func (f *file) audit(t *table) {
	guessed := len(f.options.Columns.Sequences) == 0
	for i, title := range t.above {
		known := slices.ContainsFunc(title.cells, isHeading) || title.find(f.options.Columns.all()) >= 0
		if sequence := slices.IndexFunc(title.cells, looksLikeSequence); sequence >= 0 {
			f.warn("line %d: passed over %s, which is above the table; start the line with # if that is right", title.line, quote(title.cells[sequence]))
		} else if i < len(t.above)-1 || !known {
			f.warn("line %d: passed over %s as a title", title.line, quote(cmp.Or(title.cells...)))
		}
	}
	if !guessed {
		return // Whoever names the columns means to leave the others out.
	}
	passedOver := make(map[int][]*record)
	for i := range t.rows {
		for column := range t.rows[i].cells {
			if r := &t.rows[i]; t.passesOver(r, column, &f.options.Columns) {
				passedOver[column] = append(passedOver[column], r)
			}
		}
	}
	advice := f.options.Wording.Sprintf("say which columns to read with %v", option.SequenceColumns)
	for _, column := range slices.Sorted(maps.Keys(passedOver)) {
		f.warn("passed over the sequences %s: %s; %s", t.describe(column), examples(passedOver[column], column), advice)
	}
	t.unsure = cmp.Or(t.unsure, t.oddOneOut())
	if t.unsure != "" {
		var read []string
		for _, column := range t.sequences {
			read = append(read, t.describe(column))
		}
		f.warn("took the sequences to be %s, but %s; %s", strings.Join(read, " and "), t.unsure, advice)
	}
}

// oddOneOut describes a cell that will be read but is nothing like the long sequences around it, as in a row that has slipped sideways.
func (t *table) oddOneOut() (odd string) {
	long := false
	for i := range t.rows {
		long = long || slices.ContainsFunc(t.rows[i].cells, isLongSequence)
		for _, column := range t.sequences {
			cell := t.rows[i].cell(column)
			if odd == "" && !isMissing(cell) && !isSequence(cell) {
				odd = fmt.Sprintf("%s on line %d is unlike the others", quote(cell), t.rows[i].line)
			}
		}
	}
	if !long {
		return ""
	}
	return odd
}

func looksLikeSequence(cell string) bool {
	return len(cell) >= realLength && (hasBaseRun(cell) || isSequence(cell) && nearlyPlain(lettersOf(cell)))
}

// nearlyPlain tells degenerate DNA from words and gene names, such as "standard" and BCKDHA, whose letters happen to be IUPAC codes.
func nearlyPlain(letters string) bool {
	codes := strings.Map(func(r rune) rune {
		if strings.ContainsRune("ACGTUNacgtun", r) {
			return -1
		}
		return r
	}, letters)
	return len(letters) >= baseRun || 3*len(codes) < len(letters)
}

// passesOver reports whether a cell looks like a sequence that its row does not give.
func (t *table) passesOver(r *record, column int, stated *TableColumns) bool {
	cell := r.cells[column]
	switch {
	case slices.Contains(t.sequences, column), t.isBare(r), isMissing(cell):
		return false
	case !slices.Contains(t.unused, column) && !looksLikeSequence(cell):
		return false
	case column == t.name && (stated.Name != "" || !isLongSequence(cell)),
		column == t.site && stated.Site != "", column == t.target && stated.Target != "":
		return false
	}
	return !slices.ContainsFunc(t.sequences, func(read int) bool { return strings.EqualFold(r.cell(read), cell) })
}

func examples(rows []*record, column int) string {
	const most = 5
	var listed []string
	for _, r := range rows[:min(len(rows), most)] {
		listed = append(listed, fmt.Sprintf("%s on line %d", quote(r.cells[column]), r.line))
	}
	if len(rows) > most {
		listed = append(listed, fmt.Sprintf("and %d more", len(rows)-most))
	}
	return strings.Join(listed, ", ")
}
