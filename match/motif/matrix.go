package motif

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/stream"
)

const (
	// defaultSites is the number of sites behind probabilities that state none.
	defaultSites = 20
	// roundingSlack is how far from 1 rounded probabilities may sum.
	roundingSlack = 0.05
)

// A matrix is a table of numbers as a file has it.
type matrix struct {
	name  string
	start int
	rows  []row
	// letters label the rows or the columns, as layout says.
	letters string
	layout  Layout
	// numbered says that the heading has a column for the position.
	numbered bool
	// hasConsensus says that some row of a TRANSFAC entry ends with a letter or a sign.
	hasConsensus bool
	// sites is 0 if it is not stated.
	sites float64
}

// addMatrix turns a matrix whose letters and layout are known into a motif.
func (f *file) addMatrix(m *matrix) error {
	if err := m.checkRows(); err != nil {
		return err
	}
	if m.isEmpty() {
		f.empty = append(f.empty, m)
		return nil
	}
	alphabet, places, err := orderLetters(m.letters)
	if err != nil {
		return m.errorAt(m.start, "%w", err)
	}
	length, size := len(m.rows), len(alphabet)
	if m.layout == Rows {
		length = len(m.rows[0].values)
	}
	if length > MaxLength {
		return m.errorAt(m.start, "has %d positions, %w of %d", length, ErrLimit, MaxLength)
	}
	counts := slices.Collect(slices.Chunk(make([]float64, length*size), size))
	for i, r := range m.rows {
		for k, value := range r.values {
			if m.layout == Rows {
				counts[k][places[i]] = value
			} else {
				counts[i][places[k]] = value
			}
		}
	}
	if err := m.toCounts(counts, f.options.LogOddsBase); err != nil {
		return err
	}
	return f.add(m.start, Motif{Name: m.name, Counts: counts, Alphabet: alphabet})
}

func (m *matrix) checkRows() error {
	if len(m.rows) == 0 {
		return m.errorAt(m.start, "has no rows of numbers")
	}
	want := len(m.letters)
	if m.layout == Rows {
		want = len(m.rows[0].values)
	}
	decimal := slices.ContainsFunc(m.rows, func(r row) bool { return r.decimal })
	for _, r := range m.rows {
		switch {
		case len(r.values) != want && m.layout == Rows:
			return m.errorAt(r.line, "has %d values in this row, but %d in its first", len(r.values), want)
		case len(r.values) != want:
			return m.errorAt(r.line, "has %d values in this row, but needs one for each of %s", len(r.values), m.letters)
		case r.doubtful != "" && !decimal:
			return m.errorAt(r.line, "has the ambiguous number %s: write it with a decimal point, or with no separator", r.doubtful)
		}
	}
	return nil
}

// toCounts leaves counts as they are, and scales probabilities and odds to the number of sites.
func (m *matrix) toCounts(positions [][]float64, logOddsBase float64) error {
	negative := slices.IndexFunc(m.rows, func(r row) bool { return slices.Min(r.values) < 0 })
	if negative >= 0 && !(logOddsBase > 1) {
		r := m.rows[negative]
		return m.errorAt(r.line, "has %v, and %w", slices.Min(r.values), ErrLogOdds)
	}
	probabilities := true
	sums := make([]float64, len(positions))
	for j, position := range positions {
		for c := range position {
			if negative >= 0 {
				position[c] = math.Pow(logOddsBase, position[c])
			}
			sums[j] += position[c]
		}
		if sums[j] == 0 && negative >= 0 || math.IsInf(sums[j], 0) {
			return m.errorAt(m.start, "sums to %v at position %d, so gives no letter a probability", sums[j], j+1)
		}
		probabilities = probabilities && (sums[j] == 0 || math.Abs(sums[j]-1) <= roundingSlack)
	}
	if probabilities || negative >= 0 {
		for j, position := range positions {
			for c := range position {
				position[c] = position[c] / cmp.Or(sums[j], 1) * cmp.Or(m.sites, defaultSites)
			}
		}
	}
	return nil
}

