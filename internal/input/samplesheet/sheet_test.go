package samplesheet

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

const (
	minknow  = "flow_cell_id,kit,sample_id,experiment_id,barcode,alias\nFA1,K,pool,e,barcode01,liver\nFA2,K,pool,e,barcode01,lung\nFA1,K,pool,e,barcode02,NTC\n"
	version1 = "[Header],,\nDate,1/2/2024,\n\n[Data],,\nLane,Sample_ID,Sample_Name,index,index2\n1,S1,liver,ACGT,TTGA\n2,S2,,ACGT,TTGA\n"
	twoIDs   = "[Data]\nSample_ID,Sample_Name,index\nP1,blood,ACGT\nP2,blood,TTGG\n"
	nfCore   = "patient,sample,lane,fastq_1,fastq_2\np,liver,1,s3://b/liver/r1.fq.gz,s3://b/liver/r2.fq.gz\np,lung,1,./lung/r1.fq.gz,\n"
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
		{"a,b\nc,M\xfcller\n", "c", "", "Müller"},
		{"Barcodes,Sample IDs (required),site\nbarcode_01,liver,x\nBarcode 2,lung,y\n", "barcode02", "", "lung"},
		{"Name,run 7\nWell,Tag,Specimen\nA1,nb-01,liver\n", "barcode01", "", "liver"},
		{"#barcode\talias\ttype\nSQK-RBK114-96_barcode07\tliver\n", "barcode07", "", "liver"},
		{"Plate 1\nBC01,liver\nBC02,lung\n", "barcode02", "", "lung"},
		{twoIDs, "blood_S2", "", "P2"}, {twoIDs, "ACGT", "", "P1"}, {twoIDs, "blood", "", ""},
	} {
		s, err := read(strings.NewReader(c.sheet))
		if err != nil {
			t.Errorf("%q: %v", c.sheet, err)
		} else if got := s.Sample(c.key, c.place); got != c.want {
			t.Errorf("%q: %s at %q is %q, want %q", c.sheet, c.key, c.place, got, c.want)
		}
	}
}

func TestFilesAreFoundByTheEndsOfTheirPaths(t *testing.T) {
	s, err := read(strings.NewReader(nfCore + "p,skin,1,/data/barcode07/,\n"))
	if err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{"/d/liver/r1.fq.gz": "liver", "/d/lung/r1.fq.gz": "lung", "/d/r2.fq.gz": "liver", "/d/r1.fq.gz": "", "r3.fq.gz": "", "/d/barcode07": "skin"} {
		if got := s.SampleOfFile(path); got != want {
			t.Errorf("%s is %q, want %q", path, got, want)
		}
	}
}

func TestSamplesTypesAndDoubts(t *testing.T) {
	for _, c := range []struct{ sheet, samples, doubt string }{
		{minknow, "[{liver  [FA1]} {lung  [FA2]} {NTC  [FA1]}]", ""},
		{"Code,Who\nBC01,a\n", "[{a  []}]", ""},
		{"file,sample\nday0,a\n", "[{a  []}]", ""},
		{
			"barcode,alias,Type\n1,a,Negative Control\n2,b,NTC\n3,c,+ve ctrl\n4,d,test_sample\n5,,no-template control\n",
			"[{a negative_control []} {b no_template_control []} {c positive_control []} {d test_sample []} {5 no_template_control []}]", "",
		},
		{"sample,type\nday0,blank\n", "[{day0 negative_control []}]", ""},
		{"barcode,alias,sample type\n1,a,Gram negative\n2,b,water\n", "[{a  []} {b  []}]", ""},
		{"barcode,alias,type\n1,a,negitive_control\n", "[{a  []}]", `the type "negitive_control"`},
		{"barcode01,a\nbarcode02,a\n", "[{a  []}]", "barcode01 and barcode02 are both named"},
		{twoIDs, "[{P1  []} {P2  []}]", `"P1" and "P2" are both named "blood"`},
	} {
		s, err := read(strings.NewReader(c.sheet))
		if err != nil {
			t.Errorf("%q: %v", c.sheet, err)
			continue
		}
		doubts := strings.Join(s.doubts, "\n")
		if got := fmt.Sprint(s.Samples()); got != c.samples || !strings.Contains(doubts, c.doubt) || c.doubt == "" && doubts != "" {
			t.Errorf("%q: got %s and %q, want %s and %q", c.sheet, got, doubts, c.samples, c.doubt)
		}
	}
}

func TestAWorkbookGivesTheSheetWithHeadings(t *testing.T) {
	book := excelize.NewFile()
	_, err := book.NewSheet("Plate")
	err = errors.Join(err, book.SetSheetRow("Sheet1", "A1", &[]string{"Operator", "night shift"}), book.SetCellStr("Plate", "B1", "Run 7"),
		book.SetSheetRow("Plate", "B3", &[]string{"Sample name", "Barcode no."}), book.SetCellStr("Plate", "B4", "liver"), book.SetCellInt("Plate", "C4", 9))
	data, writeErr := book.WriteToBuffer()
	if err := errors.Join(err, writeErr); err != nil {
		t.Fatal(err)
	}
	s, err := read(data)
	if err != nil || s.Sample("barcode09", "") != "liver" {
		t.Errorf("got %v, %v", s.Samples(), err)
	}
}

func TestBadSheets(t *testing.T) {
	for sheet, want := range map[string]string{
		"":                       "names no sample",
		"barcode01,a\nBC1,b\n":   `line 2: "BC1" is sample "b" here, but "a" on line 1`,
		"a,b\nc,d,e\n":           "line 2: want two cells",
		"barcode,alias\n1,a,b\n": "line 2: the row has 3 cells",
		"barcode,alias\n,a\n":    `line 2: sample "a" has no barcode`,
		"barcode,alias,type\n1,a,NTC\n2,a,test\n": `line 3: sample "a" is a test_sample here`,
		"PK\x03\x04":                                          "save the sheet as CSV",
		"a," + strings.Repeat("b", 256):                       "at most 255 bytes",
		strings.Repeat("a,b\n", maxBytes/4+1):                 "larger than 4 MiB",
		"experiment_id,sample_id,barcode\ne,pool,barcode01\n": "no alias column",
	} {
		if _, err := read(strings.NewReader(sheet)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", sheet, err, want)
		}
	}
}

// FuzzSheet checks that a sheet which is accepted gives back each of its rows.
func FuzzSheet(f *testing.F) {
	for _, sheet := range []string{minknow, version1, version2, twoIDs, nfCore, ",barcode0", "a\tb\n"} {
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
