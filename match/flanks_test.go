package match_test

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

// drawFlanked makes flanks, and motifs of which the first lies between them in the text, or nearly. Some records end inside a flank.
func (tr *trial) drawFlanked(length int) {
	left, right := oneOf(tr, 0, 1, 4, 9), oneOf(tr, 2, 5, 12)
	if tr.IntN(2) == 0 {
		left, right = right, left
	}
	whole := string(tr.drawSequence(left+length+right+3, tr.options.Gaps))
	tr.options.Flanks = match.Flanks{Left: whole[:left], Right: whole[left+length:][:right]}
	for i, sequence := range []string{whole[left:][:length], whole[left+1:][:length], whole[left+1:][:length-1]} {
		tr.motifs = append(tr.motifs, motif.Motif{Name: fmt.Sprint("m", i), Sequence: sequence})
	}
	if tr.format == "matrix" {
		return
	}
	for i := range 3 {
		r := record{name: fmt.Sprint("s", i), letters: []byte(whole[tr.IntN(left+1) : left+length+tr.IntN(right+1)])}
		if tr.format == "fastq" {
			r.qualities = tr.drawQualities(len(r.letters))
		}
		tr.records = append(tr.records, r)
	}
}

// withFlanks restates the probability of a hit with its flanks.
func (tr *trial) withFlanks(hit *match.Hit) float64 {
	r := tr.records[slices.IndexFunc(tr.records, func(r record) bool { return r.name == hit.Record })]
	text, flanks := tr.probabilities(&r), tr.options.Flanks
	weights := tr.weights(&motif.Motif{Sequence: flanks.Left + hit.Pattern + flanks.Right})[hit.Strand]
	before := len(flanks.Left)
	if hit.Strand == match.Minus {
		before = len(flanks.Right)
	}
	if tr.options.Gaps {
		middle, ends := int(hit.Start-1+hit.End)/2, tr.options.Ends
		isSearched := func(i int) bool {
			isWhole := ends == match.Ends{} || len(text) <= ends.First+ends.Last
			return isWhole || middle < ends.First && i < ends.First || middle >= ends.First && i >= len(text)-ends.Last
		}
		return bestThrough(text, weights, middle, before, before+len(hit.Pattern), isSearched)
	}
	var factors []float64
	for j := range weights {
		if i := int(hit.Start) - 1 - before + j; i >= 0 && i < len(text) {
			factors = append(factors, dot(weights[j], text[i]))
		}
	}
	slices.Sort(factors)
	probability := 1.0
	for _, factor := range factors[tr.options.Mismatches:] {
		probability *= factor
	}
	return probability
}

// bestThrough returns the best alignment in which the middle base goes to, or is inserted after, one of the letters from one
// up to another. Letters outside those may lie beyond the text, or on bases that are not searched.
func bestThrough(text, weights [][]float64, middle, from, to int, isSearched func(i int) bool) (best float64) {
	known := map[[2]int]float64{}
	// rest is the best way on, when i bases and j letters are behind.
	var rest func(i, j int) float64
	taken := func(i, j int) float64 {
		if i == middle && (j <= from || j > to) {
			return 0
		}
		return rest(i+1, j)
	}
	rest = func(i, j int) float64 {
		if j == len(weights) || i == len(text) {
			if i > middle && j >= to {
				return 1
			}
			return 0
		}
		way, seen := known[[2]int{i, j}]
		if seen {
			return way
		}
		if j < from || j >= to || isSearched(i) {
			way = dot(weights[j], text[i]) * taken(i, j+1)
		}
		if j > 0 && (j <= from || j >= to || isSearched(i)) {
			way = max(way, gapFactor(text[i])*taken(i, j))
		}
		if i > 0 && j > 0 && j < len(weights)-1 {
			way = max(way, max(gapFactor(text[i-1]), gapFactor(text[i]))*rest(i, j+1))
		}
		known[[2]int{i, j}] = way
		return way
	}
	for i := range middle + 1 {
		best = max(best, rest(i, 0))
	}
	for j := range from + 1 {
		best = max(best, rest(0, j))
	}
	return best
}

