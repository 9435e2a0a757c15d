package motif

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
)

var errNoTable = errors.New("no motifs found: expected FASTA, a list or table with a column of sequences, or matrices")

// readTable reads one sequence a line, or names and sequences as a spreadsheet saves them.
// Content tells which column has the sequences, and a heading breaks ties. Rows above the
// first sequence are titles and the heading. Every later row must have a sequence.
// If several columns have them, as forward and reverse primers do, each gives a motif
// named name_heading.
func (f *file) readTable(text string) error {
	records, err := f.splitTable(text)
	if err != nil || len(records) == 0 {
		return err
	}
	t := table{rows: records, commented: f.commentedHeading}
	if err := t.place(&f.options); err != nil {
		return err
	}
	// Tables that were joined repeat their heading.
	t.rows = slices.DeleteFunc(t.rows, func(r record) bool { return slices.Equal(r.cells, t.heading.cells) })
	f.audit(&t)
	f.expect(len(t.rows))
	siteOf, targetOf := t.labelsOf(t.site), t.labelsOf(t.target)
	for i := range t.rows {
		r := &t.rows[i]
		if err := f.addRecord(&t, r, Motif{Site: siteOf(r), Target: targetOf(r)}); err != nil {
			return err
		}
	}
	return nil
}

// isBare reports whether a row is a sequence alone, which needs no column. A short one may be a name that lacks its sequence.
func (t *table) isBare(r *record) bool {
	return len(r.cells) == 1 && !isMissing(r.cells[0]) && (isSequence(r.cells[0]) || t.sequences[0] == 0 && isNucleic(r.cells[0]))
}

func (f *file) addRecord(t *table, r *record, head Motif) error {
	if t.isBare(r) {
		return f.addSequence(r.line, Motif{}, r.cells[0])
	}
	before := len(f.motifs)
	for i, column := range t.sequences {
		if isMissing(r.cell(column)) {
			continue
		}
		head.Name = r.cell(t.name)
		if head.Name != "" && len(t.sequences) > 1 {
			head.Name += "_" + cmp.Or(t.heading.cell(column), strconv.Itoa(i+1))
		}
		if err := f.addSequence(r.line, head, r.cell(column)); err != nil {
			return err
		}
	}
	if len(f.motifs) == before {
		return errorAt(r.line, "%s has no sequence in column %d: give it one, or start the line with #", quote(cmp.Or(r.cells...)), t.sequences[0]+1)
	}
	return nil
}

// addSequence adds the motifs of a sequence, with the name, site and target of head.
func (f *file) addSequence(line int, head Motif, sequence string) error {
	motifs, err := ParseAll(head.Name, sequence, func(message string) { f.warnOnce("sugar", "line %d: %s", line, message) })
	if err != nil {
		return errorAt(line, "%w", err)
	}
	for _, m := range motifs {
		m.Site, m.Target = cmp.Or(head.Site, m.Site), head.Target
		if err := f.add(line, m); err != nil {
			return err
		}
	}
	return nil
}
