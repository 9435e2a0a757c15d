package motif

import "strings"

// readFASTA reads records of a ">name description" line and any number of sequence
// lines. Lines that start with # or ; are comments.
func (f *file) readFASTA(text string) error {
	var (
		name  string
		start int
		parts []string
	)
	f.expect(strings.Count(text, ">"))
	finish := func() error {
		if start == 0 {
			return nil
		}
		return f.addSequence(start, name, strings.Join(parts, ""))
	}
	for number, line := range lines(text) {
		switch {
		case line == "" || line[0] == '#' || line[0] == ';':
		case line[0] == '>':
			if err := finish(); err != nil {
				return err
			}
			name, _ = firstWord(line[1:])
			start, parts = number, parts[:0]
		case start == 0:
			return errorAt(number, "%s comes before the first > line", quote(line))
		default:
			parts = append(parts, line)
		}
	}
	return finish()
}