// The hits must be those of the motifs alone that reach the threshold with their flanks too, and then compete.
func TestFlanks(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		tr.drawText(oneOf(tr, 60, 150, 400))
		tr.records = tr.records[:min(2, len(tr.records))]
		tr.drawZ()
		tr.options.Gaps, tr.options.Z = tr.IntN(2) == 0, oneOf(tr, tr.options.Z, 1e4, 1e7)
		if !tr.options.Gaps {
			tr.options.Mismatches = tr.IntN(3)
		}
		tr.options.Ends = oneOf(tr, match.Ends{}, match.Ends{}, match.Ends{First: 20 + tr.IntN(50), Last: oneOf(tr, 0, 40)})
		tr.drawFlanked(oneOf(tr, 6, 12, 24))
		alone := *tr
		alone.options.Flanks = match.Flanks{}
		var flanked []match.Hit
		for _, hit := range alone.scan(t, naiveSetup()) {
			hit.Prob = tr.withFlanks(&hit)
			if tr.reaches(hit.Prob) {
				flanked = append(flanked, hit)
			}
		}
		tr.options.Best, tr.options.MinConfidence = tr.IntN(2) == 0, -1
		return tr.checkCompetition(t, flanked)
	})
}

func TestFlanksWithAutoZ(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		tr.drawText(400)
		tr.records = tr.records[:1]
		tr.options = match.Options{AutoZ: true, Gaps: tr.IntN(2) == 0, Best: true, MinConfidence: 0.3}
		tr.drawFlanked(oneOf(tr, 12, 20))
		return len(tr.agreedHits(t))
	})
}

const (
	guide, shiftedGuide = "TGATCAATTGCGATCGTTCG", "GTGATCAATTGCGATCGTTC"
	promoter, scaffold  = "TTGTGGAAAGGACGAAACACCG", "GTTTTAGAGCTAGAAATAGC"
)

func readsOf(all ...string) string {
	var file strings.Builder
	for i, letters := range all {
		fmt.Fprintf(&file, "@r%d\n%s\n+\n%s\n", i, letters, bytes.Repeat([]byte("F"), len(letters)))
	}
	return file.String()
}

