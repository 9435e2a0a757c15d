// Package workbook reads the sheets of an .xlsx file as text. It stands alone so that programs that import only the search do not link its library.
package workbook

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/motifwatch/motifwatch/internal/decode/textfile"
)

// Limits on a workbook: its size, that of what it unpacks to, and that of all its sheets as text.
const (
	maxWorkbook = 32 << 20
	maxUnpacked = 256 << 20
	maxText     = 128 << 20
)

// Magic starts a workbook, which is a ZIP archive.
const Magic = "PK\x03\x04"

// A Sheet is a worksheet as tab-separated text, with a line for each row.
type Sheet struct {
	Name   string
	Text   []byte
	Hidden bool
}

// Read returns the sheets that are not empty.
func Read(r io.Reader) (sheets []Sheet, err error) {
	data, err := io.ReadAll(io.LimitReader(r, maxWorkbook+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxWorkbook {
		return nil, fmt.Errorf("the size of the workbook is %w of %d MiB: save the sheet as CSV", textfile.ErrLimit, maxWorkbook>>20)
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
			sheets = append(sheets, Sheet{name, text, !visible})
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
			return nil, fmt.Errorf("its text is %w of %d MiB", textfile.ErrLimit, maxText>>20)
		}
	}
	out.Flush()
	return text.Bytes(), rows.Error()
}
