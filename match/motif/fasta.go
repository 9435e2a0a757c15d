package motif

import (
	"cmp"
	"strings"
)

// readFASTA reads records of a ">name description site=NAME target=NAME" line and any number of sequence
// lines. Lines that start with # or ; are comments.
func (f *file) readFASTA(text string) error {
	var (
		head  Motif
		start int
		parts []string
	)
	f.expect(strings.Count(text, ">"))
	finish := func() error {
		if start == 0 {
			return nil
		}
		return f.addSequence(start, head, strings.Join(parts, ""))
	}
	for number, line := range lines(text) {
		switch {
		case line == "" || line[0] == '#' || line[0] == ';':
		case line[0] == '>':
			if err := finish(); err != nil {
				return err
			}
			head = parseHeader(line[1:])
			start, parts = number, parts[:0]
		case start == 0:
			return errorAt(number, "%s comes before the first > line", quote(line))
		default:
			parts = append(parts, line)
		}
	}
	return finish()
}

func parseHeader(header string) (m Motif) {
	m.Name, header = firstWord(header)
	for field := range strings.FieldsFuncSeq(header, isBlank) {
		// NCBI writes such fields in brackets.
		switch key, value, _ := strings.Cut(strings.Trim(field, "[],;"), "="); strings.ToLower(key) {
		case "site":
			m.Site = cmp.Or(value, m.Site)
		case "target":
			m.Target = cmp.Or(value, m.Target)
		}
	}
	return m
}
