package match_test

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
)

func TestExplain(t *testing.T) {
	for _, c := range []struct {
		motifs  []motif.Motif
		options match.Options
		want    string
	}{
		{randomPanel(1, 24), match.Options{}, `one wrong base at Q15 or below(?s:.*)length +z +engine`},
		{randomPanel(1, 24), match.Options{Engine: match.Fragments}, `24 +100 +FAIL +no +\S(?s:.*)ℓ = 459 `},
		{randomPanel(1, 24), match.Options{Z: 10, Engine: match.Fragments}, `23 × 1 +no(?s:.*)ℓ = 22 `},
		{randomPanel(1, 24), match.Options{Z: 11, Engine: match.Fragments}, `FAIL`},
		{randomPanel(1, 64), match.Options{Z: 2, Engine: match.Fragments}, `no wrong base(?s:.*)2 × 32 +yes +fragments  (?s:.*)ℓ = 1 `},
		{randomPanel(1, 24), match.Options{Z: 1}, `only text without qualities`},
		{randomPanel(96, 24), match.Options{}, `and 95 more +24 +100 +k-mer index or vector`},
		{randomPanel(1, 24), match.Options{Z: 1e7, Gaps: true}, `two wrong, inserted or deleted bases at Q30 or below`},
		{randomPanel(1, 24), match.Options{Mismatches: 2}, `two wrong bases at any quality, and besides`},
		{randomMatrices(1, 4), match.Options{}, `p-value of at most 0.0001(?s:.*)never a hit`},
		{sequences("MEEPQ"), match.Options{}, `Searching protein for one motif, on one strand`},
		{[]motif.Motif{{Name: "a\x1b[2J\tb", Sequence: "ACGT"}}, match.Options{}, `a\\x1b\[2J\\tb`},
	} {
		got, err := compile(t, c.motifs, c.options).Explain(&stream.Text{})
		if err != nil || !regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("%+v: want %s, got %v\n%s", c.options, c.want, err, got)
		}
		if c.options.Engine != match.Fragments && regexp.MustCompile(`FAIL|black|ℓ`).MatchString(got) {
			t.Errorf("%+v: the paper's terms came unasked:\n%s", c.options, got)
		}
	}
}

func TestExplainForetellsChanceHits(t *testing.T) {
	chunk := simulatedChunk(t, simulate.Nanopore)
	for _, options := range []match.Options{{}, {Z: 1e4}, {Mismatches: 1}, {Z: 1e4, Gaps: true}} {
		matcher := compile(t, randomPanel(20, 11), options)
		text, err := matcher.Explain(&chunk.Text)
		if err != nil {
			t.Fatal(err)
		}
		row := strings.Fields(regexp.MustCompile(`and 19 more.*`).FindString(text))
		foretold, _ := strconv.ParseFloat(row[len(row)-1], 64)
		found := float64(countHits(t, matcher, chunk)) / 20 / float64(chunk.Text.Len()) * 1e9
		t.Logf("%+v: foretold %.0f, found %.0f", options, foretold, found)
		if !(found > foretold/4 && found < foretold*4) {
			t.Fail()
		}
	}
}
