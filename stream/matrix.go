package stream

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Matrix text is one record, named after its file:
//
//	3              the number of rows (optional)
//	ACGT           the letters, joined or as cells (optional; ACGT by default)
//	0.5 0.5 0 0    one row of probabilities for each position
//
// Cells are parted by white space or semicolons, and may then have decimal commas, or else
// by commas. A row is divided by its sum, which must be 0.98 to 1.02. Blank lines and those
// that start with '#' or ';' mean nothing. Any order of A, C, G and T or U is DNA.
type matrix struct {
	*input
	title    []byte
	alphabet Alphabet
	// places gives each column's index in the alphabet.
	places       []int
	stated, seen int64
	rows         []float64
	cells        [][]byte
	finished     bool
}

// pieceValues bounds a piece, in probabilities.
const pieceValues = 32 << 10

// newMatrix reads the lines before the first row, and checks that row without taking it.
func newMatrix(in *input) (*matrix, error) {
	name := strings.NewReplacer("\n", " ", "\r", " ").Replace(filepath.Base(in.name))
	m := &matrix{input: in, title: []byte(name), alphabet: DNA, places: []int{0, 1, 2, 3}, stated: -1}
	for named := false; ; {
		before := m.mark
		line, err := m.nextLine()
		switch {
		case errors.Is(err, io.EOF) && m.stated == 0 && named:
			return m, nil
		case err != nil:
			return nil, err
		}
		cells := m.split(line, " \t,;")
		if n, err := strconv.ParseUint(string(cells[0]), 10, 63); err == nil && len(cells) == 1 && m.stated < 0 && !named {
			m.stated = int64(n)
		} else if _, err := parseCell(cells[0]); !named && (err != nil || m.stated >= 0 && len(cells) == 1) {
			named = true
			if !m.setAlphabet(cells) {
				return nil, errors.New("the line is not an alphabet")
			}
		} else {
			return m, m.checkFirstRow(line, before)
		}
	}
}

func (m *matrix) checkFirstRow(line []byte, before mark) error {
	if err := m.appendRow(line); err != nil {
		return fault(ErrNotSequence, "if it is matrix text, line %d is wrong: %v", m.number, err)
	}
	m.seek(before)
	return nil
}

func (m *matrix) setAlphabet(cells [][]byte) bool {
	letters := string(bytes.ToUpper(bytes.Join(cells, nil)))
	m.alphabet = Alphabet(letters)
	if len(cells) > 1 && len(letters) > len(cells) || m.alphabet.validate() != nil {
		return false
	}
	if asDNA := strings.ReplaceAll(letters, "U", "T"); slices.Equal(slices.Sorted(slices.Values([]byte(asDNA))), []byte(DNA)) {
		letters, m.alphabet = asDNA, DNA
	}
	m.places = m.places[:0]
	for _, c := range []byte(letters) {
		m.places = append(m.places, strings.IndexByte(string(m.alphabet), c))
	}
	return true
}

// nextLine returns the next line that has a cell.
func (m *matrix) nextLine() ([]byte, error) {
	for {
		line, err := m.next(maxRow)
		line = trim(line)
		if err != nil || len(bytes.TrimLeft(line, " \t,;\"")) > 0 && !isComment(line) {
			return line, err
		}
	}
}

// split cuts a line at any of some separators, and drops the quotes that spreadsheets add.
func (m *matrix) split(line []byte, separators string) [][]byte {
	m.cells = m.cells[:0]
	begin := 0
	for end := 0; end <= len(line); end++ {
		if end < len(line) && ('0' <= line[end] && line[end] <= '9' || line[end] != '"' && strings.IndexByte(separators, line[end]) < 0) {
			continue
		}
		if end > begin {
			m.cells = append(m.cells, line[begin:end])
		}
		begin = end + 1
	}
	return m.cells
}

func parseCell(cell []byte) (float64, error) {
	if bytes.IndexByte(cell, ',') >= 0 {
		cell = bytes.Replace(cell, []byte(","), []byte("."), 1)
	}
	return strconv.ParseFloat(string(cell), 64)
}

func (m *matrix) parse(p *Piece) error {
	if m.finished {
		return io.EOF
	}
	m.record, m.rows = 1, m.rows[:0]
	var err error
	for err == nil && len(m.rows) < pieceValues {
		before := m.mark
		if err = m.readRow(); err != nil && !errors.Is(err, errMore) && len(m.rows) > 0 {
			m.seek(before) // to meet it again once these rows are delivered
		}
		m.commit()
	}
	m.finished = len(m.rows) == 0 && errors.Is(err, io.EOF)
	if len(m.rows) == 0 && !m.finished {
		return err
	}
	*p = Piece{Header: m.title, Record: 1, Text: Text{Alphabet: m.alphabet, Rows: m.rows}, Last: m.finished}
	return nil
}

func (m *matrix) readRow() error {
	line, err := m.nextLine()
	switch {
	case errors.Is(err, errLongLine):
		return fault(ErrLimit, "the line is longer than %d KiB", maxRow>>10)
	case errors.Is(err, io.EOF) && m.seen < m.stated:
		return fault(ErrTruncated, "the input ends after %d of its %d rows", m.seen, m.stated)
	case err != nil:
		return err
	case m.seen == m.stated:
		return fault(ErrMalformed, "there are more than the %d rows that the first line states", m.stated)
	}
	if err := m.appendRow(line); err != nil {
		return fault(ErrMalformed, "%v", err)
	}
	m.seen++
	return nil
}

func (m *matrix) appendRow(line []byte) error {
	width := len(m.alphabet)
	cells := m.split(line, " \t;")
	if len(cells) != width || bytes.HasSuffix(cells[0], []byte(",")) {
		cells = slices.DeleteFunc(cells, func(cell []byte) bool { return len(bytes.Trim(cell, ",")) == 0 })
		if len(cells) != width || bytes.HasSuffix(cells[0], []byte(",")) {
			cells = m.split(line, " \t,;")
		}
	}
	if len(cells) != width {
		return fmt.Errorf("the row has %d values for the %d letters of %s", len(cells), width, m.alphabet)
	}
	var row [MaxAlphabet]float64
	sum := 0.0
	for i, cell := range cells {
		p, err := parseCell(cell)
		if err != nil || !(p >= 0) {
			return fmt.Errorf("%q is not a probability", excerpt(cell))
		}
		row[m.places[i]] = math.Abs(p) // -0 is 0
		sum += p
	}
	if math.Abs(sum-1) > 0.02+1e-9 {
		return fmt.Errorf("the row sums to %.6g, not to between 0.98 and 1.02", sum)
	}
	for _, p := range row[:width] {
		m.rows = append(m.rows, p/sum)
	}
	return nil
}

func (m *matrix) header() []byte { return m.title }

// skip gives up the rest of the input: past a damaged line, positions cannot be trusted.
func (m *matrix) skip() bool {
	m.finished = true
	return true
}
