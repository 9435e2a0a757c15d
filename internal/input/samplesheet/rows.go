package samplesheet

import (
	"slices"
	"strings"
	"unicode"

	"github.com/motifwatch/motifwatch/internal/decode/textfile"
)

// A row is a line's cells, without the empty ones at its end.
type row struct {
	cells []string
	line  int
}

func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func (r row) cellsIn(columns []int) (cells []string) {
	for _, column := range columns {
		cells = append(cells, r.cell(column))
	}
	return cells
}

// column returns the place of the first of the plain headings that the row has, or -1.
func (r row) column(headings ...string) int {
	cells := make([]string, len(r.cells))
	for i, cell := range r.cells {
		cells[i] = plainHeading(cell)
	}
	for _, heading := range headings {
		if at := slices.Index(cells, heading); at >= 0 {
			return at
		}
	}
	return -1
}

// plainHeading drops a note in brackets and a plural's ending, so that "Sample IDs (required)" is sampleid.
func plainHeading(cell string) string {
	if note := strings.IndexAny(cell, "(["); note > 0 {
		cell = cell[:note]
	}
	heading := plain(cell)
	if strings.HasSuffix(heading, "alias") || strings.HasSuffix(heading, "aliases") {
		return strings.TrimSuffix(heading, "es")
	}
	return strings.TrimSuffix(heading, "s")
}

// plain keeps only the letters, in lower case, and the digits.
func plain(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, text)
}

// splitRows returns the rows that are neither empty nor comments. A first row such as "#barcode,alias" is not a comment.
func splitRows(text string) (rows []row, _ error) {
	isInvisible := func(c rune) bool { return unicode.IsSpace(c) || unicode.Is(unicode.Cf, c) }
	err := textfile.EachCells(text, textfile.Delimiter(text), func(line int, cells []string) error {
		for i := range cells {
			cells[i] = strings.TrimFunc(cells[i], isInvisible)
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		r := row{cells, line}
		isHeading := len(rows) == 0 && r.column(sampleHeadings...) >= 0 && r.column(barcodeHeadings...) >= 0
		if len(cells) > 0 && (isHeading || !textfile.IsRemark(cells[0])) {
			rows = append(rows, r)
		}
		return nil
	})
	return rows, err
}

// dataSection returns the samples' part of an Illumina sheet, or all of any other.
func dataSection(rows []row) []row {
	start := slices.IndexFunc(rows, func(r row) bool {
		return strings.EqualFold(r.cell(0), "[Data]") || strings.EqualFold(r.cell(0), "[BCLConvert_Data]")
	})
	if start < 0 {
		return rows
	}
	rows = rows[start+1:]
	if end := slices.IndexFunc(rows, func(r row) bool { return strings.HasPrefix(r.cell(0), "[") }); end >= 0 {
		return rows[:end]
	}
	return rows
}

// columnOf returns the first column, other than the one taken, in which most of the filled cells fit, or -1.
func columnOf(rows []row, taken int, fits func(cell string) bool) int {
	if columns := columnsOf(rows, taken, fits); len(columns) > 0 {
		return columns[0]
	}
	return -1
}

func columnsOf(rows []row, taken int, fits func(cell string) bool) (columns []int) {
	var lead []int
	for _, r := range rows {
		for i, cell := range r.cells {
			if i == len(lead) {
				lead = append(lead, 0)
			}
			if fits(cell) {
				lead[i]++
			} else if !isMissing(cell) {
				lead[i]--
			}
		}
	}
	for i, by := range lead {
		if by > 0 && i != taken {
			columns = append(columns, i)
		}
	}
	return columns
}

func isMissing(cell string) bool {
	return cell == "" || cell == "-" || strings.EqualFold(cell, "NA") || strings.EqualFold(cell, "N/A")
}
