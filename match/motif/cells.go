package motif

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
)

// A record is a row of a table that has something in it.
type record struct {
	line  int
	cells []string
}

func (r *record) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

// splitTable cuts text into trimmed cells, at tabs, semicolons, commas or bars, or else at spaces.
func (f *file) splitTable(text string) ([]record, error) {
	delimiter := delimiterOf(text)
	if delimiter == 0 {
		return f.splitAtSpaces(text)
	}
	if strings.Contains(text, `" `) {
		text = regexp.MustCompile(`" +([\n`+string(delimiter)+`]|$)`).ReplaceAllString(text, `"$1`)
	}
	var records []record
	reader := newCSVReader(text, delimiter)
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return records, nil
		} else if err != nil {
			return f.splitLoosely(text, delimiter)
		}
		line, _ := reader.FieldPos(0)
		if records, err = f.appendRecord(records, line, cells); err != nil {
			return nil, err
		}
	}
}

// splitLoosely reads each line alone, so that a stray quote cannot swallow the rows below it.
func (f *file) splitLoosely(text string, delimiter rune) (records []record, err error) {
	f.cells = 0
	number := 0
	for line := range strings.Lines(text) {
		number++
		reader := newCSVReader(line, delimiter)
		reader.LazyQuotes = true
		cells, _ := reader.Read() // Only an empty line fails.
		if records, err = f.appendRecord(records, number, cells); err != nil {
			return nil, err
		}
	}
	return records, nil
}

func newCSVReader(text string, delimiter rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
	return reader
}

func (f *file) appendRecord(records []record, line int, cells []string) ([]record, error) {
	for i := range cells {
		cells[i] = trim(cells[i])
	}
	if slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) && !isRemark(cells[0]) {
		records = append(records, record{line, cells})
	}
	return records, f.countCells(line, max(len(cells), 4))
}

// isRemark spares the name #1 and the heading #, and includes Excel's line that states the delimiter.
func isRemark(text string) bool {
	return len(text) > 1 && text[0] == '#' && !isDigit(text[1]) || strings.HasPrefix(text, "sep=")
}

// delimiterOf returns the delimiter that most of the first lines have outside quotes, or 0.
func delimiterOf(text string) rune {
	const delimiters, enough = "\t;,|", 200
	var counts [len(delimiters)]int
	seen := 0
	for line := range strings.Lines(text) {
		if trim(line) == "" || isRemark(trim(line)) {
			continue
		}
		parts := strings.Split(strings.TrimRight(line, " \t\n"), `"`)
		for i := range delimiters {
			for part := 0; part < len(parts); part += 2 {
				if strings.IndexByte(parts[part], delimiters[i]) >= 0 {
					counts[i]++
					break
				}
			}
		}
		if seen++; seen == enough {
			break
		}
	}
	// One comma in the title of a plain list does not make it a table.
	if most := slices.Max(counts[:]); most > 1 || 2*most >= seen && most > 0 {
		return rune(delimiters[slices.Index(counts[:], most)])
	}
	return 0
}

// splitAtSpaces must tell a name before a sequence from spaces within one.
func (f *file) splitAtSpaces(text string) (records []record, err error) {
	var doubtful int
	named := false
	for number, line := range lines(text) {
		if line == "#" || isRemark(line) {
			continue
		}
		line, _, _ = strings.Cut(strings.ReplaceAll(line, `"`, ""), " #")
		cells := joinSequence(strings.FieldsFunc(line, isBlank))
		if len(cells) == 2 && isNucleic(cells[1]) {
			if !isNucleic(cells[0]) {
				named = true
			} else if doubtful == 0 {
				doubtful = number
			}
		}
		if records, err = f.appendRecord(records, number, cells); err != nil {
			return nil, err
		}
	}
	if doubtful > 0 && !named {
		return nil, errorAt(doubtful, "ambiguous: this may be a name and a sequence, or one sequence; put a comma or tab after a name, or remove the spaces")
	}
	return records, nil
}

// joinSequence makes one cell of the sequence that ends a line, and one of the words before it.
// Suppliers write a sequence in groups of 3, and databases in groups of 10.
func joinSequence(words []string) []string {
	isMark := func(word string) bool {
		return strings.Trim(word, primes+dashes+"53") == "" && strings.Trim(word, "53") != ""
	}
	end := len(words)
	for end > 0 && isMark(words[end-1]) {
		end--
	}
	if end == 0 || !isNucleic(words[end-1]) {
		return words
	}
	begin := end - 1
	for _, size := range []int{3, 10} {
		if begin == end-1 && len(tidy(words[begin])) <= size {
			for begin > 0 && len(tidy(words[begin-1])) == size && isNucleic(words[begin-1]) {
				begin--
			}
		}
	}
	for begin > 0 && isMark(words[begin-1]) {
		begin--
	}
	if begin == 0 {
		return []string{strings.Join(words, " ")}
	}
	return []string{strings.TrimRight(strings.Join(words[:begin], " "), " :="), strings.Join(words[begin:], " ")}
}
