package window

import (
	"fmt"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/stream"
)

const (
	runID = "e4994c62-93f9-439a-bc8f-d20c95a137a5"
	model = runID + "_dna_r10.4.1_e8.2_400bps_hac@v5.0.0"
)

// describe returns the sample, run and mate of a record in a file named "file", in the run folder "folder".
func describe(line string, group *stream.ReadGroup, barcoded bool) string {
	c := &Chunk{Sample: "file", Origin: Origin{Run: "folder", Barcoded: barcoded}, Headers: []byte(line)}
	s := &Segment{HeaderEnd: len(line)}
	if group != nil {
		c.SetLabel(s, new(labeller).label(c, &stream.Piece{Header: c.Headers, Group: group}, nil))
	}
	return strings.ReplaceAll(fmt.Sprint(c.SampleOf(s), " ", c.RunOf(s), " ", c.MateOf(s)), runID, "RUN")
}

func TestWhatHeadersSay(t *testing.T) {
	for line, want := range map[string]string{
		"r": "file folder 0", "r/1": "file folder 1", "r/2 x": "file folder 2", "r/3": "file folder 0", "P1/1-21": "file folder 0",
		"r runid=5f2c sample_id=liver":                            "liver 5f2c 0",
		"r runid=5f2c sample_id=no_sample":                        "file 5f2c 0",
		"r sample_id= ch=1 parent_runid=x":                        "file folder 0",
		"r sample_id=pool barcode=barcode01 barcode_alias=liver":  "barcode01 folder 0",
		"r\tRG:Z:" + model + "\tLB:Z:liver":                       "liver RUN 0",
		"r\tRG:Z:" + model + "_29d8704b\tLB:Z:liver":              "liver RUN 0",
		"r\tRG:Z:" + model + "_SQK-NBD114-24_barcode07\tLB:Z:all": "barcode07 RUN 0",
		"r\tRG:Z:" + model + "_my_liver":                          "my_liver RUN 0",
		"r\tRG:Z:2024_lane1\tLB:Z:library":                        "file folder 0",
		"r\tBC:Z:ctrl_barcode_A":                                  "ctrl_barcode_A folder 0",
		"r\tBC:Z:NTC":                                             "NTC folder 0",
		"r\tBC:Z:ACGTAC-GGTTAA":                                   "file folder 0",
		"A00123:56:H33MFALXX:4:1101:23439:1379 2:N:0:ACGT+TTGA":   "file H33MFALXX 2",
		"SRR1.7 M0:5:000-A1B2C:1:1101:5:9 length=151":             "file 000-A1B2C 0",
		"HWUSI-EAS100R:6:73:941:1973#0/1":                         "file folder 1",
		"m84011_220902_175841_s1/1234/ccs":                        "file m84011_220902_175841_s1 0",
		"mouse/12/x":                                              "file folder 0",
	} {
		if got := describe(line, nil, false); got != want {
			t.Errorf("%q: got %q, want %q", line, got, want)
		}
	}
}

func TestWhatReadGroupsSay(t *testing.T) {
	for group, want := range map[stream.ReadGroup]string{
		{ID: model + "_liver", Sample: "barcode01", Alias: "liver", Library: "pool"}:       "barcode01 RUN 0",
		{ID: model + "_SQK-RBK114-96_barcode02", Sample: "pool", Library: "pool"}:          "barcode02 RUN 0",
		{ID: model, Platform: "ONT", Library: "liver"}:                                     "liver RUN 0",
		{ID: "merged", Platform: "ONT", Description: "basecall_model=x runid=" + runID}:    "file RUN 0",
		{ID: "f5b4ffb6/0--0", Platform: "PACBIO", Unit: "m1", Sample: "a b", Library: "c"}: "a b m1 0",
		{ID: "f5b4ffb6", Platform: "PACBIO", Unit: "m1", Sample: "UnnamedSample"}:          "file m1 0",
		{ID: "ab12_L1", Platform: "ILLUMINA", Sample: "NA12878", Library: "c"}:             "NA12878 folder 0",
	} {
		if got := describe("r", &group, false); got != want {
			t.Errorf("%+v: got %q, want %q", group, got, want)
		}
	}
}

func TestThePoolDoesNotNameABarcodesReads(t *testing.T) {
	for _, got := range []string{describe("r sample_id=pool", nil, true), describe("r\tBC:Z:liver", &stream.ReadGroup{Sample: "pool"}, true)} {
		if got != "file folder 0" {
			t.Errorf("got %q", got)
		}
	}
}

func TestAShortenedHeaderKeepsItsRunAndSample(t *testing.T) {
	r := stream.NewReader(strings.NewReader(">r MM:Z:"+strings.Repeat("1", 9000)+" runid=5f2c sample_id=liver\nACGT\n"), "in", stream.Options{})
	defer r.Close()
	var c Chunk
	if err := NewChunker(r, Options{MaxBytes: 8000}).Next(t.Context(), &c); err != nil {
		t.Fatal(err)
	}
	if s := &c.Segments[0]; string(c.Headers) != "r" || c.SampleOf(s) != "liver" || c.RunOf(s) != "5f2c" {
		t.Errorf("got %+v", c)
	}
}
