package stream

import (
	"context"
	"io"
	"runtime"
	"strings"
	"testing"
)

func TestFASTALayouts(t *testing.T) {
	const usual = ">a x\nACGT\nnn-R\n>empty\n>b\nU\n"
	for name, in := range map[string]string{
		"usual":                 usual,
		"no final line end":     strings.TrimSuffix(usual, "\n"),
		"CRLF":                  strings.ReplaceAll(usual, "\n", "\r\n"),
		"CR":                    strings.ReplaceAll(usual, "\n", "\r"),
		"blank lines":           "\n" + strings.ReplaceAll(usual, "\n", "\n \n"),
		"spaces":                " > a x \nAC GT\tnn-R \n  >empty\n>b\nU\n",
		"comments":              "; old style\n>a x\n;>not a header\nACGTnn-R\n>empty\n>b\nU\n",
		"joined, each with BOM": "\ufeff>a x\nACGTnn-R\n\ufeff>empty\n>b\nU\n",
	} {
		t.Run(name, func(t *testing.T) { read(t, in, Options{}).expect(t, "a x|ACGTnn-R|", "empty||", "b|U|") })
	}
}

func TestFASTAFaults(t *testing.T) {
	read(t, ">a\r\nAC\r\n\r\nG1T\r\n", Options{}).expectFault(t, ErrMalformed, `record 1 "a", line 4: malformed: '1' in column 2`, "a|ACG|")
	read(t, ">a\nAC>b\nGT\n", Options{}).expectFault(t, ErrMalformed, "joined", "a|AC|")
	read(t, ">a\nA\n>b\n\xc2\xa0A\n", Options{}).expectFault(t, ErrMalformed, `record 2 "b", line 4: malformed: byte 0xC2`, "a|A|")

	got := read(t, ">a\nAC?G>T\nAA\n>b\n?\n>c\nGG\n", skipping)
	got.expect(t, "a|AC|", "c|GG|")
	if len(got.skipped) != 2 || got.skipped[1].Line != 5 {
		t.Errorf("skipped %v, want lines 2 and 5", got.skipped)
	}
}

func TestFASTAAlphabetIsNeverSilentlyWrong(t *testing.T) {
	const protein = ">p\nMKVLAAGIVGLLLAQPSEFAHHEWQRSTLIPEDK*\n"
	long := ">d\n" + strings.Repeat("ACGT", sampleSize) + "\n"
	for _, c := range []struct {
		name, in       string
		forced, want   Alphabet
		warning, fault string
	}{
		{name: "protein", in: protein, want: Protein},
		{name: "short peptide", in: ">p\nMKL\n", want: Protein},
		{name: "DNA with codes", in: ">d\nGTGYCAGCMGCCGCGGTAA\n", want: DNA},
		{name: "first record like DNA", in: ">d\nACGTACGTACGTACGT\n" + protein, want: Protein, warning: "record 1 looks like DNA"},
		{name: "protein of codes only", in: ">p\nMKWVSRHDAG\n", want: DNA, warning: "Options.Alphabet protein"},
		{name: "stray letter", in: ">d\nACGTEACGT\n", want: DNA, fault: "'E' in column 5"},
		{name: "protein after the sample", in: long + protein, want: DNA, fault: "Options.Alphabet protein"},
		{name: "forced protein", in: long + protein, forced: Protein, want: Protein},
		{name: "forced DNA", in: protein, forced: DNA, want: DNA, fault: "'L' in column 4"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := readAll(t, strings.NewReader(c.in), Options{Alphabet: c.forced})
			if got.alphabet != c.want {
				t.Errorf("read as %s, want %s", got.alphabet, c.want)
			}
			if c.fault != "" {
				got.expectFault(t, ErrMalformed, c.fault, got.records...)
			} else {
				got.expectWarning(t, c.warning)
			}
		})
	}
}

func TestEndlessInputNeedsConstantMemory(t *testing.T) {
	const positions = 64 << 20
	for start, pattern := range map[string]string{">one line\n": "ACGT", "": "@r\n" + strings.Repeat("A", 200) + "\n+\n" + strings.Repeat("5", 200) + "\n"} {
		r := NewReader(io.MultiReader(strings.NewReader(start), repeating(pattern)), "in", Options{})
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		for n := 0; n < positions; {
			p, err := r.Next(context.Background())
			if err != nil {
				t.Fatal(err)
			}
			n += p.Text.Len()
		}
		runtime.GC()
		runtime.ReadMemStats(&after)
		r.Close()
		if grown := int64(after.HeapAlloc) - int64(before.HeapAlloc); grown > positions/8 {
			t.Errorf("%q: the heap grew by %d bytes", start, grown)
		}
	}
}
