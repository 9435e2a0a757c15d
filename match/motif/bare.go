package motif

import (
	"cmp"
	"strings"
)

// readMatrices reads JASPAR, HOMER, Cluster-Buster, CIS-BP and the many dialects of bare
// matrices, which are all made of these lines:
//
//	>MA0004.1 Arnt       a name, which is the first word
//	Motif M1734          a name too: Motif, else Gene, else the first word of any other text
//	Pos A C G T          a heading: each row below is a position, perhaps numbered
//	base 1 2 3           a heading of positions, which is passed over
//	A [ 4 19 0 ]         a row for one letter; brackets, bars and colons are decoration
//	4 16 0 0             a row without a label: the shape tells the layout
//	Ent= 1.2 0.2 1.7     a summary below labelled rows, which is passed over
//	# comment
//
// A matrix ends at a name, heading, comment or repeated label. One that has no name,
// heading or labels ends at a blank line too.
func (f *file) readMatrices(text string) error {
	r := bareReader{file: f}
	for number, line := range lines(text) {
		if err := r.readLine(number, line); err != nil {
			return err
		}
	}
	if err := r.finish(); err != nil {
		return err
	}
	if r.current.name != "" {
		f.warn("line %d: passed over %s, which has no matrix below it", r.current.start, quote(r.current.name))
	}
	if err := f.settleLayouts(r.matrices); err != nil {
		return err
	}
	for i := range r.matrices {
		if err := f.addMatrix(&r.matrices[i]); err != nil {
			return err
		}
	}
	return nil
}

// How surely a line names a matrix.
const (
	byText = iota + 1
	byGene
	byMotif
	byHeader
)

type bareReader struct {
	*file
	matrices []matrix
	current  matrix
	naming   int
	// blank says that the line before was.
	blank bool
}

func (r *bareReader) readLine(number int, line string) error {
	words := splitRow(line)
	afterBlank := r.blank
	r.blank = len(words) == 0
	m := &r.current
	line = strings.TrimLeft(line, `"`)
	switch {
	case len(words) == 0, line == "//":
		return nil
	case line[0] == '#' && (len(m.rows) == 0 || m.layout == Rows):
		return nil
	case line[0] == '#':
		return r.finish()
	case line[0] == '>':
		return r.readHeader(number, line[1:])
	}
	if letters := headingLetters(words); letters != "" {
		return r.readHeading(number, letters, len(words) > len(letters))
	}
	if _, numeric := parseNumber(words[0]); numeric {
		return r.readUnlabelled(number, words, afterBlank)
	}
	isEmptyRow := len(words) == 1 && strings.HasSuffix(line, "]")
	if isLabel(words[0]) && (isEmptyRow || countNumbers(words) > 0) {
		return r.readLabelled(number, words)
	}
	return r.readText(number, words, afterBlank)
}

func (r *bareReader) readHeader(number int, header string) error {
	if err := r.finish(); err != nil {
		return err
	}
	// A spreadsheet leaves quotes and empty cells.
	name, _ := firstWord(strings.TrimRight(strings.ReplaceAll(header, `"`, " "), ",; "))
	r.current, r.naming = matrix{name: name, start: number}, byHeader
	if fields := strings.Fields(header); len(fields) >= 3 && isNucleic(name) && countNumbers(fields[2:3]) == 1 {
		r.current.layout = Columns // HOMER: consensus, name, threshold
	}
	return nil
}

// headingLetters returns the letters of a heading such as "A C G T" or "Pos A C G T", or "".
func headingLetters(words []string) string {
	return cmp.Or(letterHeading(words), letterHeading(words[min(1, len(words)):]))
}

func (r *bareReader) readHeading(number int, letters string, numbered bool) error {
	if err := r.finishRows(); err != nil {
		return err
	}
	m := &r.current
	m.letters, m.layout, m.start, m.numbered = letters, Columns, cmp.Or(m.start, number), numbered
	return nil
}

func (r *bareReader) readUnlabelled(number int, words []string, afterBlank bool) error {
	m := &r.current
	switch {
	case m.layout == Rows && !afterBlank:
		return m.errorAt(number, "has no letter at the start of this row")
	case m.layout == Rows:
		if err := r.finish(); err != nil {
			return err
		}
	case afterBlank && r.naming == 0 && m.letters == "" && len(m.rows) > 1:
		r.warn("line %d: took the blank line above as the start of another matrix", number)
		if err := r.finish(); err != nil {
			return err
		}
	}
	m.start = cmp.Or(m.start, number)
	return r.addPosition(m, number, words)
}

func (r *bareReader) readLabelled(number int, words []string) error {
	m, label := &r.current, strings.ToUpper(words[0])
	switch {
	case m.layout == "" && len(m.rows) == 1 && countsUp(len(m.rows[0].values), func(i int) float64 { return m.rows[0].values[i] }):
		m.rows = nil
	case m.layout == Rows && !strings.Contains(m.letters, label):
	case m.layout != Rows && len(m.rows) > 0:
		return m.errorAt(number, "has a letter at the start of this row, but not of those above")
	default:
		if err := r.finishRows(); err != nil {
			return err
		}
		m.letters = ""
	}
	parsed, err := r.parseRow(number, words[1:])
	m.rows, m.letters, m.layout, m.start = append(m.rows, parsed), m.letters+label, Rows, cmp.Or(m.start, number)
	return err
}

func (r *bareReader) readText(number int, words []string, afterBlank bool) error {
	m := &r.current
	if numbers := countNumbers(words); numbers >= 2 && 2*numbers > len(words) {
		values, err := r.parseRow(number, words[1:])
		if err == nil && (m.layout == Rows || countsUp(len(values.values), func(i int) float64 { return values.values[i] })) {
			return r.finishRows()
		}
		return errorAt(number, "%s is not a number", quote(words[0]))
	}
	if r.naming == byHeader && len(m.rows) > 0 && !afterBlank && m.layout != Rows {
		return errorAt(number, "%s is not a number", quote(words[0]))
	}
	if err := r.finishRows(); err != nil {
		return err
	}
	name, naming := words[0], byText
	if rank := map[string]int{"gene": byGene, "motif": byMotif}[strings.ToLower(name)]; rank > 0 && len(words) > 1 {
		name, naming = words[1], rank
	}
	if naming > r.naming {
		m.name, m.start, r.naming = name, cmp.Or(m.start, number), naming
	}
	return nil
}

// finishRows ends the current matrix if its rows have begun.
func (r *bareReader) finishRows() error {
	if len(r.current.rows) == 0 {
		return nil
	}
	return r.finish()
}

// finish ends the current matrix. Mere text with nothing below it is a title, and stays current.
func (r *bareReader) finish() error {
	m := &r.current
	if len(m.rows) == 0 {
		if r.naming == byHeader || m.letters != "" {
			return m.checkRows()
		}
		return nil
	}
	if m.layout == Columns && m.letters != "" && (m.numbered || len(m.rows[0].values) == len(m.letters)+1) {
		if err := m.dropNumbering(); err != nil {
			return err
		}
	}
	// One without counts needs no layout, which its shape may not tell.
	finished := *m
	if m.isEmpty() {
		r.empty = append(r.empty, &finished)
	} else {
		r.matrices = append(r.matrices, finished)
	}
	r.current, r.naming = matrix{}, 0
	return nil
}
