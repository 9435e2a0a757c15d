package call

import (
	"slices"
	"sort"

	"github.com/motifwatch/motifwatch/match/internal/catalogue"
)

// A primer covers the text from begin up to end.
type primer struct{ begin, end int }

// primerSlack is how far an alignment may run on, by chance, into the adapter outside a primer.
const primerSlack = 8

func (p *Panel) addPrimers(primers []catalogue.Primer) {
	for _, written := range primers {
		locus, offset, found := p.locusAfter(written.Contig, written.Begin)
		if !found || written.End <= p.all[locus].Begin {
			continue
		}
		side := leftSide
		if written.Minus {
			side = rightSide
		}
		begin, end := p.Index.Bounds(locus)
		p.primers[side] = append(p.primers[side], primer{max(int(written.Begin+offset), begin), min(int(written.End+offset), end)})
		p.widestPrimer = max(p.widestPrimer, int(written.End-written.Begin))
	}
	for side := range p.primers {
		slices.SortFunc(p.primers[side], func(a, b primer) int { return a.begin - b.begin })
	}
}

// withoutPrimers takes from a read's stretch of the text a left primer in which it begins, and a right one in which it ends.
// A read that merely passes over a primer's place has the sample's own bases there.
func (p *Panel) withoutPrimers(begin, end int) (from, to int) {
	from, to = begin, end
	for _, left := range p.primersNear(leftSide, begin) {
		if left.begin-primerSlack <= begin {
			from = max(from, left.end)
		}
	}
	for _, right := range p.primersNear(rightSide, end) {
		if end <= right.end+primerSlack {
			to = min(to, right.begin)
		}
	}
	return from, to
}

func (p *Panel) primersNear(side, position int) []primer {
	all := p.primers[side]
	first := sort.Search(len(all), func(i int) bool { return all[i].begin >= position-p.widestPrimer-primerSlack })
	end := sort.Search(len(all), func(i int) bool { return all[i].begin > position+primerSlack })
	return all[first:end]
}