// isEmpty reports whether a matrix has no counts at all. One that lacks them only at some positions can still be searched by p-value.
func (m *matrix) isEmpty() bool {
	return !slices.ContainsFunc(m.rows, func(r row) bool {
		return slices.ContainsFunc(r.values, func(value float64) bool { return value != 0 })
	})
}

// reportEmpty tells of the matrices that were passed over for having no counts. That is an error if the file has no others.
func (f *file) reportEmpty() error {
	const most = 5
	if len(f.empty) > 0 && len(f.motifs) == 0 {
		return f.empty[0].errorAt(f.empty[0].start, "has no counts at all, and the file has none that does")
	}
	for _, m := range f.empty[:min(len(f.empty), most)] {
		f.warn("%v", m.errorAt(m.start, "has no counts at all, so it was passed over"))
	}
	if len(f.empty) > most {
		f.warn("passed over %d more matrices without counts", len(f.empty)-most)
	}
	return nil
}

func (m *matrix) errorAt(line int, format string, args ...any) error {
	subject := "the matrix"
	if m.name != "" {
		subject = "matrix " + quote(m.name)
	}
	return errorAt(line, "%s %w", subject, fmt.Errorf(format, args...))
}

// orderLetters returns the alphabet of some labels, and the place in it of each.
func orderLetters(labels string) (stream.Alphabet, []int, error) {
	letters := []byte(labels)
	known := 0
	for _, letter := range letters {
		if strings.IndexByte("ACGTU", letter) >= 0 {
			known++
		}
	}
	// With up to one stray label, these were meant as bases.
	nucleic := known == len(letters) || known >= 3 && len(letters) <= 5
	if nucleic {
		letters = []byte(strings.ReplaceAll(labels, "U", "T"))
	}
	sorted := slices.Compact(slices.Sorted(slices.Values(letters)))
	switch alphabet := stream.Alphabet(sorted); {
	case nucleic && (alphabet != stream.DNA || len(letters) != len(alphabet)):
		return "", nil, fmt.Errorf("has the letters %s, but needs A, C, G and T (or U), each once", quote(labels))
	case len(sorted) != len(letters) || len(letters) < 2 || len(letters) > stream.MaxAlphabet:
		return "", nil, fmt.Errorf("has the letters %s, but needs from 2 to %d, each once", quote(labels), stream.MaxAlphabet)
	}
	places := make([]int, len(letters))
	for i, letter := range letters {
		places[i] = slices.Index(sorted, letter)
	}
	return stream.Alphabet(sorted), places, nil
}

func isLabel(word string) bool {
	return len(word) == 1 && isLetter(word[0])
}

// letterHeading returns the letters, in upper case, of words such as A C G T, or "".
func letterHeading(words []string) string {
	if len(words) < 2 || slices.ContainsFunc(words, func(word string) bool { return !isLabel(word) }) {
		return ""
	}
	return strings.ToUpper(strings.Join(words, ""))
}

// addPosition takes a row under a heading of letters. It may begin with the
// number of the position, and end with the consensus letter.
func (f *file) addPosition(m *matrix, line int, words []string) error {
	if last := len(words) - 1; last >= len(m.letters) && isLabel(words[last]) {
		words = words[:last]
	}
	r, err := f.parseRow(line, words)
	m.rows = append(m.rows, r)
	return err
}

// dropNumbering removes a first column that numbers the positions, and so finds a missing row.
func (m *matrix) dropNumbering() error {
	for i := range m.rows {
		r := &m.rows[i]
		if len(r.values) != len(m.letters)+1 {
			return m.errorAt(r.line, "has %d values in this row, but needs a position and one for each of %s", len(r.values), m.letters)
		}
		if want := m.rows[0].values[0] + float64(i); r.values[0] != want {
			return m.errorAt(r.line, "has position %v where %v should be", r.values[0], want)
		}
	}
	for i := range m.rows {
		m.rows[i].values = m.rows[i].values[1:]
	}
	return nil
}
