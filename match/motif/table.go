package motif

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
)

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
	t := table{rows: records}
	if !t.findSequences() {
		return errors.New("no motifs found: expected FASTA, a list or table with a column of sequences, or matrices")
	}
	for i, title := range t.above {
		if i < len(t.above)-1 || !slices.ContainsFunc(title.cells, isHeading) {
			f.warn("line %d: passed over %s as a title", title.line, quote(cmp.Or(title.cells...)))
		}
	}
	for _, column := range t.unused {
		f.warn("passed over the sequences under %s", quote(t.heading.cell(column)))
	}
	f.expect(len(t.rows))
	t.site, t.target = t.labelColumn("site"), t.labelColumn("target")
	names := t.nameColumn()
	for i := range t.rows {
		if err := f.addRecord(&t, &t.rows[i], names); err != nil {
			return err
		}
	}
	return nil
}

func (f *file) addRecord(t *table, r *record, names int) error {
	if len(r.cells) == 1 && isNucleic(r.cells[0]) {
		return f.addSequence(r.line, Motif{}, r.cells[0])
	}
	before := len(f.motifs)
	for i, column := range t.sequences {
		name, sequence := r.cell(names), r.cell(column)
		if sequence == "" {
			continue
		}
		if name != "" && len(t.sequences) > 1 {
			name += "_" + cmp.Or(t.heading.cell(column), strconv.Itoa(i+1))
		}
		if err := f.addSequence(r.line, Motif{Name: name, Site: r.cell(t.site), Target: r.cell(t.target)}, sequence); err != nil {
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
	motifs, err := ParseAll(head.Name, sequence)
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
