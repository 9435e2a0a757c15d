package match_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/match/variant"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// A listed variant is at a 0-based position of the contig "g".
type listed struct {
	name     string
	at       int
	ref, alt string
}

func (v listed) end() int { return v.at + len(v.ref) }

// applied puts variants, which are in order and do not overlap, into a reference.
func applied(reference string, variants ...listed) string {
	var out strings.Builder
	at := 0
	for _, v := range variants {
		out.WriteString(reference[at:v.at] + v.alt)
		at = v.end()
	}
	return out.String() + reference[at:]
}

func filesOf(reference string, variants []listed) variant.Files {
	var vcf strings.Builder
	for _, v := range variants {
		fmt.Fprintf(&vcf, "g\t%d\t%s\t%s\t%s\n", v.at+1, v.name, v.ref, v.alt)
	}
	return variant.Files{VCF: strings.NewReader(vcf.String()), VCFName: "v.vcf", Reference: strings.NewReader(">g\n" + reference + "\n"), ReferenceName: "g.fa"}
}

func compileFiles(tb testing.TB, files variant.Files, motifs []motif.Motif, options match.Options) *match.Matcher {
	tb.Helper()
	variants, err := variant.Load(tb.Context(), files)
	if err != nil {
		tb.Fatal(err)
	}
	matcher, err := match.CompileWith(variants, motifs, options)
	if err != nil {
		tb.Fatal(err)
	}
	return matcher
}

// sureReads gives molecules a quality of 37, and turns every second one round.
func sureReads(molecules ...string) []byte {
	var reads []simulate.Read
	for i, bases := range molecules {
		if i%2 == 1 {
			bases = strings.ReplaceAll(simulate.ReverseComplement(bases), "\x00", "N")
		}
		reads = append(reads, simulate.Read{Name: fmt.Sprint("r", i), Bases: []byte(bases), Qualities: bytes.Repeat([]byte("F"), len(bases))})
	}
	return simulate.FASTQ(reads...)
}

// An outcome is all that the search of a file gives.
type outcome struct {
	hits   []match.Hit
	layout *calls.Layout
	// reads has the calls of each record, by its number from 0.
	reads map[int][]calls.Read
}

func placeInChunks(tb testing.TB, matcher *match.Matcher, file []byte, size int) outcome {
	tb.Helper()
	reader := stream.NewReader(bytes.NewReader(file), "reads", stream.Options{})
	defer reader.Close()
	options := matcher.Window()
	options.Size, options.Repeatable = size, true
	o := outcome{layout: (*calls.Layout)(matcher.Layout()), reads: map[int][]calls.Read{}}
	for chunker, chunk := window.NewChunker(reader, options), new(window.Chunk); ; {
		if err := chunker.Next(tb.Context(), chunk); errors.Is(err, io.EOF) {
			return o
		} else if err != nil {
			tb.Fatal(err)
		}
		called, err := matcher.Call(tb.Context(), chunk, func(hits []match.Hit) error {
			for _, hit := range hits {
				hit.Segment = 0
				o.hits = append(o.hits, hit)
			}
			return nil
		})
		if err != nil {
			tb.Fatal(err)
		}
		for _, read := range (*calls.Chunk)(called).Reads() {
			record := int(chunk.Segments[read.Segment].Record - 1)
			read.Segment = 0
			o.reads[record] = append(o.reads[record], read)
		}
	}
}

func placeAll(tb testing.TB, matcher *match.Matcher, file []byte) outcome {
	tb.Helper()
	return placeInChunks(tb, matcher, file, 0)
}

// verdicts returns what a read has at each site, of those that have one record.
func (o outcome) verdicts(read int) map[string]calls.Verdict {
	verdicts := map[string]calls.Verdict{}
	for site, call := range calls.NewJudge(o.layout).Molecule(o.reads[read]...).Sites {
		verdicts[o.layout.Description().Sites[site]] = call.Verdict
	}
	return verdicts
}

func (o outcome) pileup() *calls.Pileup {
	pileup, judge := calls.NewPileup(o.layout), calls.NewJudge(o.layout)
	for _, reads := range o.reads {
		pileup.Add(judge.Molecule(reads...), 1)
	}
	return pileup
}

func (tr *trial) bases(n int) string { return string(simulate.New(tr.Uint64()).Genome(n)) }

func (tr *trial) otherBase(base byte) string {
	return string("ACGT"[(strings.IndexByte("ACGT", base)+1+tr.IntN(3))%4])
}

