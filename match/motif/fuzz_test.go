package motif_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/match/motif"
)

// fuzzRead checks that whatever is read is a panel that can be searched for. The
// prefix holds the input to one format's reader.
func fuzzRead(f *testing.F, prefix string, seeds ...[]fileCase) {
	for _, seed := range slices.Concat(seeds...) {
		f.Add(seed.text, false)
	}
	f.Fuzz(func(t *testing.T, text string, lenient bool) {
		var o motif.Options
		if lenient {
			o = motif.Options{Layout: motif.Columns, LogOddsBase: 2, NumberRepeats: true, Reference: strings.NewReader(bedReference)}
			if column, _, stated := strings.Cut(text, "!"); stated {
				o.Columns = motif.TableColumns{Sequences: []string{column}, Name: "1"}
			}
		}
		motifs, err := motif.Read(strings.NewReader(prefix+text), "f", o)
		if (err == nil) == (len(motifs) == 0) {
			t.Fatalf("%d motifs and the error %v", len(motifs), err)
		}
		names := map[string]bool{"": true}
		for _, m := range motifs {
			if names[m.Name] || !wellFormed(m) {
				t.Fatalf("bad motif %+v", m)
			}
			names[m.Name] = true
		}
	})
}

func wellFormed(m motif.Motif) bool {
	for _, position := range m.Counts {
		sum := 0.0
		for _, count := range position {
			sum += count
		}
		if len(position) != len(m.Alphabet) || slices.Min(position) < 0 || !(sum >= 0) || math.IsInf(sum, 0) {
			return false
		}
	}
	return (m.Sequence == "") != (len(m.Counts) == 0)
}

func FuzzFASTA(f *testing.F)    { fuzzRead(f, ">", sequenceFiles) }
func FuzzTable(f *testing.F)    { fuzzRead(f, "", sequenceFiles, refusedFiles) }
func FuzzBED(f *testing.F)      { fuzzRead(f, "chr\t0\t6\tp\t1\t+\n", bedFiles) }
func FuzzMatrices(f *testing.F) { fuzzRead(f, "", matrixFiles, refusedMatrices) }
func FuzzMEME(f *testing.F)     { fuzzRead(f, "MEME version 4\n", matrixFiles, refusedMatrices) }
func FuzzTRANSFAC(f *testing.F) {
	fuzzRead(f, "P0 A C G T\n01 1 2 3 4\n", matrixFiles, refusedMatrices)
}

func FuzzParse(f *testing.F) {
	f.Add("5'-ACG T-3'")
	f.Add("/5Phos/rA*[+C]-ZEN-G(FAM)")
	f.Fuzz(func(t *testing.T, text string) {
		if m, err := motif.Parse("", text); err == nil {
			if again, err := motif.Parse("", m.Sequence); err != nil || again.Sequence != m.Sequence {
				t.Fatalf("%q gave %q, which gave %q, %v", text, m.Sequence, again.Sequence, err)
			}
		}
	})
}
