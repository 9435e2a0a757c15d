package samplesheet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/input/header"
)

// Open reads the sheet in a file.
func Open(path string) (*Sheet, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("sample sheet %s: %w", path, errors.Unwrap(err))
	}
	defer file.Close()
	sheet, err := read(file)
	if err != nil {
		return nil, fmt.Errorf("sample sheet %s: %w", path, err)
	}
	return sheet, nil
}

func read(r io.Reader) (*Sheet, error) {
	rows, err := readRows(r)
	if err != nil {
		return nil, err
	}
	s := &Sheet{entries: map[string][]entry{}}
	if err := s.addRows(dataSection(rows)); err != nil {
		return nil, err
	}
	if len(s.entries) == 0 {
		return nil, errors.New("it names no sample")
	}
	return s, nil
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

// addRows finds the headings, which a title may precede.
func (s *Sheet) addRows(rows []row) error {
	for i, h := range rows {
		barcode, flowCell := h.column("barcode"), h.column("flowcellid")
		sample := h.column("alias", "samplename", "sample", "sampleid", "name")
		switch {
		case sample < 0:
		case barcode >= 0:
			return s.addNanopore(h, rows[i+1:], barcode, sample, flowCell)
		case flowCell >= 0 && h.column("alias") < 0:
			// A run without barcodes has one sample on each flow cell.
			return s.addNanopore(h, rows[i+1:], flowCell, sample, -1)
		case h.column("sampleid") >= 0 && h.column("index", "samplename", "lane") >= 0:
			return s.addIllumina(h, rows[i+1:])
		}
	}
	return s.addTwoColumns(rows)
}

func (s *Sheet) addNanopore(headings row, rows []row, key, sample, place int) error {
	// In MinKNOW's own sheet, sample_id is the whole run's, and would make one sample of all the barcodes.
	if key == headings.column("barcode") && sample == headings.column("sampleid") && headings.column("experimentid") >= 0 {
		return fmt.Errorf("line %d: there is no alias column to name the barcodes", headings.line)
	}
	for _, r := range rows {
		switch {
		case slices.Equal(r.cells, headings.cells):
			continue
		case len(r.cells) > len(headings.cells):
			return fmt.Errorf("line %d: the row has %d cells, but there are %d headings", r.line, len(r.cells), len(headings.cells))
		case r.cell(key) == "" && r.cell(sample) != "":
			return fmt.Errorf("line %d: sample %.80q has no %s", r.line, r.cell(sample), headings.cell(key))
		}
		if err := s.add(r.cell(key), entry{r.cell(place), r.cell(sample), r.line}); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sheet) addIllumina(headings row, rows []row) error {
	id, name, lane := headings.column("sampleid"), headings.column("samplename"), headings.column("lane")
	first, second := headings.column("index"), headings.column("index2")
	for _, r := range rows {
		e := entry{r.cell(lane), cmp.Or(r.cell(name), r.cell(id)), r.line}
		index := strings.ToUpper(strings.TrimSuffix(r.cell(first)+"+"+r.cell(second), "+"))
		// A file is named after the sample's name or its id, by the version of Illumina's software.
		if err := cmp.Or(s.add(r.cell(id), e), s.add(r.cell(name), e), s.add(index, e)); err != nil {
			return err
		}
	}
	return nil
}

// addTwoColumns needs no headings. If there are some, they become a key that no read has.
func (s *Sheet) addTwoColumns(rows []row) error {
	for _, r := range rows {
		if len(r.cells) != 2 {
			return fmt.Errorf("line %d: want two cells, a barcode or file and then its sample, "+
				"or headings such as MinKNOW's barcode and alias, or Illumina's Sample_ID and index", r.line)
		}
		key, sample := r.cell(0), r.cell(1)
		if header.IsBarcode(sample) && !header.IsBarcode(key) {
			key, sample = sample, key
		}
		if err := s.add(key, entry{sample: sample, line: r.line}); err != nil {
			return err
		}
	}
	return nil
}
