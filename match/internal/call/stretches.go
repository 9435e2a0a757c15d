package call

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/match/internal/place"
)

// stretches are the parts of a reference that reads are placed on, as the sequences of an index.
type stretches struct {
	Index *place.Index
	text  []byte
	all   []catalogue.Stretch
	// contigs has the places in all of each contig's first stretch and of the one past its last.
	contigs map[string][2]int
}

// newStretches joins a decoy to any locus that it overlaps, or the two would be rivals for the same reads.
func newStretches(loci, decoys []catalogue.Stretch) stretches {
	all := slices.Concat(loci, decoys)
	slices.SortStableFunc(all, func(a, b catalogue.Stretch) int {
		return cmp.Or(strings.Compare(a.Contig, b.Contig), cmp.Compare(a.Begin, b.Begin))
	})
	p := stretches{all: joinStretches(all), contigs: map[string][2]int{}}
	sequences := make([]string, len(p.all))
	for i, stretch := range p.all {
		sequences[i] = stretch.Bases
		places, known := p.contigs[stretch.Contig]
		if !known {
			places[0] = i
		}
		p.contigs[stretch.Contig] = [2]int{places[0], i + 1}
	}
	p.Index = place.NewIndex(sequences)
	p.text = p.Index.Text
	return p
}

// locusAfter returns the first locus of a contig that ends after a position, and what to add to its positions to get those of the text.
func (p *stretches) locusAfter(contig string, position int64) (locus int, offset int64, found bool) {
	places := p.contigs[contig]
	loci := p.all[places[0]:places[1]]
	i := sort.Search(len(loci), func(i int) bool { return loci[i].Begin+int64(len(loci[i].Bases)) > position })
	if i == len(loci) {
		return 0, 0, false
	}
	begin, _ := p.Index.Bounds(places[0] + i)
	return places[0] + i, int64(begin) - loci[i].Begin, true
}

// joinStretches makes one of those that overlap or touch. They are in order.
func joinStretches(stretches []catalogue.Stretch) (joined []catalogue.Stretch) {
	for i := 0; i < len(stretches); {
		first := stretches[i]
		var bases strings.Builder
		for ; i < len(stretches) && stretches[i].Contig == first.Contig && stretches[i].Begin <= first.Begin+int64(bases.Len()); i++ {
			known := int(first.Begin-stretches[i].Begin) + bases.Len()
			bases.WriteString(stretches[i].Bases[min(known, len(stretches[i].Bases)):])
		}
		first.Bases = bases.String()
		joined = append(joined, first)
	}
	return joined
}
