package textfile

import (
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
)

// Delimiter returns the delimiter that most of the first lines have outside quotes, or 0.
func Delimiter(text string) rune {
	const delimiters, enough = "\t;,|", 200
	var counts [len(delimiters)]int
	seen := 0
	for line := range strings.Lines(text) {
		if Trim(line) == "" || IsRemark(Trim(line)) {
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
		seen++
		if seen == enough {
			break
		}
	}
	// One comma in the title of a plain list does not make it a table.
	if most := slices.Max(counts[:]); most > 1 || 2*most >= seen && most > 0 {
		return rune(delimiters[slices.Index(counts[:], most)])
	}
	return 0
}

// IsRemark includes Excel's line that states the delimiter.
func IsRemark(text string) bool {
	return strings.HasPrefix(text, "#") || strings.HasPrefix(text, "sep=")
}

// EachRow visits the rows of a decoded table, with the line on which each starts. The cells are not trimmed, and may be kept.
// If the quotes do not pair up, each line is read alone, so that a stray one cannot swallow the rows below it.
func EachRow(text string, delimiter rune, visit func(line int, cells []string) error) error {
	if strings.Contains(text, `" `) {
		text = regexp.MustCompile(`" +([\n`+string(delimiter)+`]|$)`).ReplaceAllString(text, `"$1`)
	}
	if !strings.Contains(text, `"`) || eachStrictRow(text, delimiter, func(int, []string) error { return nil }) == nil {
		return eachStrictRow(text, delimiter, visit)
	}
	number := 0
	for line := range strings.Lines(text) {
		number++
		reader := newCSVReader(line, delimiter)
		reader.LazyQuotes = true
		cells, _ := reader.Read() // Only an empty line fails.
		if err := visit(number, cells); err != nil {
			return err
		}
	}
	return nil
}

func eachStrictRow(text string, delimiter rune, visit func(line int, cells []string) error) error {
	reader := newCSVReader(text, delimiter)
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		line, _ := reader.FieldPos(0)
		if err := visit(line, cells); err != nil {
			return err
		}
	}
}

func newCSVReader(text string, delimiter rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
	return reader
}

// EachCells visits the trimmed cells of each row that has something in it. A delimiter of 0 stands for any blanks.
func EachCells(text string, delimiter rune, visit func(line int, cells []string) error) error {
	visitFilled := func(line int, cells []string) error {
		for i := range cells {
			cells[i] = Trim(cells[i])
		}
		if cmp.Or(cells...) == "" {
			return nil
		}
		return visit(line, cells)
	}
	if delimiter != 0 {
		return EachRow(text, delimiter, visitFilled)
	}
	number := 0
	for line := range strings.Lines(text) {
		number++
		if err := visitFilled(number, strings.FieldsFunc(strings.ReplaceAll(line, `"`, ""), IsBlank)); err != nil {
			return err
		}
	}
	return nil
}
