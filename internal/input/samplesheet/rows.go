package samplesheet

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/motifwatch/motifwatch/internal/decode"
)

// maxBytes leaves room for some 40,000 samples.
const maxBytes = 4 << 20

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

// column returns the place of the first of the headings that the row has, or -1. Case, spaces and underscores mean nothing.
func (r row) column(headings ...string) int {
	plain := func(c rune) rune {
		if c == ' ' || c == '_' || c == '-' {
			return -1
		}
		return unicode.ToLower(c)
	}
	for _, heading := range headings {
		if at := slices.IndexFunc(r.cells, func(cell string) bool { return strings.Map(plain, cell) == heading }); at >= 0 {
			return at
		}
	}
	return -1
}

// readRows returns the rows that are neither empty nor comments.
func readRows(r io.Reader) (rows []row, _ error) {
	text, err := readText(r)
	if err != nil {
		return nil, err
	}
	table := csv.NewReader(strings.NewReader(text))
	table.Comma, table.Comment, table.FieldsPerRecord = separator(text), '#', -1
	table.TrimLeadingSpace = table.Comma != '\t'
	for {
		cells, err := table.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return nil, err
		}
		for i := range cells {
			cells[i] = strings.TrimFunc(cells[i], func(c rune) bool { return unicode.IsSpace(c) || unicode.Is(unicode.Cf, c) })
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if len(cells) > 0 && !strings.HasPrefix(cells[0], "sep=") {
			line, _ := table.FieldPos(0)
			rows = append(rows, row{cells, line})
		}
	}
}

func readText(r io.Reader) (string, error) {
	decoded, err := decode.NewReader(r)
	if err != nil {
		return "", err
	}
	defer decoded.Close()
	data, err := io.ReadAll(io.LimitReader(decoded, maxBytes+1))
	switch {
	case err != nil:
		return "", err
	case len(data) > maxBytes:
		return "", fmt.Errorf("it is larger than %d MiB", maxBytes>>20)
	case decode.Magic("PK\x03\x04").Starts(data), decode.Magic("\xd0\xcf\x11\xe0").Starts(data):
		return "", errors.New("it is a workbook; save it as CSV")
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\x1a", "").Replace(string(data))
	for i, line := range strings.Split(text, "\n") {
		if !utf8.ValidString(line) || strings.Contains(line, "\x00") {
			return "", fmt.Errorf("line %d is not UTF-8; save the sheet as CSV UTF-8", i+1)
		}
	}
	return text, nil
}

// separator returns the one that is on most lines. A tab wins a tie, since it is never part of a name.
func separator(text string) rune {
	best, most := ' ', 0
	for _, c := range "\t;,|" {
		lines := 0
		for line := range strings.Lines(text) {
			if line[0] != '#' && strings.ContainsRune(strings.TrimSpace(line), c) {
				lines++
			}
		}
		if lines > most {
			best, most = c, lines
		}
	}
	return best
}