func TestGuides(t *testing.T) {
	vector, long := match.Flanks{Left: "caccg", Right: "GTTTT"}, match.Flanks{Left: promoter, Right: scaffold}
	library := []motif.Motif{{Name: "a", Sequence: guide}, {Name: "shifted", Sequence: shiftedGuide}}
	copies := []motif.Motif{library[0], {Name: "copy", Sequence: strings.ReplaceAll(strings.ToLower(guide), "t", "u")}}
	reversed := []motif.Motif{library[0], {Name: "reversed", Sequence: reverseComplement(guide)}}
	markers := []motif.Motif{{Name: "x", Sequence: guide, Marker: true}, {Name: "y", Sequence: guide, Marker: true}}
	other := motif.Motif{Name: "other", Sequence: "GATCTCCCCAAGCACCCGGC"}
	read, elsewhere := promoter+guide+scaffold, "ATATAT"+guide+"ACACAC"
	for name, c := range map[string]struct {
		motifs     []motif.Motif
		flanks     match.Flanks
		read, want string
		warning    string
	}{
		"shifted":                 {library, match.Flanks{}, read, "", `"a" with "shifted".*Options.Flanks`},
		"shifted, with flanks":    {library, vector, read, "a+23-42", ""},
		"on the other strand":     {library, vector, reverseComplement(read), "a-21-40", ""},
		"one flank":               {library, match.Flanks{Right: "GTTTT"}, read, "a+23-42", ""},
		"too little of a flank":   {library, match.Flanks{Right: "G"}, promoter + guide + "G", "", "give more of"},
		"no left flank in a read": {library, long, guide + "GTT", "a+1-20", ""},
		"a trimmed read":          {library, long, guide, "a+1-20", ""},
		"wrong flanks":            {library, vector, elsewhere, "", "hardly ever between the flanks"},
		"an unlisted guide":       {library, long, promoter + "TGATGAATTGCCATCGATCG" + scaffold, "", ""},
		"reversed":                {reversed, match.Flanks{}, read, "", `opposite strands.*"a" with "reversed"`},
		"reversed, with flanks":   {reversed, vector, read, "a+23-42", ""},
		"identical":               {copies, match.Flanks{}, read, "a+23-42", `^[^;]*"copy" repeats "a"$`},
		"identical markers":       {markers, match.Flanks{}, read, "", `"x" with "y"`},
		"markers alone":           {markers[:1], vector, elsewhere, "", "hardly ever"},
		"markers beside guides":   {[]motif.Motif{markers[0], other}, vector, elsewhere, "x+7-26", ""},
		"alleles":                 {[]motif.Motif{{Name: "v", Sequence: guide, Allele: true}}, vector, elsewhere, "v+7-26", "does not apply"},
	} {
		matcher := compile(t, c.motifs, match.Options{Best: true, Flanks: c.flanks})
		file := readsOf(slices.Repeat([]string{c.read}, 20)...)
		var got []string
		for _, h := range hitsIn(t, matcher, file) {
			got = append(got, fmt.Sprintf("%s%s%d-%d", h.Motif, h.Strand, h.Start, h.End))
		}
		warnings := strings.Join(matcher.Warnings(), ";") + matcher.WarningFor(firstChunk(t, []byte(file)), false)
		if strings.Join(slices.Compact(got), " ") != c.want || !regexp.MustCompile(cmp.Or(c.warning, "^$")).MatchString(warnings) {
			t.Errorf("%s: got %q and %q, want %q and %q", name, got, warnings, c.want, c.warning)
		}
	}
}

func TestFlanksOfAMatrix(t *testing.T) {
	counts := slices.Repeat([][]float64{{20, 0, 0, 0}, {0, 20, 0, 0}}, 4)
	alone := hitsIn(t, compile(t, matrix(counts...), match.Options{}), ">r\nGGACACACACTTTTACACACACGG\n")
	got := hitsIn(t, compile(t, matrix(counts...), match.Options{Flanks: match.Flanks{Left: "TT"}}), ">r\nGGACACACACTTTTACACACACGG\n")
	if len(alone) != 2 || !slices.Equal(got, alone[1:]) {
		t.Errorf("got %+v of %+v", got, alone)
	}
}

func TestBadFlanks(t *testing.T) {
	for want, flanks := range map[string]match.Flanks{"'-' at position 3": {Left: "CA-CG"}, "limit is 100": {Right: strings.Repeat("A", 101)}} {
		if _, err := match.Compile(sequences(guide), match.Options{Flanks: flanks}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFingerprintCoversFlanksOnlyWhereTheyAreUsed(t *testing.T) {
	of := func(motifs []motif.Motif, left, right string) string {
		return compile(t, motifs, match.Options{Best: true, Flanks: match.Flanks{Left: left, Right: right}}).Fingerprint()
	}
	guides, alleles := sequences(guide), []motif.Motif{{Name: "v", Sequence: guide, Allele: true}}
	if of(guides, "cacc", "") != of(guides, "CACC", "") || of(alleles, "CACC", "") != of(alleles, "", "") {
		t.Error("what changes no hit changes the fingerprint")
	}
	all := []string{of(guides, "", ""), of(guides, "CACC", ""), of(guides, "", "CACC"), of(guides, "CA", "CC")}
	if len(slices.Compact(slices.Sorted(slices.Values(all)))) != len(all) {
		t.Errorf("some searches share a fingerprint: %q", all)
	}
	checkGolden(t, "testdata/fingerprint-flanks-v1.txt", of(guides, "CACCG", "GTTTT"))
}
