package panel

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/motifwatch/motifwatch/internal/decode/workbook"
	"github.com/motifwatch/motifwatch/match/motif"
)

// appendWorkbook reads each sheet of an .xlsx file as a motif file.
func appendWorkbook(motifs []motif.Motif, r io.Reader, path string, reading motif.Options) ([]motif.Motif, error) {
	sheets, err := workbook.Read(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	// Beside a sheet of sequences, one of notes must not be read as peptides.
	hasBases, someHave := regexp.MustCompile(`(?i)(?:[ACGTU][ *]?r?){6}`).Match, false
	for _, s := range sheets {
		someHave = someHave || !s.Hidden && hasBases(s.Text)
	}
	before := len(motifs)
	for _, s := range sheets {
		name := path
		if len(sheets) > 1 {
			name = fmt.Sprintf("%s, sheet %q", path, s.Name)
		}
		switch {
		case s.Hidden:
			reading.Warn(name + ": passed over, since the sheet is hidden")
		case someHave && !hasBases(s.Text):
			reading.Warn(name + ": passed over, since it has no DNA sequences")
		default:
			if motifs, err = motif.Append(motifs, bytes.NewReader(s.Text), name, reading); err != nil {
				return nil, err
			}
		}
	}
	if len(motifs) == before && !someHave {
		return nil, fmt.Errorf("%s: no motifs found in the workbook", path)
	}
	return motifs, nil
}

// asText returns a file as it is, unless it is a workbook. Of that it returns one sheet, and a name that says which.
// It is the first visible sheet that has a heading or a change such as a list of variants has, or else the first visible one.
func asText(r io.Reader, path string, warn func(message string)) (text io.Reader, name string, err error) {
	buffered := bufio.NewReader(r)
	if start, _ := buffered.Peek(len(workbook.Magic)); string(start) != workbook.Magic {
		return buffered, path, nil
	}
	sheets, err := workbook.Read(buffered)
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", path, err)
	}
	if len(sheets) == 1 {
		return bytes.NewReader(sheets[0].Text), path, nil
	}
	chosen := 0
	for _, sign := range []string{``, `(?m)^(?:\S+[:_\t ])?(?:[cgnp]\.\S+|[A-Z]\d+[A-Z*])(?:\t|$)`, `(?im)(?:^|\t)ref[^\t\n]*\t[^\n]*alt`} {
		fits := regexp.MustCompile(sign).Match
		if at := slices.IndexFunc(sheets, func(s workbook.Sheet) bool { return !s.Hidden && fits(s.Text[:min(len(s.Text), 64<<10)]) }); at >= 0 {
			chosen = at
		}
	}
	warn(fmt.Sprintf("%s: read only the sheet %q, of %d", path, sheets[chosen].Name, len(sheets)))
	return bytes.NewReader(sheets[chosen].Text), fmt.Sprintf("%s, sheet %q", path, sheets[chosen].Name), nil
}
