package stream

import (
	"io"
	"strings"
	"testing"
)

func TestFASTQLayouts(t *testing.T) {
	const usual = "@a x\nACGT\n+\nII#I\n@b\nacn\n+\n@+!\n"
	for name, in := range map[string]string{
		"usual":                  usual,
		"no final line end":      strings.TrimSuffix(usual, "\n"),
		"CRLF":                   strings.ReplaceAll(usual, "\n", "\r\n"),
		"CR":                     strings.ReplaceAll(usual, "\n", "\r"),
		"CRLF converted twice":   strings.ReplaceAll(usual, "\n", "\r\r\n"),
		"blank lines":            "\n" + strings.ReplaceAll(usual, "\n", "\n\n"),
		"spaces around lines":    strings.ReplaceAll(usual, "\n", " \n\t"),
		"joined, each with BOM":  "\ufeff@a x\nACGT\n+\nII#I\n\ufeff@b\nacn\n+\n@+!\n",
		"wrapped":                "@a x\nAC\nGT\n+\nII#\nI\n@b\nacn\n+\n@\n+!\n",
		"header repeated":        "@a x\nACGT\n+a x\nII#I\n@b\nacn\n+b\n@+!\n",
		"space before the name":  "@ a x\nACGT\n+\nII#I\n@b\nacn\n+\n@+!\n",
		"DOS end of file marker": usual + "\x1a",
	} {
		t.Run(name, func(t *testing.T) { read(t, in, Options{}).expect(t, "a x|ACGT|II#I", "b|acn|@+!") })
	}
}

func TestFASTQOddRecords(t *testing.T) {
	read(t, "@a\n\n+\n\n@b\n+\n@\nA\n+\n+\n", Options{}).expect(t, "a||", "b||", "|A|+")
	read(t, "@a\nA.C.\n+\nI!I!\n", Options{}).expect(t, "a|ANCN|I!I!")
	read(t, "@a\nACGU\n+\nII\n@I\n@b\nR\n+\n~", Options{}).expect(t, "a|ACGU|II@I", "b|R|~")
	read(t, "@a\nACG\n+\n@h~\n", Options{Phred: 64}).expect(t, "a|ACG|!I_")
	read(t, "", Options{}).expect(t)
	read(t, "\ufeff\r\n \n", Options{}).expect(t)
}

func TestFASTQFaults(t *testing.T) {
	for _, c := range []struct {
		in      string
		kind    error
		message string
	}{
		{"@b", ErrTruncated, `dir/in: record 2 "b", line 5: truncated: the input ends before the record's '+' line`},
		{"@b x\nAC\n+\nI", ErrTruncated, `record 2 "b", line 8: truncated: the input ends after 1 of the record's 2 qualities`},
		{"@b\nAEC\n+\nIII\n", ErrMalformed, `line 6: malformed: 'E' in column 2 is not a DNA letter`},
		{"@b\nACG\n+\nI I\n", ErrMalformed, `line 8: malformed: ' ' in column 2 is not a quality`},
		{"@b\nAC\n+\nIII\n", ErrMalformed, "2 letters but 3 qualities"},
		{"@b\nAC\n+\nI\n@cc\nA\n+\nI\n", ErrMalformed, "line 8: malformed: the record has 2 letters but 1 qualities"},
		{"@b\nACG\n+\nI\n@c\nA\n+\nI\n", ErrMalformed, `record 2 "b", line 10: malformed: the record has fewer qualities`},
		{"@b\nAC\n@c\nA\n+\nI\n", ErrMalformed, "no '+' line"},
		{">b\nAC\n", ErrMalformed, `record 2, line 5: malformed: a record must start with '@'`},
		{"@\x1b[31m\nA\x00\n", ErrMalformed, `"\x1b[31m", line 6: malformed: '\x00'`},
	} {
		read(t, "@a\nA\n+\nI\n"+c.in, Options{}).expectFault(t, c.kind, c.message, "a|A|I")
	}
	read(t, "@a\nA\n+\n5\n", Options{Phred: 64}).expectFault(t, ErrMalformed, "Options.Phred 33")
}

