package match_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

func loci(target string, sequences ...string) (motifs []motif.Motif) {
	for i, sequence := range sequences {
		motifs = append(motifs, motif.Motif{Name: fmt.Sprint(target, ".", i), Sequence: sequence, Locus: true, Target: target})
	}
	return motifs
}

// strain substitutes an exact share of the bases, at random places.
func (tr *trial) strain(bases string, identity float64) []byte {
	out := []byte(bases)
	for _, i := range tr.Perm(len(out))[:int(math.Round((1-identity)*float64(len(out))))] {
		out[i] = tr.otherBase(out[i])[0]
	}
	return out
}

func TestIdentityIsNetOfTheQualities(t *testing.T) {
	tr := &trial{Rand: rand.New(rand.NewPCG(1, 0))}
	genome := tr.bases(20_000)
	lenient, usual := compile(t, loci("x", genome), match.Options{MinIdentity: 0.7}), compile(t, loci("x", genome), match.Options{})
	for _, profile := range []*simulate.Profile{simulate.Illumina, simulate.HiFi, simulate.R10, simulate.Nanopore} {
		for _, identity := range []float64{1, 0.95, 0.85} {
			library := simulate.Library{Profile: profile, Genome: tr.strain(genome, identity), Indels: true}
			var reads []simulate.Read
			for sim, bases := simulate.New(2), 0; bases < 10*len(genome); bases += len(reads[len(reads)-1].Bases) {
				reads = append(reads, sim.Read(library))
			}
			all, kept := placeAll(t, lenient, simulate.FASTQ(reads...)), placeAll(t, usual, simulate.FASTQ(reads...))
			got, coverage := all.pileup().Target(0).Identity, kept.pileup().Target(0)
			t.Logf("%s at %.2f: %.4f from %d hits in %d reads; by default %d hits and %+v", profile.Name, identity, got, len(all.hits), len(reads), len(kept.hits), coverage)
			if math.Abs(got-identity) > 0.01 {
				t.Errorf("%s at %.2f comes back at %.4f", profile.Name, identity, got)
			}
			if found := len(kept.hits) >= 10 && coverage.Spread; found != (identity > 0.9) {
				t.Errorf("%s at %.2f has %d hits and %+v", profile.Name, identity, len(kept.hits), coverage)
			}
		}
	}
}

func TestAStretchGivesOneHitForTheBestTarget(t *testing.T) {
	tr := &trial{Rand: rand.New(rand.NewPCG(1, 0))}
	shared, own, gene := tr.bases(400), tr.bases(1100), tr.bases(800)
	a, b := shared+own, shared+tr.diverged(own, 60)
	panel := append(append(loci("a", a, a), loci("b", b)...), loci("gene", gene+strings.Repeat("AATG", 60))...)
	matcher := compile(t, panel, match.Options{})
	for name, c := range map[string]struct{ read, want string }{
		"one of two relatives":      {b[300:900], "b.0 1-600 on 301-900;"},
		"two alleles of one target": {a[300:900], "a.0 1-600 on 301-900;"},
		"what two targets share":    {shared[50:350], ""},
		"a chimera":                 {a[500:900] + "NNNN" + gene[:300], "a.0 1-400 on 501-900;gene.0 405-704 on 1-300;"},
		"a gene inserted":           {a[:700] + "NNNN" + gene + "NNNN" + a[700:], "gene.0 705-1504 on 1-800;a.0 1-2308 on 1-1500;"},
		"a short likeness":          {tr.bases(100) + gene[100:140] + tr.bases(100), ""},
		"low complexity":            {strings.Repeat("AATG", 50), ""},
	} {
		got := ""
		for _, hit := range placeAll(t, matcher, sureReads(c.read)).hits {
			got += fmt.Sprintf("%s %d-%d on %d-%d;", hit.Motif, hit.Start, hit.End, hit.MotifStart, hit.MotifEnd)
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestTargetsThatCannotBeToldApartAreWarnedOf(t *testing.T) {
	gene := string(simulate.New(1).Genome(900))
	matcher := compile(t, append(loci("a", gene), loci("b", gene[:899]+"N")...), match.Options{})
	file := sureReads(tiles(gene[:800], 150, 20)...)
	if warning := matcher.WarningFor(firstChunk(t, file), false); warning != "" {
		t.Errorf("before any read: %s", warning)
	}
	placeAll(t, matcher, file)
	if warning := matcher.WarningFor(firstChunk(t, file), false); !strings.Contains(warning, `(so far "a" with "b")`) {
		t.Errorf("got %q", warning)
	}
}

func TestFoundOrPartial(t *testing.T) {
	tr := &trial{Rand: rand.New(rand.NewPCG(1, 0))}
	gene, genome, scrap := tr.bases(900), tr.bases(200_000), tr.bases(1500)
	draft := []string{genome[:120_000], genome[120_000:], scrap}
	for name, c := range map[string]struct {
		sequences, reads []string
		want             bool
	}{
		"a whole gene":               {[]string{gene}, tiles(gene, 150, 10), true},
		"a third of a gene":          {[]string{gene}, tiles(gene[:300], 150, 5), false},
		"one of some unlike alleles": {[]string{tr.bases(900), tr.bases(850), gene, tr.bases(1000)}, tiles(gene, 150, 10), true},
		"a few reads of a genome":    {draft, tiles(genome, 150, 15_000), true},
		"a heap on one gene":         {draft, tiles(genome[:3000], 150, 5), false},
		"one small contig":           {draft, tiles(scrap, 150, 10), false},
		"a few reads of that contig": {draft, tiles(scrap, 150, 130), false},
		"a scrap of a small genome":  {[]string{genome[:30_000], scrap}, tiles(scrap, 150, 130), false},
		"plenty of a genome":         {draft, tiles(genome[:60_000], 1500, 100), true},
	} {
		got := placeAll(t, compile(t, loci("x", c.sequences...), match.Options{}), sureReads(c.reads...))
		if coverage := got.pileup().Target(0); coverage.Spread != c.want || len(got.hits) < 10 {
			t.Errorf("%s: %d hits and %+v", name, len(got.hits), coverage)
		}
	}
}

func TestALongMotifInReadsIsWarnedOf(t *testing.T) {
	gene := string(simulate.New(1).Genome(900))
	matcher := compile(t, sequences(gene), match.Options{})
	if warning := matcher.WarningFor(firstChunk(t, sureReads(gene[:150])), false); !strings.Contains(warning, "Motif.Locus") {
		t.Errorf("got %q", warning)
	}
	if warning := matcher.WarningFor(firstChunk(t, []byte(">g\n"+gene+"\n")), false); warning != "" {
		t.Errorf("in an assembly: %s", warning)
	}
}
