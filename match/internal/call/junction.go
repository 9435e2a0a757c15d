package call

import (
	"bytes"
	"slices"
	"sort"

	"github.com/motifwatch/motifwatch/match/internal/place"
)

const (
	// junctionBases is how much of a long allele is compared beyond a junction.
	junctionBases = 48
	// junctionLead is what a read must gain there, about ten bases that match.
	junctionLead = 13 * place.Nat
)

// A junction is where a read of a long allele leaves the reference, as seen from one side.
type junction struct {
	*allele
	point int
	// beyond is what such a read has on the far side of the point.
	beyond string
}

func (p *Panel) addJunctions(a *allele) {
	first, last := p.Index.Bounds(p.Index.SequenceAt(a.begin))
	repeat := a.to - a.end
	onwards := a.alt + string(p.text[a.end:min(a.to+junctionBases, last)])
	onwards = onwards[repeat:min(repeat+junctionBases, len(onwards))]
	p.junctions[leftSide] = append(p.junctions[leftSide], junction{a, a.begin + repeat, onwards})
	backwards := string(p.text[max(a.begin-junctionBases, first):a.begin]) + a.alt
	p.junctions[rightSide] = append(p.junctions[rightSide], junction{a, a.end, backwards[max(len(backwards)-junctionBases, 0):]})
}

// callJunctions calls the long alleles at whose junctions the block ends or has a gap.
func (c *Caller) callJunctions() {
	if len(c.junctions[leftSide]) == 0 {
		return
	}
	// A path may run this far past a junction by chance, or stop short of it at a miscall.
	const leeway = 20
	c.eachCluster(func(k cluster, _ []place.Run) {
		if k.isLone() && k.InRead == k.InText {
			return
		}
		for side, all := range c.junctions {
			first := sort.Search(len(all), func(i int) bool { return all[i].point >= k.T-leeway })
			end := sort.Search(len(all), func(i int) bool { return all[i].point > k.T+k.InText+leeway })
			c.chooseJunction(side, all[first:end])
		}
	})
}

func (c *Caller) chooseJunction(side int, junctions []junction) {
	var best candidate
	var second int32
	for i := range junctions {
		k := c.examineJunction(side, &junctions[i])
		if k.lead > best.lead {
			best, second = k, best.lead
		} else {
			second = max(second, k.lead)
		}
	}
	if best.lead < junctionLead || slices.ContainsFunc(c.spelled, func(sure candidate) bool { return sure.allele == best.allele }) {
		return
	}
	best.lead -= second
	if best.fit != spells || best.lead < c.margin {
		c.paint(best.span(), inDoubt)
		return
	}
	c.paint(best.changed(), differs)
	c.spelled = append(c.spelled, best)
}

// examineJunction weighs what lies beyond a junction against the reference there. A candidate that is no rival has no lead.
func (c *Caller) examineJunction(side int, j *junction) (k candidate) {
	v, found := c.viewAcross(side, j)
	if !found || !sharesWord(c.path.Strand.Bases[v.fromQ:v.toQ], j.beyond) {
		return k
	}
	standIn := &allele{begin: j.point, end: v.to, to: v.to, alt: j.beyond}
	point := j.point - v.from
	if side == rightSide {
		standIn.begin, standIn.end, standIn.to, point = v.from, j.point, j.point, len(j.beyond)
	}
	without := c.score(&v)
	k = candidate{allele: j.allele, fit: spells, lead: c.score(&v, standIn) - without, shown: standIn, view: v, block: c.entered}
	const reach = 6
	runs := c.runs(&v)
	for i := 1; i < len(runs); i++ {
		g := place.Between(runs[i-1], runs[i])
		if g.T > point+reach || g.T+g.InText < point-reach {
			continue
		}
		// A difference here is the mark of another allele, with nearly the same ends.
		if c.colourOf(c.path.Strand.Qualities, g) == differs {
			return candidate{}
		}
		if g.InRead != g.InText || slices.Max(c.path.Strand.Qualities[g.Q:g.Q+g.InRead]) > veryPoor {
			k.fit = nearly
		}
	}
	return k
}

// viewAcross returns the view that is tied on one side of a junction, and open beyond it.
func (c *Caller) viewAcross(side int, j *junction) (v view, found bool) {
	first, last := c.Index.Bounds(c.path.Sequence)
	v.band = 2 * viewBand
	if side == leftSide {
		v.fromQ, v.from, found = c.anchorBefore(j.point - pad)
		v.open, v.to = rightSide, min(j.point+junctionBases, last)
		v.toQ = min(v.fromQ+j.point-v.from+len(j.beyond), len(c.path.Strand.Bases))
	} else {
		v.toQ, v.to, found = c.anchorAfter(j.point + pad)
		v.open, v.from = leftSide, max(j.point-junctionBases, first)
		v.fromQ = max(v.toQ-(v.to-j.point)-len(j.beyond), 0)
	}
	return v, found && first <= j.point && j.point <= last && !c.isInPrimer(j.point, j.point)
}

// sharesWord reports whether a read has one of the words that some letters can be cut into.
func sharesWord(read []byte, letters string) bool {
	const word = 8
	for at := 0; at+word <= len(letters); at += word {
		if bytes.Contains(read, []byte(letters[at:at+word])) {
			return true
		}
	}
	return false
}
