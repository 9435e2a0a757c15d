package window_test

import (
	"testing"

	"github.com/motifwatch/motifwatch/window"
)

func TestNameAndSample(t *testing.T) {
	for header, want := range map[string]string{
		"r":                               "file",
		"r ch=1 barcode=barcode02 x":      "barcode02",
		"r\tal:Z:liver\tSM:Z:barcode03":   "barcode03",
		"r\tal:Z:liver":                   "liver",
		"r\tBC:Z:SQK-NBD114-24_barcode04": "barcode04",
		"r\tBC:Z:ACGT-TTGA":               "file",
		"r nobarcode=x barcode= SM:i:7":   "file",
		"r nobarcode=x barcode=barcode05": "barcode05",
	} {
		c := window.Chunk{Sample: "file", Headers: []byte(header)}
		s := &window.Segment{HeaderEnd: len(header)}
		if c.Name(s) != "r" || c.SampleOf(s) != want {
			t.Errorf("%q: name %q, sample %q, want %q", header, c.Name(s), c.SampleOf(s), want)
		}
		c.FixedSample = true
		if c.SampleOf(s) != "file" {
			t.Errorf("%q overrides a fixed sample", header)
		}
	}
}

func TestMatrixTextKeepsTheSpacesInItsName(t *testing.T) {
	c := window.Chunk{Headers: []byte("my matrix.txt")}
	c.Text.Rows = []float64{1}
	if got := c.Name(&window.Segment{HeaderEnd: len(c.Headers)}); got != "my matrix.txt" {
		t.Errorf("got %q", got)
	}
}