func TestFASTQSkipsOnlyTheDamagedRecords(t *testing.T) {
	const before, after = "@a\nAC\n+\n@I\n", "@y\nGT\n+\n@I\n@z\nG\nT\n+\nII\n"
	for name, damaged := range map[string]string{
		"bad letter":         "@b\nA?GT\n+\n@III\n",
		"short quality":      "@b\nACGT\n+\nII\n",
		"far too few":        "@b\nACGTACGTACGTACGTACGTACGTACGT\n+\nII\n",
		"long quality":       "@b\nAC\n+\nIIII\n",
		"no plus":            "@b\nACGT\nIIII\n",
		"no qualities":       "@b\nACGT\n+\n",
		"header alone":       "@b\n",
		"no header":          "ACGT\n+\nIIII\n",
		"bytes from a crash": "\x00\x00\x00\xff\n",
	} {
		t.Run(name, func(t *testing.T) {
			got := read(t, before+damaged+after, skipping)
			got.expect(t, "a|AC|@I", "y|GT|@I", "z|GT|II")
			if len(got.skipped) != 1 || got.skipped[0].Record != 2 {
				t.Errorf("skipped %v, want record 2", got.skipped)
			}
		})
	}
	got := read(t, "@a\n?\n+\nI\n@b\n?\n+\nI\n@c\nA\n+\nI\n@d\nAC\n+\nI", skipping)
	got.expect(t, "c|A|I")
	if len(got.skipped) != 3 || got.skipped[2].Record != 4 {
		t.Errorf("skipped %v, want records 1, 2 and 4", got.skipped)
	}
}

func TestQualityWarnings(t *testing.T) {
	for _, c := range []struct {
		qualities string
		phred     int
		want      string
	}{
		{"hhfB", 33, "Options.Phred 64"}, {"hhfB", 64, ""}, {"IIJF", 64, "Options.Phred 33"}, {"IIJF", 33, ""},
		{"~~~~", 33, ""}, {"~h+~", 33, ""}, {"!!!!", 33, "all zero"}, {"@@@@", 64, "all zero"},
	} {
		for _, reads := range []int{1, 2 * surveySize / 4} {
			in := strings.Repeat("@a\nACGT\n+\n"+c.qualities+"\n", reads)
			readAll(t, strings.NewReader(in), Options{Phred: c.phred}).expectWarning(t, c.want)
		}
	}
}

func TestConstantQualitiesArePlaceholders(t *testing.T) {
	reads := func(quality string, n int) string {
		return strings.Repeat("@a\nACGT\n+\n"+strings.Repeat(quality, 4)+"\n", n)
	}
	for in, want := range map[string]string{
		reads("?", 250): "all Q30, a constant placeholder", reads("?", 249): "", reads("?", 250) + reads("F", 1): "", reads("#", 5): "all Q2, a constant",
	} {
		read(t, in, Options{}).expectWarning(t, want)
	}
}

func TestFASTQRecordsLargerThanTheBuffer(t *testing.T) {
	in, want := randomReads(3, 700_000)
	readAll(t, strings.NewReader(in), Options{}).expect(t, want...)
}

func TestEndlessLinesAreRefused(t *testing.T) {
	for _, start := range []string{"@", ">", "@a\nA\n+\nI\n@"} {
		if got := readAll(t, io.MultiReader(strings.NewReader(start), repeating("A")), Options{}); got.err == nil || !strings.Contains(got.err.Error(), "16 MiB") {
			t.Errorf("%q: got %v", start, got.err)
		}
	}
	if testing.Short() {
		t.Skip("the record limit takes 256 MiB to reach")
	}
	readAll(t, io.MultiReader(strings.NewReader("@a\n"), repeating("A")), skipping).expectFault(t, ErrLimit, "256 MiB")
}
