package match_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

func sequences(all ...string) (motifs []motif.Motif) {
	for _, sequence := range all {
		motifs = append(motifs, motif.Motif{Name: sequence, Sequence: sequence})
	}
	return motifs
}

func matrix(counts ...[]float64) []motif.Motif {
	return []motif.Motif{{Name: "matrix", Alphabet: stream.DNA, Counts: counts}}
}

func hitsIn(t *testing.T, matcher *match.Matcher, file string) (hits []match.Hit) {
	t.Helper()
	if err := matcher.Search(t.Context(), firstChunk(t, []byte(file)), func(batch []match.Hit) error { hits = append(hits, batch...); return nil }); err != nil {
		t.Fatal(err)
	}
	return hits
}

// Each case goes through every engine, at every offset from the edges of vectors and blocks.
func TestCasesAtEveryOffset(t *testing.T) {
	cases := []struct {
		name, motif, letters, qualities string
		options                         match.Options
		want                            string
	}{
		{"exact", "GATTACAG", "gauuacag", "", match.Options{Z: 1}, "+ 1 8 GATTACAG 1"},
		{"minus", "GATTACAG", "CTGTAATC", "", match.Options{Z: 1}, "- 1 8 GATTACAG 1"},
		{"palindrome", "GGAATTCC", "GGAATTCC", "", match.Options{Z: 1}, "+ 1 8 GGAATTCC 1, - 1 8 GGAATTCC 1"},
		{"tie", "GATTACAG", "GMTTACRG", "", match.Options{Z: 4}, "+ 1 8 GMTTACRG 0.25"},
		{"past the tie", "GATTACAG", "GMTTACRG", "", match.Options{Z: 3.999}, ""},
		{"code on a code", "GATTRCAG", "GATTRCAG", "", match.Options{Z: 1}, "+ 1 8 GATTRCAG 1"},
		{"weighted code", "GATTRCAG", "GATTACAG", "", match.Options{Z: 2, WeightedCodes: true}, "+ 1 8 GATTACAG 0.5"},
		{"inosine", "GATTICAG", "GATTGCAG", "", match.Options{Z: 1}, "+ 1 8 GATTGCAG 1"},
		{"gap under N", "GATTNCAG", "GATT-CAG", "", match.Options{}, ""},
		{"wrong at Q15", "GATTACAG", "GATTTCAG", "~~~~0~~~", match.Options{}, "+ 1 8 GATTTCAG 0.0105"},
		{"wrong at Q16", "GATTACAG", "GATTTCAG", "~~~~1~~~", match.Options{}, ""},
		{"N at Q93", "GATTACAG", "GATTNCAG", "~~~~~~~~", match.Options{Z: 5}, "+ 1 8 GATTNCAG 0.25"},
		{"mismatch", "GATTACAG", "GATTTCAG", "", match.Options{Z: 1, Mismatches: 1}, "+ 1 8 GATTTCAG 1"},
		{"insertion", "GATTACAG", "GATTGACAG", "~~~~+~~~~", match.Options{Gaps: true}, "+ 1 9 GATTGACAG 0.0333 4M1I4M"},
		{"deletion, minus", "GATCACAG", "CTGTGTC", "~~~~+~~", match.Options{Gaps: true}, "- 1 7 GACACAG 0.03 2M1D5M"},
		{"gaps stop at a stop", "GATTACAG", "GATT*ACAG", "", match.Options{Gaps: true, Z: 1e9}, ""},
		{"gaps stop at a dash", "GATTACAG", "GATT-ACAG", "~~~~!~~~~", match.Options{Gaps: true}, ""},
		{"two copies, the second weaker", "GATTACAG", "GATTACAGGATTACAG", "~~~~~~~++~~~!~~~", match.Options{Gaps: true, Z: 1000},
			"+ 1 8 GATTACAG 0.9 8M, + 9 16 GATTACAG 0.225 8M"},
	}
	offsets := []int{4090, 4093, 4096, 16_380}
	for offset := range 270 {
		offsets = append(offsets, offset)
	}
	for _, c := range cases {
		for _, s := range append(everySetup(), naiveSetup()) {
			matcher := compile(t, sequences(c.motif), c.options)
			matcher.Force(s.method, s.level)
			for _, offset := range offsets {
				file := ">r\n" + strings.Repeat("C", offset) + c.letters + "\n"
				if c.qualities != "" {
					file = "@" + file[1:] + "+\n" + strings.Repeat("~", offset) + c.qualities + "\n"
				}
				var got []string
				for _, h := range hitsIn(t, matcher, file) {
					got = append(got, strings.TrimSpace(fmt.Sprintf("%s %d %d %s %.3g %s", h.Strand, h.Start-int64(offset), h.End-int64(offset), h.Matched, h.Prob, h.CIGAR)))
				}
				if strings.Join(got, ", ") != c.want {
					t.Fatalf("%s, %+v, at %d: got %q, want %q", c.name, s, offset, got, c.want)
				}
			}
		}
	}
}

