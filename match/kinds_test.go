package match_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

// A mixedPanel has a gene's variants both as a catalogue and as motifs, markers of the gene, and reads of it.
type mixedPanel struct {
	gene             string
	variants         []listed
	alleles, markers []motif.Motif
	reads            []byte
}

func (tr *trial) drawMixedPanel() mixedPanel {
	p := mixedPanel{gene: tr.bases(600)}
	for at := 200; at < 400; at += 40 + tr.IntN(40) {
		v := listed{name: fmt.Sprint("v", at), at: at, ref: p.gene[at : at+1], alt: tr.otherBase(p.gene[at])}
		p.variants = append(p.variants, v)
		for _, base := range []string{v.ref, v.alt} {
			sequence := p.gene[at-15:at] + base + p.gene[at+1:at+16]
			p.alleles = append(p.alleles, motif.Motif{Name: fmt.Sprint("a", at, base), Sequence: sequence, Site: fmt.Sprint("a", at), Allele: true})
		}
		// One marker ends where the alleles do. Another has a wrong base, which only the alleles' z would forgive.
		for _, sequence := range []string{p.gene[at-15 : at+16], tr.diverged(p.gene[at-40:at-9], 31), p.gene[at-200:][:12], p.gene[at+180:][:12]} {
			p.markers = append(p.markers, motif.Motif{Name: fmt.Sprint("k", len(p.markers)), Sequence: sequence, Target: "gene", Marker: true})
		}
	}
	var reads []simulate.Read
	for i := range 6 {
		bases := oneOf(tr, p.gene, applied(p.gene, p.variants...))
		read := simulate.Read{Name: fmt.Sprint("r", i), Bases: []byte(oneOf(tr, bases, simulate.ReverseComplement(bases)))}
		for range read.Bases {
			read.Qualities = append(read.Qualities, byte('!'+25+tr.IntN(15)))
		}
		reads = append(reads, read)
	}
	p.reads = simulate.FASTQ(reads...)
	return p
}

func motifHits(t *testing.T, motifs []motif.Motif, o match.Options, reads []byte) []match.Hit {
	t.Helper()
	return placeAll(t, compile(t, motifs, o), reads).hits
}

// Markers must keep their own z beside alleles, and alleles must keep their hits in the middle of a read.
func TestAMixedPanelHasTheHitsOfItsParts(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		p := tr.drawMixedPanel()
		o := match.Options{Z: oneOf(tr, 0, 0, 1e6), ForwardOnly: tr.IntN(5) == 0}
		everywhere := o
		o.Ends = oneOf(tr, match.Ends{}, match.Ends{First: 60, Last: 60})
		parts := [][]match.Hit{motifHits(t, p.markers, o, p.reads)}
		motifs := p.markers
		hasCatalogue := tr.IntN(2) == 0
		if !hasCatalogue || tr.IntN(2) == 0 {
			parts = append(parts, motifHits(t, p.alleles, everywhere, p.reads))
			motifs = oneOf(tr, slices.Concat(p.alleles, p.markers), slices.Concat(p.markers, p.alleles))
		}
		matcher := compile(t, motifs, o)
		if hasCatalogue {
			parts = append(parts, placeAll(t, compileFiles(t, filesOf(p.gene, p.variants), nil, everywhere), p.reads).hits)
			matcher = compileFiles(t, filesOf(p.gene, p.variants), motifs, o)
		}
		placeOf := func(h match.Hit) int {
			return slices.IndexFunc(matcher.Motifs(), func(m motif.Motif) bool { return m.Name == h.Motif })
		}
		want := slices.SortedStableFunc(slices.Values(slices.Concat(parts...)), func(a, b match.Hit) int {
			return cmp.Or(cmp.Compare(a.Record, b.Record), cmp.Compare(a.End, b.End), cmp.Compare(a.Start, b.Start), placeOf(a)-placeOf(b))
		})
		for _, size := range []int{0, 1 + tr.IntN(100), 100 + tr.IntN(1000)} {
			if got := placeInChunks(t, matcher, p.reads, size).hits; !slices.Equal(got, want) {
				t.Fatalf("%+v in chunks of %d: %d hits together, and %d apart", o, size, len(got), len(want))
			}
		}
		return len(slices.MinFunc(parts, func(a, b []match.Hit) int { return len(a) - len(b) }))
	})
}
