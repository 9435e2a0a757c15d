package samplesheet

import (
	"strings"
	"testing"
)

const (
	minknow  = "flow_cell_id,kit,sample_id,experiment_id,barcode,alias\nFA1,K,pool,e,barcode01,liver\nFA2,K,pool,e,barcode01,lung\nFA1,K,pool,e,barcode02,NTC\n"
	version1 = "[Header],,\nDate,1/2/2024,\n\n[Data],,\nLane,Sample_ID,Sample_Name,index,index2\n1,S1,liver,ACGT,TTGA\n2,S2,,ACGT,TTGA\n"
	version2 = "[Header]\nFileFormatVersion,2\n[BCLConvert_Data]\nSample_ID,Index\nliver,acgt\n[Cloud_Data]\nSample_ID,ProjectName\nliver,p\n"
)

func TestSheets(t *testing.T) {
	for _, c := range []struct{ sheet, key, place, want string }{
		{minknow, "barcode01", "FA1", "liver"}, {minknow, "barcode01", "FA2", "lung"}, {minknow, "barcode02", "", "NTC"},
		{minknow, "barcode01", "", ""}, {minknow, "barcode02", "FA2", ""},
		{"flow_cell_id,experiment_id,sample_id\nFA1,e,liver\n", "FA1", "FA1", "liver"},
		{"barcode,sample_id,strain\nbarcode57,s1,3D7\n", "barcode57", "FA1", "s1"},
		{version1, "S1", "", "liver"}, {version1, "ACGT+TTGA", "1", "liver"}, {version1, "ACGT+TTGA", "2", "S2"},
		{version2, "ACGT", "1", "liver"},
		{"barcode01\tliver, left\n", "barcode01", "", "liver, left"},
		{"# plate 1\nNB01   liver\n", "barcode01", "", "liver"},
		{"barcode02,liver\n", "2", "", ""}, {"2,liver\n", "2", "", "liver"},
		{"liver,barcode01\n", "barcode01", "", "liver"},
		{"\ufeffPlate 1;;\rSample;Barcode;\r\"a;b\";1;\r;;\r", "barcode01", "", "a;b"},
		{"\xff\xfea\x00,\x00b\x00", "a", "", "b"},
	} {
		s, err := read(strings.NewReader(c.sheet))
		if err != nil {
			t.Errorf("%q: %v", c.sheet, err)
		} else if got := s.Sample(c.key, c.place); got != c.want {
			t.Errorf("%q: %s at %q is %q, want %q", c.sheet, c.key, c.place, got, c.want)
		}
	}
}

func TestBadSheets(t *testing.T) {
	for sheet, want := range map[string]string{
		"":                                    "names no sample",
		"barcode01,a\nBC1,b\n":                `line 2: "BC1" is sample "b" here, but "a" on line 1`,
		"a,b\nc,d,e\n":                        "line 2: want two cells",
		"barcode,alias\n1,a,b\n":              "line 2: the row has 3 cells",
		"barcode,alias\n,a\n":                 `line 2: sample "a" has no barcode`,
		"a,b\nc,M\xfcller\n":                  "line 2 is not UTF-8",
		"a,\"b\nc,d\n":                        "line 1",
		"PK\x03\x04":                          "save it as CSV",
		"a," + strings.Repeat("b", 256):       "at most 255 bytes",
		strings.Repeat("a,b\n", maxBytes/4+1): "larger than 4 MiB",
		"experiment_id,sample_id,barcode\ne,pool,barcode01\n": "no alias column",
	} {
		if _, err := read(strings.NewReader(sheet)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", sheet, err, want)
		}
	}
}

// FuzzSheet checks that a sheet which is accepted gives back each of its rows.
func FuzzSheet(f *testing.F) {
	for _, sheet := range []string{minknow, version1, version2, "a\tb\n"} {
		f.Add(sheet)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := read(strings.NewReader(text))
		if err != nil {
			return
		}
		for key, entries := range s.entries {
			for _, e := range entries {
				if got := s.Sample(key, e.place); got != e.sample || got == "" {
					t.Errorf("line %d gives %q as %q, but it reads back as %q", e.line, key, e.sample, got)
				}
			}
		}
	})
}