// The paper's colouring would call both positions grey, with different letters, and miss this hit.
func TestMatrixAndTextMayAgreeOnTheirUnlikelyLetters(t *testing.T) {
	counts := append(slices.Repeat([][]float64{{0, 0, 1, 0}}, 40), []float64{8, 2, 0, 0})
	for _, s := range everySetup() {
		matcher := compile(t, matrix(counts...), match.Options{Z: 4})
		matcher.Force(s.method, s.level)
		if hits := hitsIn(t, matcher, strings.Repeat("0 0 1 0\n", 40)+"0.2 0.8 0 0\n"); len(hits) != 1 || !near(hits[0].Prob, 0.32) {
			t.Errorf("%+v: got %+v", s, hits)
		}
	}
}

func TestCompileRefuses(t *testing.T) {
	column, site := []float64{1, 2, 3, 4}, sequences("GAATTC")
	for _, c := range []struct {
		motifs  []motif.Motif
		options match.Options
		want    string
	}{
		{nil, match.Options{}, "there are 0 motifs"},
		{sequences("A", "A"), match.Options{}, `two motifs are named "A"`},
		{sequences(""), match.Options{}, "either a sequence or a matrix"},
		{sequences(strings.Repeat("A", motif.MaxLength+1)), match.Options{}, "the limit is 100000"},
		{site, match.Options{Z: 0.5}, "must be from 1"},
		{site, match.Options{Z: math.NaN()}, "must be from 1"},
		{site, match.Options{Z: math.Inf(1)}, "must be from 1"},
		{site, match.Options{PValue: 2}, "at most 1"},
		{site, match.Options{Pseudocount: -1}, "above 0"},
		{site, match.Options{Engine: "fast"}, "use auto, fragments, vector or naive"},
		{site, match.Options{Mismatches: 6}, "match everywhere"},
		{site, match.Options{Mismatches: -1}, "from 0 to 64"},
		{site, match.Options{Mismatches: 1, Gaps: true}, "cannot be used together"},
		{site, match.Options{WeightedCodes: true, Gaps: true}, "weighted IUPAC codes"},
		{sequences(strings.Repeat("A", 2001)), match.Options{Gaps: true}, "the limit with gaps is 2000"},
		{matrix(column, column), match.Options{Gaps: true}, "p-value mode (Options.PValue), which cannot be used with gaps"},
		{matrix(column, column), match.Options{Mismatches: 1}, "p-value mode (Options.PValue), which cannot be used with mismatches"},
		{matrix(column, column), match.Options{Gaps: true, Z: 10}, "is a matrix, which cannot be used with gaps"},
		{matrix(column), match.Options{Background: []float64{1, 1}}, "background of 4 frequencies"},
		{matrix(column), match.Options{Background: []float64{1, 1, 1, 0}}, "above 0"},
		{matrix(column[:3]), match.Options{}, "at position 1"},
		{matrix(column, []float64{0, 0, 0, 0}), match.Options{Z: 10}, "no counts at position 2"},
		{matrix([]float64{-1, 2, 2, 2}), match.Options{}, "none negative"},
		{matrix([]float64{math.NaN(), 2, 2, 2}), match.Options{}, "at position 1"},
		{randomMatrices(1, 201), match.Options{}, "the limit in p-value mode is 200"},
		{randomMatrices(1, 200), match.Options{Pseudocount: 1e-300}, "span too many bits"},
	} {
		if _, err := match.Compile(c.motifs, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %q", c.options, err, c.want)
		}
	}
}

