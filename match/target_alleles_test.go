package match_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/motifwatch/motifwatch/match"
)

// substituted changes the bases at some positions.
func (tr *trial) substituted(bases string, positions ...int) string {
	for _, i := range positions {
		bases = bases[:i] + tr.otherBase(bases[i]) + bases[i+1:]
	}
	return bases
}

func TestShortReadsFindOneOfManyAlleles(t *testing.T) {
	tr := &trial{Rand: rand.New(rand.NewPCG(1, 0))}
	gene := tr.bases(900)
	alleles := []string{gene, tr.substituted(gene, 150), tr.substituted(gene, 450)[30:], tr.substituted(gene, 750), tr.substituted(gene, 150, 450, 750)}
	alleles = append(alleles, tr.substituted(alleles[4], 300), tr.bases(60)+tr.substituted(alleles[4], 600))
	// Every read of this one fits an earlier allele too.
	alleles = append(alleles, alleles[1][:600]+alleles[3][600:])
	matcher := compile(t, loci("x", alleles...), match.Options{})
	for want, allele := range alleles {
		reads := tiles(tr.bases(150)+allele+tr.bases(150), 150, 5)
		got := placeAll(t, matcher, sureReads(reads...)).pileup().Target(0)
		if !got.Spread || got.Breadth < 0.99 || math.Abs(got.Depth-30) > 2 || int(got.Best) != want {
			t.Errorf("allele %d has %+v", want, got)
		}
		if got := placeAll(t, matcher, sureReads(tiles(allele[:300], 150, 5)...)).pileup().Target(0); got.Spread {
			t.Errorf("a third of allele %d has %+v", want, got)
		}
	}
}

func TestReadsThatFitTwoTargetsCoverOnlyTheOneThatTheSampleHas(t *testing.T) {
	tr := &trial{Rand: rand.New(rand.NewPCG(1, 0))}
	gene := tr.bases(900)
	a, b := tr.substituted(gene, 250), tr.substituted(gene, 650)
	matcher := compile(t, append(append(loci("gene", gene), loci("a", a)...), loci("b", b)...), match.Options{})
	for name, c := range map[string]struct {
		reads []string
		want  [3]bool
	}{
		"a":                    {tiles(a, 150, 5), [3]bool{false, true, false}},
		"b and a few miscalls": {append(tiles(b, 150, 1), tiles(a[130:370], 150, 8)...), [3]bool{false, false, true}},
		"a fragment of a":      {tiles(a[100:400], 150, 5), [3]bool{}},
	} {
		pileup := placeAll(t, matcher, sureReads(c.reads...)).pileup()
		for target, want := range c.want {
			if got := pileup.Target(int32(target)); got.Spread != want {
				t.Errorf("%s: target %d has %+v", name, target, got)
			}
		}
	}
}
