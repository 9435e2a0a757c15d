package match_test

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

const leftFlank, rightFlank = "GCTTGACGTGTTCAG", "GTCATCGCATGTATC"

// callsOf counts the calls of each allele in simulated nanopore reads, so many of each molecule.
func callsOf(t *testing.T, alleles []string, molecules map[string]int, minConfidence float64) (ref, alt int) {
	t.Helper()
	matcher := compile(t, motif.Alleles("v", leftFlank, alleles, rightFlank), match.Options{MinConfidence: minConfidence})
	var file []byte
	for allele, count := range molecules {
		plant := []motif.Motif{{Name: "truth", Sequence: leftFlank + allele + rightFlank}}
		reads := simulate.New(uint64(count)).Reads(simulate.Library{Profile: simulate.R10, Indels: true, Length: 60, Plant: plant}, count)
		file = append(file, simulate.FASTQ(reads...)...)
	}
	err := connectors.Scan(t.Context(), bytes.NewReader(file), "reads", matcher, func(hit match.Hit) error {
		if hit.Motif == "v_ref" {
			ref++
		} else {
			alt++
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return ref, alt
}

// Miscalls put a floor under a fraction, so rare alleles need the stricter confidence that the manual advises.
func TestAlleleFractionsComeBack(t *testing.T) {
	const reads = 2000
	for name, alleles := range map[string][]string{"substitution": {"A", "T"}, "deletion": {"CAT", "CT"}, "insertion": {"CT", "CAT"}} {
		for _, percent := range []int{0, 1, 5, 50, 100} {
			ref, alt := callsOf(t, alleles, map[string]int{alleles[0]: reads - reads*percent/100, alleles[1]: reads * percent / 100}, 0.99)
			called, want := float64(ref+alt), float64(percent)/100
			got := float64(alt) / called
			t.Logf("%s at %d%%: %d of %.0f, %.2f%%", name, percent, alt, called, 100*got)
			// Three standard errors, which at 0 and 100% are those of a single read in a thousand.
			if margin := 3 * math.Sqrt(max(want*(1-want), 0.001)/called); math.Abs(got-want) > margin || called < reads/2 {
				t.Errorf("%s at %d%%: got %.2f%% of %.0f reads", name, percent, 100*got, called)
			}
		}
	}
}

func TestWrongCallsAtTheDefaultConfidence(t *testing.T) {
	const reads = 4000
	for _, c := range []struct {
		alleles []string
		most    float64
	}{{[]string{"A", "T"}, 0.01}, {[]string{"CAT", "CT"}, 0.025}, {[]string{"CT", "CAT"}, 0.01}} {
		ref, alt := callsOf(t, c.alleles, map[string]int{c.alleles[0]: reads}, 0.9)
		t.Logf("%v: %d of %d calls are wrong", c.alleles, alt, ref+alt)
		if ref < reads*3/4 || float64(alt) > c.most*float64(ref+alt) {
			t.Fail()
		}
	}
}

// In a homopolymer, any uncertain base of the run can be the one too many, so fewer reads tell the alleles apart.
func TestHomopolymersLowerTheYield(t *testing.T) {
	const reads = 2000
	before := reads
	for _, run := range []int{1, 4, 8} {
		alleles := []string{strings.Repeat("A", run+1), strings.Repeat("A", run)}
		longRight, longWrong := callsOf(t, alleles, map[string]int{alleles[0]: reads}, 0.9)
		shortWrong, shortRight := callsOf(t, alleles, map[string]int{alleles[1]: reads}, 0.9)
		t.Logf("%d and %d A: %d right, %d wrong; %d right, %d wrong", run+1, run, longRight, longWrong, shortRight, shortWrong)
		if longRight >= before || longWrong+shortWrong > reads/20 {
			t.Fail()
		}
		before = longRight
	}
}

func TestAThirdAlleleIsCalledAsNeither(t *testing.T) {
	const reads = 2000
	ref, alt := callsOf(t, []string{"A", "T"}, map[string]int{"C": reads}, 0.9)
	t.Logf("%d and %d of %d", ref, alt, reads)
	// A read in which the C was miscalled as A or T does look like that allele.
	if ref+alt > reads/40 {
		t.Errorf("%d and %d of %d reads were called", ref, alt, reads)
	}
	matcher := compile(t, motif.Alleles("v", leftFlank, []string{"A", "T"}, rightFlank), match.Options{})
	for _, quality := range "+5I" {
		if hits := hitsIn(t, matcher, "@r\n"+leftFlank+"C"+rightFlank+"\n+\n"+strings.Repeat(string(quality), 31)+"\n"); len(hits) > 0 {
			t.Errorf("a read without errors gave %+v", hits)
		}
	}
}

func TestMissedForetellsTheShareOfSitesNotFound(t *testing.T) {
	panel := randomPanel(1, 24)
	for _, profile := range []*simulate.Profile{simulate.Illumina, simulate.Nanopore} {
		chunk := firstChunk(t, simulate.FASTQ(simulate.New(1).Reads(simulate.Library{Profile: profile, Indels: true, Plant: panel}, 2000)...))
		for _, options := range []match.Options{{}, {Z: 1e7, Gaps: true}} {
			matcher := compile(t, panel, options)
			foretold, ok := matcher.Missed(chunk)
			if missed := 1 - float64(countHits(t, matcher, chunk))/float64(len(chunk.Segments)); !ok || math.Abs(missed-foretold) > 0.08 {
				t.Errorf("%s, %+v: foretold %.2f, missed %.2f", profile.Name, options, foretold, missed)
			}
		}
	}
}
