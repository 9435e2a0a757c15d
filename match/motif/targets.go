package motif

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/decode/textfile"
)

// AssignTargets reads a table of two columns, a sequence's name and its target, and sets the targets of those motifs.
// A name may lack its version, as NC_045512 does, or be a target that the motifs have already. Only Warn is used of the options.
func AssignTargets(motifs []Motif, r io.Reader, fileName string, o Options) error {
	f := &file{name: fileName, options: o}
	rows, err := f.readTargetRows(r)
	if err == nil {
		err = f.assign(motifs, rows)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", fileName, err)
	}
	return nil
}

// readTargetRows returns rows of a name and a target. Other columns may follow, and a heading may put the target first.
func (f *file) readTargetRows(r io.Reader) (rows []record, err error) {
	plain, err := textfile.Open(r, f.warnText)
	if err != nil {
		return nil, err
	}
	defer plain.Close()
	text, err := f.decode(plain)
	if err != nil {
		return nil, err
	}
	// Bars are part of many names.
	delimiter := textfile.Delimiter(strings.ReplaceAll(text, "|", "_"))
	err = textfile.EachCells(text, delimiter, func(line int, cells []string) error {
		if textfile.IsRemark(cells[0]) || len(rows) == 0 && (len(cells) == 1 || cells[1] == "") {
			return nil
		}
		if delimiter == 0 {
			cells = []string{cells[0], strings.Join(cells[1:], " ")}
		}
		rows = append(rows, record{line, cells})
		return f.countCells(line, max(len(cells), 4))
	})
	if err == nil && len(rows) == 0 {
		err = errors.New("expected two columns: a sequence's name and its target")
	}
	return rows, err
}

func (f *file) assign(motifs []Motif, rows []record) error {
	nameColumn, targetColumn := 0, 1
	headed := rows[0].find([]string{"target", "group"})
	if headed >= 0 {
		rows, targetColumn = rows[1:], headed
	}
	if headed == 0 {
		nameColumn = 1
	}
	nameOf := func(r *record) string { return strings.TrimPrefix(r.cell(nameColumn), ">") }
	byName := make(map[string]*record, len(rows))
	for i := range rows {
		r := &rows[i]
		earlier := byName[nameOf(r)]
		switch {
		case nameOf(r) == "" || r.cell(targetColumn) == "":
			return errorAt(r.line, "a row needs a sequence's name and its target")
		case earlier != nil && earlier.cell(targetColumn) != r.cell(targetColumn):
			return errorAt(r.line, "%s has another target on line %d", quote(nameOf(r)), earlier.line)
		}
		byName[nameOf(r)] = r
	}
	used := map[string]bool{}
	for i := range motifs {
		m := &motifs[i]
		unversioned, _, _ := strings.Cut(m.Name, ".")
		for _, name := range []string{m.Target, unversioned, m.Name} {
			if r := byName[name]; r != nil {
				m.Target, used[name] = r.cell(targetColumn), true
			}
		}
	}
	if len(rows) > 0 && isHeading(nameOf(&rows[0])) {
		used[nameOf(&rows[0])] = true
	}
	unknown := slices.DeleteFunc(rows, func(r record) bool { return used[nameOf(&r)] })
	if len(unknown) > 0 {
		listed := make([]*record, len(unknown))
		for i := range unknown {
			listed[i] = &unknown[i]
		}
		f.warn("no sequence has the name %s", examples(listed, nameColumn))
	}
	return nil
}
