// Package samplesheet reads the tables that say which sample a barcode, an index or a file holds:
// MinKNOW's, Illumina's, nf-core's, or any with two columns.
package samplesheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A Sheet gives the samples' names and types. A nil one has no samples.
type Sheet struct {
	entries map[string][]entry
	// files has the entries of the files that a column names, by the last part of the path.
	files   map[string][]fileEntry
	samples []Sample
	// places has each sample's place in samples.
	places map[string]int
	// barcodes has the first barcode of each sample on each flow cell.
	barcodes map[entry]string

	// These serve only while the sheet is read.
	headed       bool
	unknownTypes map[string]bool
	doubts       []string
}

// A Sample is one that a sheet names.
type Sample struct {
	Name string
	// Type is empty if the sheet does not say.
	Type Type
	// FlowCells are those that the sample is on, or none if that may be any.
	FlowCells []string
}

// An entry is what one row says of a key.
type entry struct {
	// place is the flow cell or lane for which the row holds, or is empty if it holds for all.
	place, sample string
	line          int
}

type fileEntry struct {
	entry
	path []string
}

func newSheet() *Sheet {
	return &Sheet{
		entries: map[string][]entry{}, files: map[string][]fileEntry{}, places: map[string]int{},
		barcodes: map[entry]string{}, unknownTypes: map[string]bool{},
	}
}

// Samples returns the samples in the sheet's order. The caller must not change them.
func (s *Sheet) Samples() []Sample {
	if s == nil {
		return nil
	}
	return s.samples
}

// Has reports whether the sheet gives some reads this name.
func (s *Sheet) Has(sample string) (has bool) {
	if s != nil {
		_, has = s.places[sample]
	}
	return has
}

// HasBarcodes reports whether the sheet names the samples of barcodes.
func (s *Sheet) HasBarcodes() bool { return s != nil && len(s.barcodes) > 0 }

// TypeOf returns the type of the sample with a name, which is [TestSample] unless the sheet says otherwise.
func (s *Sheet) TypeOf(sample string) Type {
	if !s.Has(sample) {
		return TestSample
	}
	return cmp.Or(s.samples[s.places[sample]].Type, TestSample)
}

// Sample returns the sample of a barcode, index, sample id or file name, or "" if the sheet has none.
// The place is the read's flow cell or lane. If that is unknown, all the rows for the key must agree.
func (s *Sheet) Sample(key, place string) (sample string) {
	for _, e := range s.entries[canonical(key)] {
		switch {
		case place != "" && e.place != "" && !strings.EqualFold(place, e.place):
		case sample != "" && sample != e.sample:
			return ""
		default:
			sample = e.sample
		}
	}
	return sample
}

// SampleOfFile returns the sample whose file's path ends most like this one, or "" if there is none or a tie.
// So a sheet still holds when its files have been moved or fetched.
func (s *Sheet) SampleOfFile(path string) (sample string) {
	parts, most := pathParts(path), 0
	if len(parts) == 0 {
		return ""
	}
	for _, e := range s.files[parts[len(parts)-1]] {
		shared := 2 * sharedEnding(parts, e.path)
		if shared == 2*len(e.path) {
			shared++ // A path that fits whole beats one that goes on differently.
		}
		switch {
		case shared > most:
			sample, most = e.sample, shared
		case shared == most && sample != e.sample:
			sample = ""
		}
	}
	return sample
}

// list notes that a sample exists.
func (s *Sheet) list(e entry, kind Type) error {
	const maxName = 255
	if len(e.sample) > maxName || strings.ContainsAny(e.sample, "\r\n") {
		return fmt.Errorf("line %d: a sample's name must be one line of at most %d bytes", e.line, maxName)
	}
	isNew := !s.Has(e.sample)
	if isNew {
		s.places[e.sample] = len(s.samples)
		s.samples = append(s.samples, Sample{Name: e.sample})
	}
	sample := &s.samples[s.places[e.sample]]
	if kind != "" && sample.Type != "" && kind != sample.Type {
		return fmt.Errorf("line %d: sample %.80q is a %s here, but a %s above", e.line, e.sample, kind, sample.Type)
	}
	sample.Type = cmp.Or(sample.Type, kind)
	switch {
	case e.place == "":
		sample.FlowCells = nil
	case isNew, sample.FlowCells != nil && !slices.Contains(sample.FlowCells, e.place):
		sample.FlowCells = append(sample.FlowCells, e.place)
	}
	return nil
}

func (s *Sheet) add(key string, e entry) error {
	const maxPlaces = 256
	if key == "" {
		return nil
	}
	others := s.entries[canonical(key)]
	for _, other := range others {
		if other.sample != e.sample && (other.place == "" || e.place == "" || strings.EqualFold(other.place, e.place)) {
			return fmt.Errorf("line %d: %.80q is sample %q here, but %q on line %d", e.line, key, e.sample, other.sample, other.line)
		}
	}
	if len(others) == maxPlaces {
		return fmt.Errorf("line %d: %.80q is on more than %d rows", e.line, key, maxPlaces)
	}
	s.entries[canonical(key)] = append(others, e)
	if isBarcode(key) {
		s.noteBarcode(key, e)
	}
	// A spreadsheet may have the bare number of a barcode. A read's sample that is a bare number is no barcode.
	if number := strings.TrimSuffix(key, ".0"); isNumber(number) {
		return s.add("barcode"+number, e)
	}
	return nil
}

// noteBarcode speaks up when a sample has a second barcode, which may be a slip of the pen.
func (s *Sheet) noteBarcode(barcode string, e entry) {
	sample := entry{place: e.place, sample: e.sample}
	first := cmp.Or(s.barcodes[sample], barcode)
	s.barcodes[sample] = first
	if canonical(first) != canonical(barcode) {
		s.doubt("line %d: %s and %s are both named %.80q, so they count as one sample", e.line, first, barcode, e.sample)
	}
}

func (s *Sheet) addFile(path string, e entry) {
	parts := slices.DeleteFunc(pathParts(path), func(part string) bool { return part == "." || part == ".." })
	if len(parts) == 0 {
		return
	}
	name := parts[len(parts)-1]
	s.files[name] = append(s.files[name], fileEntry{e, parts})
}

func (s *Sheet) doubt(format string, args ...any) {
	const most = 20
	if len(s.doubts) < most {
		s.doubts = append(s.doubts, fmt.Sprintf(format, args...))
	}
}
