package stream

import (
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

// fuzzParser checks that every piece is valid, that how the input arrives changes nothing,
// and that skipping loses no record that is read without it.
func fuzzParser(f *testing.F, start string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed, false)
	}
	f.Fuzz(func(t *testing.T, in string, other bool) {
		strict := Options{}
		if other {
			strict = Options{Phred: 64, Alphabet: Protein}
		}
		lenient := strict
		lenient.SkipBad = skipping.SkipBad
		if want, got := read(t, start+in, strict), read(t, start+in, lenient); len(got.records) < len(want.records) || want.err == nil && len(got.skipped) > 0 {
			t.Fatalf("strict: %v\nskipping: %v", want, got)
		}
	})
}

func FuzzFASTQ(f *testing.F) {
	fuzzParser(f, "@r\n", "ACGT\n+\nIIII\n"+twoReads, "A.\r\nGT\r\n+r\r\nII\r\n@I\r\n@b\n\n+\n\n", "ACGT\n+\nI\n@b\nA\n+\nI\n")
}

func FuzzFASTA(f *testing.F) {
	fuzzParser(f, ">r\n", "ACGT\nNN\n>b x\r\n;c\rMKVL*\n", "A?\n\ufeff>b\n")
}

func FuzzMatrix(f *testing.F) {
	fuzzParser(f, "\n", "2\nACGT\n1 0 0 0\n.5 .5 0 0\n", "a;b\n0,5;0,5\n", "1,0,0,0\n")
}

func FuzzBAM(f *testing.F) {
	fuzzParser(f, bamMagic, strings.TrimPrefix(bamHeader, bamMagic)+bamRecords)
}

func FuzzReadGroups(f *testing.F) {
	f.Add(groupLines, "RGZb\x00dxc\xff")
	f.Fuzz(func(t *testing.T, text, tags string) {
		in := bamMagic + sized(text) + sized("") + bamRecord("r", 4, "A", "\x14", tags)
		if whole, slow := groupsOf(strings.NewReader(in)), groupsOf(trickle{iotest.OneByteReader(strings.NewReader(in))}); !slices.Equal(whole, slow) {
			t.Fatalf("whole: %v\nbyte by byte: %v", whole, slow)
		}
	})
}

func FuzzCompressed(f *testing.F) {
	for _, file := range smallFiles() {
		f.Add(file)
	}
	f.Add("\xff\xfe>\x00a\x00\n\x00A\x00")
	f.Fuzz(func(t *testing.T, in string) {
		readAll(t, strings.NewReader(in), Options{MaxBytes: 1 << 20})
	})
}
