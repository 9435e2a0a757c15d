package tally

import (
	"slices"
	"testing"

	"github.com/motifwatch/motifwatch/internal/results/calls"
)

func TestProfileLaysContigsEndToEndAndPicksAnAllele(t *testing.T) {
	for assembly, want := range map[bool]Profile{
		true:  {"", 2, 400, []float64{0, 0, 0.5, 3}},
		false: {"b", 2, 100, []float64{3, 3, 3, 3}},
	} {
		layout, err := calls.NewLayout(calls.Description{
			Targets: []calls.Target{{Name: "bug", Assembly: assembly}}, Sequences: []calls.Sequence{{Name: "a", Length: 300}, {Name: "b", Length: 100}},
		})
		if err != nil {
			t.Fatal(err)
		}
		table := New(Panel{Motifs: []Motif{{Name: "a", Target: "bug"}, {Name: "b", Target: "bug"}}, Layout: layout})
		part, whole := &Part{Placed: true}, calls.Placement{Sequence: 1, End: 100, Identity: 9900}
		for _, placement := range []calls.Placement{{Begin: 250, End: 300, Identity: 9900}, whole, whole, whole} {
			part.Molecules = append(part.Molecules, Molecule{Sample: "s", Reads: []calls.Read{{Placements: []calls.Placement{placement}}}})
		}
		table.Add(part)
		got := table.Profile(Sample{Name: "s"}, ByTarget, "bug", 4)
		if got.Sequence != want.Sequence || got.Sequences != want.Sequences || got.Length != want.Length || !slices.Equal(got.Depths, want.Depths) {
			t.Errorf("assembly %v: got %+v, want %+v", assembly, got, want)
		}
	}
}