func TestSearchRefuses(t *testing.T) {
	ignore := func([]match.Hit) error { return nil }
	dna, protein := firstChunk(t, []byte(">r\nGGGAATTCGG\n")), firstChunk(t, []byte(">r\nMEEPQSDPSVEPPLSQETF\n"))
	if err := compile(t, sequences("GAAETC"), match.Options{}).Search(t.Context(), dna, ignore); !errors.Is(err, match.ErrAlphabet) || !strings.Contains(err.Error(), "position 4") {
		t.Errorf("a protein motif in DNA: %v", err)
	}
	if err := compile(t, randomMatrices(1, 8), match.Options{}).Search(t.Context(), protein, ignore); !errors.Is(err, match.ErrAlphabet) {
		t.Errorf("a DNA matrix in protein: %v", err)
	}
	matcher := compile(t, sequences("GAATTC"), match.Options{})
	stop := errors.New("stop")
	if err := matcher.Search(t.Context(), dna, func([]match.Hit) error { return stop }); !errors.Is(err, stop) {
		t.Errorf("an error of emit: %v", err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if err := matcher.Search(ended, dna, ignore); !errors.Is(err, context.Canceled) {
		t.Errorf("an ended context: %v", err)
	}
	dna.Segments[0].Offset, dna.Segments[0].Overlap = 100, 4
	if err := matcher.Search(t.Context(), dna, ignore); !errors.Is(err, match.ErrOverlap) {
		t.Errorf("a short overlap: %v", err)
	}
}

func TestSearchRefusesMisshapenChunks(t *testing.T) {
	for i, spoil := range []func(*window.Chunk){
		func(c *window.Chunk) { c.Segments = nil },
		func(c *window.Chunk) { c.Segments[0].End++ },
		func(c *window.Chunk) { c.Segments[0].Begin++ },
		func(c *window.Chunk) { c.Headers = nil },
		func(c *window.Chunk) { c.Text.Alphabet = "" },
		func(c *window.Chunk) { c.Text.Qualities = []byte("II") },
		func(c *window.Chunk) { c.Text.Rows = []float64{1} },
	} {
		chunk := firstChunk(t, []byte(">r\nGAATTC\n"))
		spoil(chunk)
		if err := compile(t, sequences("GAATTC"), match.Options{}).Search(t.Context(), chunk, func([]match.Hit) error { return nil }); err == nil {
			t.Errorf("chunk %d was searched", i)
		}
	}
}

func TestProteinKeepsItsI(t *testing.T) {
	if hits := hitsIn(t, compile(t, sequences("GATIC"), match.Options{}), ">p\nMEEPLGATKCQEFLGATICEEPLQ\n"); len(hits) != 1 || hits[0].Matched != "GATIC" {
		t.Errorf("got %+v", hits)
	}
	if err := compile(t, sequences("KVIMR"), match.Options{}).Search(t.Context(), firstChunk(t, []byte(">r\nACGT\n")), nil); !errors.Is(err, match.ErrAlphabet) {
		t.Errorf("a peptide in DNA: %v", err)
	}
}

func TestAColumnWithoutCountsIsBackground(t *testing.T) {
	matcher := compile(t, matrix([]float64{9, 0, 0, 0}, []float64{0, 0, 0, 0}, []float64{0, 9, 0, 0}), match.Options{PValue: 0.07, ForwardOnly: true})
	hits := hitsIn(t, matcher, ">r\nAGCATC\n")
	if len(hits) != 2 || hits[0].Score != hits[1].Score || hits[0].Pattern != "ANC" || !strings.Contains(fmt.Sprint(matcher.Warnings()), "matrix (position 2)") {
		t.Errorf("got %+v and %q", hits, matcher.Warnings())
	}
}

func TestGapsDoNotCrossAStopInProtein(t *testing.T) {
	matcher := compile(t, sequences("KVLEEFIL"), match.Options{Gaps: true})
	if hits := hitsIn(t, matcher, ">p\nMKVLE*EFILQPMKVLEEFILQP\n"); len(hits) != 1 || hits[0].Start != 14 {
		t.Errorf("got %+v", hits)
	}
}

func TestGappedSearchRefusesARecordThatNeitherEndsNorGoesOn(t *testing.T) {
	chunk := &window.Chunk{
		Text:     stream.Text{Alphabet: stream.DNA, Letters: []byte("CCGAATTGCC")},
		Segments: []window.Segment{{End: 10, Record: 1}},
	}
	matcher := compile(t, sequences("GAATTG"), match.Options{Gaps: true})
	if err := matcher.Search(t.Context(), chunk, func([]match.Hit) error { return nil }); err == nil || !strings.Contains(err.Error(), "Segment.Last") {
		t.Errorf("got %v", err)
	}
	if plain := countHits(t, compile(t, sequences("GAATTG"), match.Options{}), chunk); plain != 1 {
		t.Errorf("a plain search, which needs no end, has %d hits", plain)
	}
	chunk.Continues = true
	deferred := countHits(t, matcher, chunk)
	chunk.Continues, chunk.Segments[0].Last = false, true
	if ended := countHits(t, matcher, chunk); deferred != 0 || ended != 1 {
		t.Errorf("%d hits when the record goes on, and %d when it ends", deferred, ended)
	}
}

func TestDenseHitsComeWholeInOrderAndInSmallBatches(t *testing.T) {
	const length, motifs = 12_000, 30
	chunk := firstChunk(t, []byte(">r\n"+strings.Repeat("A", length)))
	var panel []motif.Motif
	for i := range motifs {
		panel = append(panel, motif.Motif{Name: fmt.Sprint("m", i), Sequence: strings.Repeat("A", 30)})
	}
	for _, s := range everySetup() {
		matcher := compile(t, panel, match.Options{Z: 2})
		matcher.Force(s.method, s.level)
		seen := 0
		err := matcher.Search(t.Context(), chunk, func(hits []match.Hit) error {
			for _, hit := range hits {
				if hit.Start != int64(1+seen/motifs) || hit.Motif != panel[seen%motifs].Name || len(hits) > 1024 {
					return fmt.Errorf("hit %d, in a batch of %d, is %+v", seen, len(hits), hit)
				}
				seen++
			}
			return nil
		})
		if want := (length - 29) * motifs; err != nil || seen != want {
			t.Errorf("%+v: %d hits of %d, %v", s, seen, want, err)
		}
	}
}

func TestFragmentsReadLessOfTheTextAsMotifsGrow(t *testing.T) {
	chunk := simulatedChunk(t, simulate.Illumina)
	for _, z := range []float64{2, 4} {
		before := math.Inf(1)
		for length := 32; length <= 1024; length *= 2 {
			matcher := compile(t, randomPanel(1, length), match.Options{Z: z, Engine: match.Fragments})
			countHits(t, matcher, chunk)
			share := float64(matcher.PositionsRead()) / float64(chunk.Text.Len())
			if share <= 0 || share >= before {
				t.Errorf("z = %v, m = %d: read %.3f of the text, after %.3f", z, length, share, before)
			}
			before = share
		}
		if before > 0.1 {
			t.Errorf("z = %v: read %.3f of the text at m = 1024", z, before)
		}
	}
}

func TestWarnings(t *testing.T) {
	for want, motifs := range map[string][]motif.Motif{
		"":                         append(sequences("GAATTC", "MEEPQ"), randomMatrices(1, 12)...),
		"matrix (0.062 at best)":   matrix([]float64{9, 0, 0, 0}, []float64{0, 9, 0, 0}),
		"'O' at position 7 is no ": sequences("GAATTCOA"),
	} {
		if got := strings.Join(compile(t, motifs, match.Options{}).Warnings(), "\n"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// Streams store fingerprints, so these values must never change.
func TestFingerprint(t *testing.T) {
	panel := append(sequences("GAATTC"), matrix([]float64{1, 2, 3, 4}, []float64{9, 0, 0, 1})...)
	golden, err := os.ReadFile("testdata/fingerprint-v1.txt")
	if err != nil {
		t.Fatal(err)
	}
	want := string(golden)
	for _, same := range []match.Options{{}, {Engine: match.Naive}, {Z: 100, PValue: 1e-4, Pseudocount: 0.1, Background: []float64{1, 1, 1, 1}}} {
		if got := compile(t, panel, same).Fingerprint(); got != want {
			t.Errorf("%+v: got %s, want %s", same, got, want)
		}
	}
	seen := map[string]bool{want: true, compile(t, panel[:1], match.Options{}).Fingerprint(): true}
	for _, other := range []match.Options{
		{Z: 100}, {Z: 10, PValue: 1e-4}, {PValue: 0.1}, {Pseudocount: 1}, {Background: []float64{1, 2, 2, 1}},
		{ForwardOnly: true}, {WeightedCodes: true}, {Z: 100, Mismatches: 1},
	} {
		got := compile(t, panel, other).Fingerprint()
		if seen[got] {
			t.Errorf("%+v shares the fingerprint %s", other, got)
		}
		seen[got] = true
	}
}

// Streams store hits, so the golden file must always read whole.
func TestHitJSON(t *testing.T) {
	hits := []match.Hit{
		{Record: "read7", Motif: "BC05", Strand: match.Plus, Start: 41, End: 46, Prob: 0.31, Matched: "GAATC", Quality: `I"\II`, Pattern: "GAATTC", CIGAR: "3M1D2M", Source: "run/a.fq.gz", Sample: "barcode05"},
		{Record: "<é\x01\t>", Motif: "MA0004.1", Strand: match.Minus, Start: 1, End: 5_000_000_000, Score: -1.5, PValue: 2.5e-7, Matched: "CACGTG", Pattern: "CACGTG", Source: "stdin", Sample: "stdin"},
	}
	golden, err := os.ReadFile("testdata/hits-v1.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(string(golden), "\n")
	for i, want := range hits {
		var got match.Hit
		if err := json.Unmarshal([]byte(lines[i]), &got); err != nil || got != want {
			t.Errorf("read %+v, %v; want %+v", got, err, want)
		}
		if written := string(want.AppendJSON(nil)); written != lines[i] {
			t.Errorf("wrote %s, want %s", written, lines[i])
		}
	}
	if line, err := json.Marshal(match.Hit{Record: "a\xffb", Prob: 1}); err != nil || !strings.Contains(string(line), "a\ufffdb") {
		t.Errorf("bytes that are not UTF-8 gave %s, %v", line, err)
	}
}
