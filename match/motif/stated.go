package motif

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// TableColumns say which columns of a table hold what, each by its heading or its number from 1. What is left empty is guessed.
type TableColumns struct {
	// Sequences may be several, such as a forward and a reverse primer.
	Sequences          []string
	Name, Site, Target string
}

func (c *TableColumns) all() []string {
	return slices.DeleteFunc(append([]string{c.Name, c.Site, c.Target}, c.Sequences...), func(column string) bool { return column == "" })
}

// place finds the heading and every column, as they are stated or else by guessing.
func (t *table) place(o *Options) error {
	stated := &o.Columns
	if len(stated.Sequences) == 0 && !t.findSequences() {
		return errNoTable
	}
	if len(stated.Sequences) > 0 {
		t.findStatedHeading(stated)
	}
	var err error
	resolve := func(column string, guess func() int) int {
		if column == "" {
			return guess()
		}
		index, failure := t.resolve(column)
		err = cmp.Or(err, failure)
		return index
	}
	for _, column := range stated.Sequences {
		t.sequences = append(t.sequences, resolve(column, func() int { return 0 }))
	}
	if err != nil || len(t.rows) == 0 {
		return cmp.Or(err, errNoTable)
	}
	t.site = resolve(stated.Site, func() int { return t.labelColumn("site") })
	t.target = resolve(stated.Target, func() int {
		if column := t.labelColumn("target"); column >= 0 {
			return column
		}
		return t.geneColumn()
	})
	t.name = resolve(stated.Name, func() int { return t.nameColumn(o.NumberRepeats) })
	if len(stated.Sequences) == 0 && len(t.sequences) > 1 {
		// A column that the user calls a label is none of the sequences, whatever it looks like.
		if others := slices.DeleteFunc(slices.Clone(t.sequences), t.isLabel); len(others) > 0 {
			t.sequences = others
		}
	}
	return err
}

func (t *table) isLabel(column int) bool {
	return column == t.name || column == t.site || column == t.target
}

// findStatedHeading takes the row that has a stated heading. Where columns go by number, it takes the row before the first sequence.
func (t *table) findStatedHeading(stated *TableColumns) {
	sample := t.rows[:min(len(t.rows), sampleRows)]
	headings := slices.DeleteFunc(stated.all(), func(column string) bool { return strings.Trim(column, "0123456789") == "" })
	if at := slices.IndexFunc(sample, func(r record) bool { return r.find(headings) >= 0 }); at >= 0 {
		t.startAt(at + 1)
		return
	}
	t.startAt(max(slices.IndexFunc(sample, func(r record) bool {
		return slices.ContainsFunc(stated.Sequences, func(column string) bool {
			index, err := t.resolve(column)
			return err == nil && isWord(r.cell(index)) && !r.heads(index) || err != nil && slices.ContainsFunc(r.cells, isSequence)
		})
	}), 0))
}

// resolve returns the index of a column. A heading wins over a number.
func (t *table) resolve(column string) (int, error) {
	for _, heading := range []*record{&t.heading, &t.commented} {
		if index := slices.IndexFunc(heading.cells, func(cell string) bool { return strings.EqualFold(cell, trim(column)) }); index >= 0 {
			return index, nil
		}
	}
	number, err := strconv.Atoi(column)
	if err == nil && number >= 1 && slices.ContainsFunc(t.rows, func(r record) bool { return len(r.cells) >= number }) {
		return number - 1, nil
	}
	if len(t.heading.cells) == 0 {
		return -1, fmt.Errorf("there is no column %s, and no heading: give the number of a column, from 1", quote(column))
	}
	return -1, errorAt(t.heading.line, "there is no column %s: the headings are %.200q", quote(column), strings.Join(t.heading.cells, ", "))
}

// describe names a column in a message.
func (t *table) describe(column int) string {
	if heading := t.heading.cell(column); heading != "" {
		return fmt.Sprintf("under %s (column %d)", quote(heading), column+1)
	}
	return fmt.Sprintf("in column %d", column+1)
}
