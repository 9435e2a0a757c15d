package panel

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/motifwatch/motifwatch/match/motif"
)

// Limits on a workbook: its size, that of what it unpacks to, and that of all its sheets as text.
const (
	maxWorkbook = 32 << 20
	maxUnpacked = 256 << 20
	maxText     = 128 << 20
)

// zipMagic starts a workbook, which is a ZIP archive.
const zipMagic = "PK\x03\x04"

// A sheet is a worksheet as tab-separated text, with a line for each row.
type sheet struct {
	name   string
	text   []byte
	hidden bool
}

// appendWorkbook reads each sheet of an .xlsx file as a motif file. It lives here so that programs that import only the search do not link the library.
func appendWorkbook(motifs []motif.Motif, r io.Reader, path string, reading motif.Options) ([]motif.Motif, error) {
	sheets, err := readSheets(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	// Beside a sheet of sequences, one of notes must not be read as peptides.
	hasBases, someHave := regexp.MustCompile(`(?i)(?:[ACGTU][ *]?r?){6}`).Match, false
	for _, s := range sheets {
		someHave = someHave || !s.hidden && hasBases(s.text)
	}
	before := len(motifs)
	for _, s := range sheets {
		name := path
		if len(sheets) > 1 {
			name = fmt.Sprintf("%s, sheet %q", path, s.name)
		}
		switch {
		case s.hidden:
			reading.Warn(name + ": passed over, since the sheet is hidden")
		case someHave && !hasBases(s.text):
			reading.Warn(name + ": passed over, since it has no DNA sequences")
		default:
			if motifs, err = motif.Append(motifs, bytes.NewReader(s.text), name, reading); err != nil {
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
	if start, _ := buffered.Peek(len(zipMagic)); string(start) != zipMagic {
		return buffered, path, nil
	}
	sheets, err := readSheets(buffered)
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", path, err)
	}
	if len(sheets) == 1 {
		return bytes.NewReader(sheets[0].text), path, nil
	}
	chosen := 0
	for _, sign := range []string{``, `(?m)^(?:\S+[:_\t ])?(?:[cgnp]\.\S+|[A-Z]\d+[A-Z*])(?:\t|$)`, `(?im)(?:^|\t)ref[^\t\n]*\t[^\n]*alt`} {
		fits := regexp.MustCompile(sign).Match
		if at := slices.IndexFunc(sheets, func(s sheet) bool { return !s.hidden && fits(s.text[:min(len(s.text), 64<<10)]) }); at >= 0 {
			chosen = at
		}
	}
	warn(fmt.Sprintf("%s: read only the sheet %q, of %d", path, sheets[chosen].name, len(sheets)))
	return bytes.NewReader(sheets[chosen].text), fmt.Sprintf("%s, sheet %q", path, sheets[chosen].name), nil
}

// readSheets returns the sheets that are not empty.
func readSheets(r io.Reader) (sheets []sheet, err error) {
	data, err := io.ReadAll(io.LimitReader(r, maxWorkbook+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxWorkbook {
		return nil, fmt.Errorf("the size of the workbook is %w of %d MiB: save the sheet as CSV", motif.ErrLimit, maxWorkbook>>20)
	}
	defer func() {
		// The library indexes by numbers that the file gives, and does not check them all.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the workbook is damaged: %v", cause)
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{RawCellValue: true, UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil {
		return nil, fmt.Errorf("not an .xlsx workbook that can be read (%w): save the sheet as CSV", err)
	}
	defer book.Close()
	room := maxText
	for _, name := range book.GetSheetList() {
		text, err := sheetText(book, name, room)
		visible, hiddenErr := book.GetSheetVisible(name)
		if err := errors.Join(err, hiddenErr); err != nil {
			return nil, fmt.Errorf("sheet %q: %w", name, err)
		}
		room -= len(text)
		if len(bytes.TrimSpace(text)) > 0 {
			sheets = append(sheets, sheet{name, text, !visible})
		}
	}
	if len(sheets) == 0 {
		return nil, errors.New("an archive or a workbook without a sheet that has anything in it: save the sheet as .xlsx or CSV")
	}
	return sheets, nil
}

func sheetText(book *excelize.File, name string, room int) ([]byte, error) {
	rows, err := book.Rows(name)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var text bytes.Buffer
	out := csv.NewWriter(&text)
	out.Comma = '\t'
	for rows.Next() {
		cells, err := rows.Columns()
		for i := range cells {
			// A line break in a cell would put the line numbers out of step with the rows.
			cells[i] = strings.Join(strings.Fields(cells[i]), " ")
		}
		if err := errors.Join(err, out.Write(cells)); err != nil {
			return nil, err
		}
		if text.Len() > room {
			return nil, fmt.Errorf("its text is %w of %d MiB", motif.ErrLimit, maxText>>20)
		}
	}
	out.Flush()
	return text.Bytes(), rows.Error()
}
