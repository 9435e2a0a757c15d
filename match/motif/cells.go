package motif

import (
	"cmp"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/decode/textfile"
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
func (f *file) splitTable(text string) (records []record, err error) {
	delimiter := textfile.Delimiter(text)
	if delimiter == 0 {
		return f.splitAtSpaces(text)
	}
	err = textfile.EachRow(text, delimiter, func(line int, cells []string) (err error) {
		records, err = f.appendRecord(records, line, cells)
		return err
	})
	if delimiter == '\t' {
		records = closeUp(records)
	}
	return records, err
}

func (f *file) appendRecord(records []record, line int, cells []string) ([]record, error) {
	for i := range cells {
		cells[i] = trim(cells[i])
	}
	switch r := (record{line, cells}); {
	case cmp.Or(cells...) == "":
	case !textfile.IsRemark(cells[0]), cells[0] == "#" && len(records) == 0 && slices.ContainsFunc(cells, isHeading):
		records = append(records, r)
	default:
		f.noteComment(r, len(records) == 0)
	}
	return records, f.countCells(line, max(len(cells), 4))
}

// noteComment looks out for a heading, and for a name such as #1 that was not meant as a comment.
func (f *file) noteComment(r record, above bool) {
	r.cells[0] = trim(strings.TrimLeft(r.cells[0], "#"))
	if above && len(r.cells) > 1 && slices.ContainsFunc(r.cells, isHeading) {
		f.commentedHeading = r
	}
	if first, _ := firstWord(r.cells[0]); first != "" && strings.Trim(first, "0123456789") == "" && slices.ContainsFunc(r.cells[1:], isSequence) {
		f.warnOnce("number", "line %d: passed over %s and any like it, since a line that starts with # is a comment", r.line, quote("#"+r.cells[0]))
	}
}

// closeUp drops the empty cells of a list whose columns are lined up with runs of tabs.
// Such a list has as many values on each line, but not in the same places.
func closeUp(records []record) []record {
	isEmpty := func(cell string) bool { return cell == "" }
	values, lastPlace, ragged := 0, 0, false
	for _, r := range records {
		own, place := 0, 0
		for i, cell := range r.cells {
			if !isEmpty(cell) {
				own, place = own+1, i
			}
		}
		if own > 1 && values > 0 && own != values {
			return records
		} else if own > 1 {
			ragged, values, lastPlace = ragged || values > 0 && place != lastPlace, own, place
		}
	}
	for i := 0; ragged && i < len(records); i++ {
		records[i].cells = slices.DeleteFunc(records[i].cells, isEmpty)
	}
	return records
}

// splitAtSpaces must tell a name before a sequence from spaces within one.
func (f *file) splitAtSpaces(text string) (records []record, err error) {
	var doubtful int
	named := false
	for number, line := range lines(text) {
		if textfile.IsRemark(line) {
			f.noteComment(record{number, strings.FieldsFunc(line, isBlank)}, false)
			continue
		}
		line, _, _ = strings.Cut(strings.ReplaceAll(line, `"`, ""), " #")
		words := strings.FieldsFunc(line, isBlank)
		cells := joinSequence(words)
		if len(cells) == 2 && len(words) > 2 && slices.ContainsFunc(strings.Fields(cells[0]), isLongSequence) {
			// A gene such as BCKDHA is no second sequence.
			if isSequence(cells[1]) && looksLikeSequence(cells[1]) {
				return nil, errorAt(number, "ambiguous: the line has two sequences; give each a line, or put commas or tabs between the columns")
			}
			cells = words
		}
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
