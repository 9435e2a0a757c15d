package call

import (
	"slices"
	"sort"

	"github.com/motifwatch/motifwatch/match/internal/place"
)

const (
	leftSide = iota
	rightSide
	noSide
)

const (
	// pad is how far a view reaches past its alleles, and anchorRun the matches that it needs inside each end.
	pad       = 8
	anchorRun = 4
	viewBand  = 5
)

// A view is a part of the read and the text that it should spell. An end is tied to the path, or open if the path stops short of it.
type view struct {
	fromQ, toQ, from, to int
	open                 int
	band                 int
}

// anchorBefore returns the last point of the block, at or before a position, that a few matches follow.
func (c *Caller) anchorBefore(position int) (q, t int, found bool) {
	i := sort.Search(len(c.block), func(i int) bool { return c.block[i].T > position })
	for _, run := range slices.Backward(c.block[:i]) {
		if run.Length >= anchorRun {
			t = min(position, run.EndT()-anchorRun)
			return run.Q + t - run.T, t, true
		}
	}
	return c.block[0].Q, c.block[0].T, false
}

// anchorAfter returns the first point, at or after a position, that follows a few matches.
func (c *Caller) anchorAfter(position int) (q, t int, found bool) {
	i := sort.Search(len(c.block), func(i int) bool { return c.block[i].EndT() >= position })
	for _, run := range c.block[i:] {
		if run.Length >= anchorRun {
			t = max(position, run.T+anchorRun)
			return run.Q + t - run.T, t, true
		}
	}
	last := c.block[len(c.block)-1]
	return last.EndQ(), last.EndT(), false
}

// viewOf returns the view of some alleles with so many bases on each side, unless the block holds neither side.
func (c *Caller) viewOf(flank int, alleles ...*allele) (v view, found bool) {
	begin, end, shifts := alleles[0].begin, alleles[0].to, 0
	for _, a := range alleles {
		begin, end, shifts = min(begin, a.begin), max(end, a.to), shifts+max(a.shift(), -a.shift())
	}
	v.band, v.open = viewBand+shifts, noSide
	var left, right bool
	v.fromQ, v.from, left = c.anchorBefore(begin - flank)
	v.toQ, v.to, right = c.anchorAfter(end + flank)
	before, after := begin-v.from, v.to-end
	left = left || c.parted[leftSide] && before >= 0
	right = right || c.parted[rightSide] && after >= 0
	switch {
	case left && right:
	case left || !right && before >= max(after, endBases):
		c.openTo(&v, rightSide, max(-after, 0)+shifts+2*flank)
	case right || after >= endBases:
		c.openTo(&v, leftSide, max(-before, 0)+shifts+2*flank)
	default:
		return v, false
	}
	return v, v.from <= begin && end <= v.to
}

// openTo opens a side of a view and moves it out by some bases. The text goes further, so that it is the read that runs out.
func (c *Caller) openTo(v *view, side, more int) {
	first, last := c.Index.Bounds(c.path.Sequence)
	v.open = side
	if side == leftSide {
		v.fromQ, v.from = max(v.fromQ-more, 0), max(v.from-more-2*v.band, first)
	} else {
		v.toQ, v.to = min(v.toQ+more, len(c.path.Strand.Bases)), min(v.to+more+2*v.band, last)
	}
}

// score aligns a view's bases to its text with some alleles put in, which are in order and do not overlap.
func (c *Caller) score(v *view, alleles ...*allele) int32 {
	c.haplotype = c.haplotype[:0]
	t := v.from
	for _, a := range alleles {
		c.haplotype = append(append(c.haplotype, c.text[t:a.begin]...), a.alt...)
		t = a.end
	}
	c.haplotype = append(c.haplotype, c.text[t:v.to]...)
	read, qualities, text := c.path.Strand.Bases[v.fromQ:v.toQ], c.path.Strand.Qualities[v.fromQ:v.toQ], c.haplotype
	if v.open == leftSide {
		c.mirror = append(append(append(c.mirror[:0], read...), qualities...), text...)
		slices.Reverse(c.mirror)
		text, qualities, read = c.mirror[:len(text)], c.mirror[len(text):][:len(read)], c.mirror[len(text)+len(read):]
	}
	band := viewBand
	if v.open != noSide {
		band = v.band
	}
	return c.realigner.Align(read, qualities, text, band, v.open != noSide)
}

// runs returns those of the latest score, in the strand and the haplotype. An empty run stands at each end that is tied.
func (c *Caller) runs(v *view) []place.Run {
	n, m := v.toQ-v.fromQ, len(c.haplotype)
	runs := c.realigner.Runs(append(c.aligned[:0], place.Run{}), 0, 0)
	if v.open == noSide {
		runs = append(runs, place.Run{Q: n, T: m})
	}
	for i := range runs {
		if v.open == leftSide {
			runs[i].Q, runs[i].T = n-runs[i].EndQ(), m-runs[i].EndT()
		}
		runs[i].Q += v.fromQ
	}
	if v.open == leftSide {
		slices.Reverse(runs)
	}
	c.aligned = runs
	return runs
}

// matchesIn counts the bases of some runs that lie from begin up to end of their text.
func matchesIn(runs []place.Run, begin, end int) (matches int) {
	for _, run := range runs {
		matches += max(min(run.EndT(), end)-max(run.T, begin), 0)
	}
	return matches
}
