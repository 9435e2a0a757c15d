package panel

import (
	"testing"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

func TestReadsForTimingLieOnAllOfThePanelOrOnNone(t *testing.T) {
	loci := simulate.New(7).Panel("genome", 3, 30_000)
	for i := range loci {
		loci[i].Locus = true
	}
	matcher, err := match.Compile(append(loci, motif.Motif{Name: "gene", Sequence: string(simulate.New(8).Genome(400)) + "nnn", Locus: true}), match.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for want, from := range map[int][]string{4: matcher.Loci(), 0: nil} {
		chunk, err := NanoporeReads(t.Context(), from)
		if err != nil {
			t.Fatal(err)
		}
		hit := map[string]bool{}
		err = matcher.Search(t.Context(), chunk, func(hits []match.Hit) error {
			for i := range hits {
				hit[hits[i].Motif] = true
			}
			return nil
		})
		if err != nil || len(hit) != want {
			t.Errorf("the reads lie on %v, want %d loci (%v)", hit, want, err)
		}
	}
}
