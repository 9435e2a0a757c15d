// Package samplesheet reads the tables that say which sample a barcode, an index or a file holds:
// MinKNOW's, Illumina's, or any with two columns.
package samplesheet

import (
	"fmt"
	"strings"
)

// A Sheet gives the samples' names.
type Sheet struct {
	entries map[string][]entry
}

// An entry is what one row says of a key.
type entry struct {
	// place is the flow cell or lane for which the row holds, or is empty if it holds for all.
	place, sample string
	line          int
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

func (s *Sheet) add(key string, e entry) error {
	const maxName, maxPlaces = 255, 256
	if key == "" || e.sample == "" {
		return nil
	}
	if len(e.sample) > maxName || strings.ContainsAny(e.sample, "\r\n") {
		return fmt.Errorf("line %d: a sample's name must be one line of at most %d bytes", e.line, maxName)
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
	// A spreadsheet may have the bare number of a barcode. A read's sample that is a bare number is no barcode.
	s.entries[canonical(key)] = append(others, e)
	if strings.Trim(key, "0123456789") == "" {
		return s.add("barcode"+key, e)
	}
	return nil
}

// canonical makes one key of the ways to write a barcode: barcode01, barcode1, BC01, NB01 and RB01.
func canonical(key string) string {
	prefix := strings.TrimRight(key, "0123456789")
	if prefix == key {
		return key
	}
	switch strings.ToLower(prefix) {
	case "barcode", "bc", "nb", "rb":
		return "barcode" + strings.TrimLeft(key[len(prefix):], "0")
	}
	return key
}
