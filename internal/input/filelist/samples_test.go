package filelist

import (
	"errors"
	"os"
	"strings"
	"testing"
)

func TestSamplesAndTheirWarnings(t *testing.T) {
	enter(t, map[string]string{
		"run/fastq_pass/FAA1_pass_1a2b3c4d_5f2c0000_0.fastq":  fastq("a sample_id=no_sample"),
		"run/fastq_pass/FAA1_pass_1a2b3c4d_5f2c0000_11.fastq": fastq("b"),
		"stems/liver/reads.fq":                                fastq("a"),
		"stems/lung/reads.fq":                                 fastq("b"),
		"pool/ann.fq":                                         fastq("a sample_id=pool"),
		"pool/bob.fq":                                         fastq("b sample_id=pool"),
		"demux/kit_barcode01.fq":                              fastq("a sample_id=pool"),
		"demux/barcode02/x.fq":                                fastq("b sample_id=pool"),
		"bcl/my_liver_S1_L001_R1_001.fq":                      fastq("a"),
		"bcl/my_liver_S1_R2_001.fq":                           fastq("b"),
		"mixed.fq":                                            fastq("a barcode=barcode01 barcode_alias=ann") + fastq("b barcode=barcode02 flow_cell_id=FA2"),
		"Undetermined.fq":                                     fastq("a 1:N:0:ACGT"),
		"minknow.csv":                                         "flow_cell_id,barcode,alias\nFA1,barcode01,liver\nFA1,barcode02,lung\n",
		"illumina.csv":                                        "[Data]\nSample_ID,Sample_Name,index\nmy_liver,Liver,ACGT\n",
		"files.tsv":                                           "ann.fq\tAnn\nbob\tBob\nmixed\tMixed\n",
	})
	for _, c := range []struct{ path, from, sheet, want, warning string }{
		{"run", "", "", "a:FAA1_pass_1a2b3c4d_5f2c0000 b:FAA1_pass_1a2b3c4d_5f2c0000", ""},
		{"stems", "", "", "a:reads b:reads", "Options.SampleFrom folder"},
		{"stems", "folder", "", "a:liver b:lung", ""},
		{"pool", "", "", "a:pool b:pool", "Options.SampleFrom file"},
		{"pool", "file", "", "a:ann b:bob", ""},
		{"pool", "", "files.tsv", "a:Ann b:Bob", ""},
		{"demux", "", "", "b:barcode02 a:kit_barcode01", ""},
		{"demux", "", "minknow.csv", "b:lung a:liver", ""},
		{"bcl", "illumina", "", "a:my_liver b:my_liver", ""},
		{"bcl", "", "illumina.csv", "a:Liver b:Liver", ""},
		{"Undetermined.fq", "", "illumina.csv", "a:Liver", ""},
		{"Undetermined.fq", "illumina", "", "a:Undetermined", "is not like"},
		{"mixed.fq", "alias", "", "a:ann b:barcode02", "no alias"},
		{"mixed.fq", "", "minknow.csv", "a:liver b:barcode02", `"barcode02" on flow cell FA2`},
	} {
		var warnings []string
		o := Options{SampleFrom: c.from, SampleSheet: c.sheet}
		o.Stream.Warn = func(message string) { warnings = append(warnings, message) }
		_, got, err := drain(t, o, c.path)
		if err != nil || strings.Join(got, " ") != c.want || len(warnings) != min(len(c.warning), 1) || !strings.Contains(strings.Join(warnings, ""), c.warning) {
			t.Errorf("%+v: got %q, warnings %q, %v", c, got, warnings, err)
		}
	}
}

func TestMatesThatBecomeTwoSamplesDrawAWarning(t *testing.T) {
	const name = "A01:7:HAAAADSXX:1:1101:1000:2000"
	enter(t, map[string]string{
		"bare/liver_R1.fq": fastq(name), "bare/liver_R2.fq": fastq(name),
		"archive/SRR1_1.fq": fastq("SRR1.1"), "archive/SRR1_2.fq": fastq("SRR1.1"),
		"marked/a_fwd.fq": fastq("7/1"), "marked/a_rev.fq": fastq("7/2"),
		"numbered/patient_1.fq": fastq("7/1"), "numbered/patient_2.fq": fastq("7/1"),
		"others/patient_1.fq": fastq(name), "others/patient_2.fq": fastq(name + "1"),
		"sheet.csv": "sample,fastq_1,fastq_2\nliver,bare/liver_R1.fq,bare/liver_R2.fq\n",
	})
	for _, c := range []struct {
		path     string
		options  Options
		warnings int
	}{
		{"bare", Options{}, 1},
		{"archive", Options{}, 1},
		{"marked", Options{}, 1},
		{"numbered", Options{}, 0},
		{"others", Options{}, 0},
		{"bare", Options{Pairing: Paired}, 0},
		{"bare", Options{SampleSheet: "sheet.csv"}, 0},
		{"bare", Options{SampleFrom: fromFile}, 0},
	} {
		var warnings []string
		c.options.Stream.Warn = func(message string) { warnings = append(warnings, message) }
		_, _, err := drain(t, c.options, c.path)
		if err != nil || len(warnings) != c.warnings || strings.Count(strings.Join(warnings, ""), "look like mates") != c.warnings {
			t.Errorf("%+v: warnings %q, %v", c, warnings, err)
		}
	}
}

func TestAFileIsReadOnceWhateverItsNames(t *testing.T) {
	enter(t, map[string]string{"d/barcode01/a.fq": fastq("a"), "d/c.fq": fastq("c")})
	if err := errors.Join(os.Symlink("barcode01/a.fq", "d/0.fq"), os.Link("d/c.fq", "d/hard.fq")); err != nil {
		t.Skip(err)
	}
	if _, got, err := drain(t, Options{}, "d", "d/barcode01", "d/c.fq"); err != nil || strings.Join(got, " ") != "a:barcode01 c:c" {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestPacBiosFailedReadsAreLeftOut(t *testing.T) {
	enter(t, map[string]string{"d/fail_reads/a.fq": fastq("a"), "d/m1.fail_reads.bc1.fq": fastq("b"), "d/m1.hifi_reads.fq": fastq("c")})
	for failed, want := range map[bool]int{false: 1, true: 3} {
		if _, got, err := drain(t, Options{IncludeFailed: failed}, "d"); err != nil || len(got) != want {
			t.Errorf("got %v, %v", got, err)
		}
	}
}
