package motif

import (
	"cmp"
	"strings"
)

// readTRANSFAC reads entries of lines that start with a two-letter key:
//
//	AC  M00001           the name; else ID, else NA
//	P0  A  C  G  T       also PO
//	01  1  2  2  0  S    a position, its counts and perhaps its consensus
//	//                   the end of the entry
//
// Other keys are passed over. A key that comes again starts a new entry even without //.
func (f *file) readTRANSFAC(text string) error {
	var (
		m     matrix
		names = map[string]string{}
	)
	finish := func(isClosed bool) error {
		entry := m
		entry.name = cmp.Or(names["AC"], names["ID"], names["NA"])
		entry.dropConsensus()
		m = matrix{}
		clear(names)
		if entry.start == 0 {
			return nil
		}
		if isClosed && len(entry.rows) == 0 {
			f.empty = append(f.empty, &entry)
			return nil
		}
		if err := entry.dropNumbering(); err != nil {
			return err
		}
		return f.addMatrix(&entry)
	}
	for number, line := range lines(text) {
		key, rest := firstWord(line)
		_, repeated := names[key]
		heading := key == "P0" || key == "PO"
		if key == "//" || repeated && m.letters != "" || heading && m.letters != "" {
			if err := finish(key == "//"); err != nil {
				return err
			}
		}
		switch {
		case key == "AC" || key == "ID" || key == "NA":
			name, _ := firstWord(rest)
			names[key], m.start = strings.TrimSuffix(name, ";"), cmp.Or(m.start, number)
		case heading:
			m.letters, m.layout, m.start = letterHeading(strings.Fields(rest)), Columns, cmp.Or(m.start, number)
			if m.letters == "" {
				return errorAt(number, "%s must be followed by the letters, as in %[1]s A C G T", key)
			}
		case key == "" || !isDigit(key[0]):
		case m.letters == "":
			return errorAt(number, "a row of numbers comes before its P0 line")
		default:
			if err := f.addPosition(&m, number, m.withoutConsensus(splitRow(line))); err != nil {
				return err
			}
		}
	}
	return finish(false)
}

// withoutConsensus drops the letter or sign that may follow a position and its counts.
func (m *matrix) withoutConsensus(words []string) []string {
	last := len(words) - 1
	if last != len(m.letters)+1 || len(words[last]) > 1 || isDigit(words[last][0]) {
		return words
	}
	m.hasConsensus = true
	return words[:last]
}

// dropConsensus removes the digits that stand in the column of the consensus, as some of PRODORIC's do.
func (m *matrix) dropConsensus() {
	for i := range m.rows {
		if r := &m.rows[i]; m.hasConsensus && len(r.values) == len(m.letters)+2 {
			r.values = r.values[:len(m.letters)+1]
		}
	}
}
