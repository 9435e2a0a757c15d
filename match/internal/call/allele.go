package call

import (
	"cmp"
	"strings"

	"github.com/motifwatch/motifwatch/internal/fastpath"
	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/match/internal/place"
)

// An allele puts alt in place of the text from begin up to end. An insertion or deletion lies as far left as it can, and could lie as far as to.
type allele struct {
	begin, end, to int
	alt            string
	records        []int32
	// changes counts the bases that it substitutes, or else those that it adds or takes away.
	changes int
}

func (a *allele) shift() int { return len(a.alt) - (a.end - a.begin) }

// leeway returns how many miscalls may lie in the allele and leave no doubt that it was read.
func (a *allele) leeway() int { return min((a.changes+4)/8, 6) }

func (a *allele) isLong() bool {
	const longestShift, widestIndel, widestSubstitution = 48, 128, 1000
	if a.shift() == 0 {
		return a.to-a.begin > widestSubstitution
	}
	return max(a.shift(), -a.shift()) > longestShift || a.to-a.begin > widestIndel
}

// changed returns the steps at which a read with the allele differs.
func (a *allele) changed() calls.Span {
	if a.begin == a.end {
		return steps(2*a.begin, 2*a.begin+1)
	}
	return bases(a.begin, a.end)
}

// span returns the steps that tell the reference from the allele.
func (a *allele) span() calls.Span {
	const pastJunction = 12
	switch deleted := -a.shift(); {
	case deleted == 0:
		return bases(a.begin, a.end)
	case deleted > place.MaxGap:
		// No short read spans it all. Counting at one junction keeps the reference's reads level with the allele's.
		return bases(a.begin-1, a.begin+a.to-a.end+pastJunction)
	}
	// The base on each side shows where the repeat ends.
	return bases(a.begin-1, a.to+1)
}

func steps(begin, end int) calls.Span { return calls.Span{Begin: int32(begin), End: int32(end)} }

// bases returns the steps of some bases and of the gaps between them.
func bases(begin, end int) calls.Span { return steps(2*begin+1, 2*end) }

func compareAlleles(a, b *allele) int {
	if a.begin != b.begin {
		return a.begin - b.begin
	}
	return cmp.Or(a.end-b.end, strings.Compare(a.alt, b.alt))
}

// An alleleList has alleles in order.
type alleleList struct {
	all []*allele
	// begins has where each begins, and reaches how far it or any before it could lie.
	begins, reaches fastpath.Ascending
}

func newAlleleList(all []*allele) alleleList {
	begins, reaches := make([]int32, len(all)), make([]int32, len(all))
	reach := 0
	for i, a := range all {
		reach = max(reach, a.to)
		begins[i], reaches[i] = int32(a.begin), int32(reach)
	}
	return alleleList{all, fastpath.NewAscending(begins), fastpath.NewAscending(reaches)}
}

// from returns the alleles from the first that begins at or after a position.
func (l *alleleList) from(position int) []*allele { return l.all[l.begins.From(position):] }

// reaching returns the alleles from the first that could lie as far as a position.
func (l *alleleList) reaching(position int) []*allele { return l.all[l.reaches.From(position):] }
