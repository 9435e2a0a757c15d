package header

import (
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/stream"
)

// FuzzHeader checks that whatever is found was written in the header or the read group.
func FuzzHeader(f *testing.F) {
	f.Add("r/1 runid=5f2c sample_id=a barcode_alias=b", "", "")
	f.Add("A:1:H3:4:1:2:3 2:N:0:ACGT\tBC:Z:kit_barcode01", "5f2c_hac@v5_liver", "runid=x")
	f.Add("m1/2/ccs\tRG:Z:5f2c_hac@v5_barcode01\tLB:Z:a", "", "")
	f.Fuzz(func(t *testing.T, line, id, description string) {
		var group *stream.ReadGroup
		if id != "" {
			group = &stream.ReadGroup{ID: id, Description: description}
		}
		name, fields := Split([]byte(line))
		lane, index := Index(name, fields)
		for _, found := range []string{
			Barcode(fields, group), Alias(fields, group), Sample(fields, group), Run(fields, group), FlowCell(fields, group),
			RunInName(name, fields), BarcodeV1([]byte(line)), string(PairName(name)), lane, index,
		} {
			if !strings.Contains(line+"\n"+id+"\n"+description, found) {
				t.Errorf("%q is made up", found)
			}
		}
		if mate := Mate(name, fields); mate < 0 || mate > 2 {
			t.Errorf("mate %d", mate)
		}
	})
}

func TestFilesOfMatesShareAPath(t *testing.T) {
	for _, c := range []struct {
		first, second string
		arePair       bool
	}{
		{"s1_R1_001.fq.gz", "s1_R2_001.fq.gz", true}, {"s_1.fq.bz2", "s_2.fq.bz2", true}, {"r1.fq", "r2.fq", true},
		{"s_1_val_1.fq", "s_2_val_2.fq", true}, {"s_R1_val_1.fq", "s_R2_val_2.fq", true}, {"s_R1.part1.fq", "s_R2.part1.fq", true},
		{"s2_fwd.fq", "s2_rev.fq", true}, {"R1/s.fq", "R2/s.fq", true}, {"r2/s_1.fq", "r2/s_2.fq", true},
		{"s1_R1.fq", "s2_R2.fq", false}, {"a/s_1.fq", "b/s_2.fq", false}, {"a.fq", "b.fq", false},
	} {
		first, _ := PairPath(c.first, 1)
		second, _ := PairPath(c.second, 2)
		if (first == second) != c.arePair {
			t.Errorf("%s is %q, and %s is %q", c.first, first, c.second, second)
		}
	}
}
