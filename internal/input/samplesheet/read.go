package samplesheet

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/motifwatch/motifwatch/internal/decode"
	"github.com/motifwatch/motifwatch/internal/decode/textfile"
	"github.com/motifwatch/motifwatch/internal/decode/workbook"
)

// maxBytes leaves room for some 40,000 samples.
const maxBytes = 4 << 20

// Open reads the sheet in a file, and tells warn, if that is set, of its doubts. The path "" gives a nil sheet, which names no sample.
func Open(path string, warn func(message string)) (*Sheet, error) {
	if path == "" {
		return nil, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("sample sheet %s: %w", path, errors.Unwrap(err))
	}
	defer file.Close()
	sheet, err := read(file)
	if err != nil {
		return nil, fmt.Errorf("sample sheet %s: %w", path, err)
	}
	for i := 0; i < len(sheet.doubts) && warn != nil; i++ {
		warn(fmt.Sprintf("sample sheet %s: %s", path, sheet.doubts[i]))
	}
	return sheet, nil
}

func read(r io.Reader) (*Sheet, error) {
	buffered := bufio.NewReader(r)
	start, _ := buffered.Peek(len(workbook.Magic)) // A fault comes again with the next read.
	switch string(start) {
	case workbook.Magic:
		return readWorkbook(buffered)
	case "\xd0\xcf\x11\xe0":
		return nil, errors.New("it is an old or encrypted workbook; save it as .xlsx or CSV")
	}
	decoded, err := decode.NewReader(buffered)
	if err != nil {
		return nil, err
	}
	defer decoded.Close()
	data, err := io.ReadAll(io.LimitReader(decoded, maxBytes+1))
	if err != nil {
		return nil, err
	}
	return readText(data)
}

// readWorkbook takes the first visible sheet that has known headings, or else the first that can be read as two columns.
func readWorkbook(r io.Reader) (*Sheet, error) {
	tabs, err := workbook.Read(r)
	if err != nil {
		return nil, err
	}
	var plainSheet *Sheet
	var firstErr error
	for _, tab := range tabs {
		if tab.Hidden {
			continue
		}
		s, err := readText(tab.Text)
		if len(tabs) > 1 && err != nil {
			err = fmt.Errorf("sheet %q: %w", tab.Name, err)
		} else if len(tabs) > 1 {
			s.doubt("read only the sheet %q, of %d", tab.Name, len(tabs))
		}
		if s != nil && s.headed {
			return s, err
		}
		if err == nil {
			plainSheet = cmp.Or(plainSheet, s)
		}
		firstErr = cmp.Or(firstErr, err)
	}
	if plainSheet == nil {
		return nil, cmp.Or(firstErr, errors.New("all its sheets are hidden"))
	}
	return plainSheet, nil
}

// readText returns what it has read even with an error.
func readText(data []byte) (*Sheet, error) {
	s := newSheet()
	if len(data) > maxBytes {
		return s, fmt.Errorf("it is larger than %d MiB", maxBytes>>20)
	}
	text, err := textfile.Decode(string(data), func(message string) { s.doubt("%s", message) })
	if err != nil {
		return s, err
	}
	rows, err := splitRows(text)
	if err != nil {
		return s, err
	}
	if err := s.addRows(dataSection(rows)); err != nil {
		return s, err
	}
	if len(s.samples) == 0 {
		return s, errors.New("it names no sample")
	}
	return s, nil
}