// diverged substitutes one base in every so many, at even distances.
func (tr *trial) diverged(bases string, every int) string {
	out := []byte(bases)
	for i := tr.IntN(every); i < len(out); i += every {
		out[i] = tr.otherBase(out[i])[0]
	}
	return string(out)
}

func TestPlacingDoesNotDependOnChunks(t *testing.T) {
	sim := simulate.New(3)
	genome := string(sim.Genome(3 * window.Span))
	var variants []listed
	// Some lie right at the cuts of a long record, and at the middles of their overlaps.
	for _, at := range []int{2000, window.Span - 1000, window.Span - 500, window.Span - 1, window.Span + 40, 2*window.Span - 501} {
		variants = append(variants, listed{fmt.Sprint("v", at), at, genome[at : at+1], simulate.ReverseComplement(genome[at : at+1])})
	}
	sample := applied(genome, variants...)
	motifs := []motif.Motif{{Name: "gene", Sequence: genome[window.Span-800 : window.Span+300], Locus: true, Target: "gene"}, {Name: "site", Sequence: "GAATTC"}}
	matcher := compileFiles(t, filesOf(genome, variants), motifs, match.Options{})
	reads := sim.Reads(simulate.Library{Profile: simulate.R10, Genome: []byte(sample[window.Span-2000 : window.Span+2000]), Indels: true}, 60)
	file := append(sureReads(sample), simulate.FASTQ(reads...)...)

	want := placeAll(t, matcher, file)
	perMotif := map[string]int{}
	for _, hit := range want.hits {
		if hit.Record == "r0" {
			perMotif[hit.Motif]++
		}
	}
	for _, v := range variants {
		if perMotif[v.name+"_alt"] != 1 || want.verdicts(0)[v.name] != calls.HasAlt {
			t.Errorf("the long record has %s %d times", v.name, perMotif[v.name+"_alt"])
		}
	}
	if perMotif["gene"] != 1 {
		t.Errorf("the long record has the gene %d times", perMotif["gene"])
	}
	for _, size := range []int{1, 999, window.Span, 100_000} {
		if got := placeInChunks(t, matcher, file, size); !reflect.DeepEqual(got, want) {
			t.Errorf("chunks of %d give %d hits, want %d, or other calls", size, len(got.hits), len(want.hits))
		}
	}
}

func TestPlacingRefusesProtein(t *testing.T) {
	matcher := compile(t, []motif.Motif{{Name: "gene", Sequence: "ACGTTGCA", Locus: true}}, match.Options{})
	err := matcher.Search(t.Context(), firstChunk(t, []byte(">p\nMEEPQSDPSVEPPLSQETFSDLWKLL\n")), func([]match.Hit) error { return nil })
	if !errors.Is(err, match.ErrAlphabet) {
		t.Errorf("got %v", err)
	}
}

func TestTheFingerprintOfAPlacedPanel(t *testing.T) {
	const reference = "GATTACAGGCTAGCTTAGGCATCGATTGACCTTGACGGATCCATGCAAGTCCGTAGCTAGGA"
	of := func(alt, target string, options match.Options) string {
		locus := motif.Motif{Name: "gene", Sequence: reference, Locus: true, Target: target}
		return compileFiles(t, filesOf(reference, []listed{{"v", 30, "C", alt}}), []motif.Motif{locus}, options).Fingerprint()
	}
	plain := of("T", "x", match.Options{})
	checkGolden(t, "testdata/fingerprint-placed-v1.txt", plain)
	for i, other := range []string{of("A", "x", match.Options{}), of("T", "y", match.Options{}), of("T", "x", match.Options{MinIdentity: 0.95}), of("T", "x", match.Options{MinConfidence: 0.99})} {
		if other == plain {
			t.Errorf("change %d leaves the fingerprint as it was", i)
		}
	}
}

func TestTheStoredFormOfPlacedHits(t *testing.T) {
	reference := string(simulate.New(1).Genome(300))
	v := listed{"v", 150, reference[150:154], reference[150:151]}
	matcher := compileFiles(t, filesOf(reference, []listed{v}), []motif.Motif{{Name: "gene", Sequence: reference, Locus: true, Target: "x"}}, match.Options{})
	var lines []byte
	for _, hit := range placeAll(t, matcher, sureReads(reference[100:200], applied(reference, v)[100:200])).hits {
		lines = append(hit.AppendJSON(lines), '\n')
	}
	checkGolden(t, "testdata/hits-placed-v1.jsonl", strings.TrimSpace(string(lines)))
}
