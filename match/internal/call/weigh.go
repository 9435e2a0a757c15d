package call

import (
	"cmp"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/place"
)

// A fit is how well a read spells an allele.
type fit uint8

const (
	// contradicts says that the read surely has something else there, or ends too soon to show the allele.
	contradicts fit = iota
	// nearly says that a miscall would have to lie in the allele itself.
	nearly
	spells
)

// A candidate is an allele that a read may have.
type candidate struct {
	*allele
	fit fit
	// lead is how much better the read aligns with the allele than without it, and in the end than with any rival.
	lead int32
	// shown is what a hit aligns to: the allele, or for a long one a junction's stand-in in its view.
	shown *allele
	view  view
	block int
}

// A weigher is the memory that weighing reuses.
type weigher struct {
	proposed, with, without []*allele
	candidates, accepted    []candidate
	haplotype, mirror       []byte
	aligned                 []place.Run
}

// leastLead keeps a tie with an unlisted variant from passing for a gain.
const leastLead = place.Nat / 2

// weigh accepts the proposed alleles that the read spells, best first, and paints what follows from that.
// An allele that holds more of the read's differences leads by more, so of those that overlap the longest wins.
func (c *Caller) weigh() {
	c.candidates, c.accepted = c.candidates[:0], c.accepted[:0]
	for _, a := range c.proposed {
		if k := c.examine(a); k.fit != contradicts && k.lead > -c.margin {
			c.candidates = append(c.candidates, k)
		}
	}
	slices.SortStableFunc(c.candidates, func(a, b candidate) int { return cmp.Or(int(b.lead-a.lead), (b.end-b.begin)-(a.end-a.begin)) })
	rejected := c.candidates[:0]
	for _, k := range c.candidates {
		if !c.accept(k) {
			rejected = append(rejected, k)
		}
	}
	for _, k := range rejected {
		c.challenge(k)
	}
	for _, k := range c.accepted {
		if k.lead < c.margin {
			c.paint(k.span(), inDoubt)
		}
	}
	for _, k := range c.accepted {
		if k.lead >= c.margin {
			c.paint(k.changed(), differs)
			c.spelled = append(c.spelled, k)
		}
	}
}

// examine weighs an allele against the plain reference.
func (c *Caller) examine(a *allele) candidate {
	k := candidate{allele: a, shown: a, block: c.entered}
	hidden := slices.ContainsFunc(c.spelled, func(long candidate) bool { return long.isLong() && overlap(a, long.allele) })
	if hidden || c.isInPrimer(a.begin, a.to) {
		return k
	}
	if lead, alone := c.leadOfLoneBase(a); alone {
		k.fit, k.lead = spells, lead
		return k
	}
	v, found := c.viewOf(pad, a)
	if !found {
		return k
	}
	with := c.score(&v, a)
	k.fit = c.fitOf(&v, a)
	if k.fit == contradicts {
		return k
	}
	k.lead = with - c.score(&v)
	if a.isSlip() {
		k.lead = min(k.lead, c.slipCost(v.fromQ+a.begin-v.from, a.shift(), a.to-a.end))
	}
	return k
}

// leadOfLoneBase spares the usual case its alignments: one base that differs, amid many that agree.
func (c *Caller) leadOfLoneBase(a *allele) (lead int32, alone bool) {
	i, found := slices.BinarySearchFunc(c.block, a.end, func(run place.Run, t int) int { return run.T - t })
	if !found || i == 0 || len(a.alt) != 1 || a.shift() != 0 || min(c.block[i-1].Length, c.block[i].Length) < loneRun {
		return 0, false
	}
	g, s, m := place.Between(c.block[i-1], c.block[i]), c.path.Strand, c.rules.Model
	return min(m.Miscall[s.Qualities[g.Q]], m.Variant), g.InRead == 1 && g.InText == 1 && s.Bases[g.Q] == a.alt[0]
}

// veryPoor is the quality byte up to which a base that differs is surely a miscall.
const veryPoor = '!' + 7

// fitOf judges the latest alignment, which was to one allele.
func (c *Caller) fitOf(v *view, a *allele) fit {
	runs, s := c.runs(v), c.path.Strand
	begin := a.begin - v.from
	end, to := begin+len(a.alt), a.to-v.from+a.shift()
	if !c.showsFlank(v, runs, begin, to) {
		return contradicts
	}
	flaws, sure := 0, false
	for i := 1; i < len(runs); i++ {
		g := place.Between(runs[i-1], runs[i])
		shift := g.InRead - g.InText
		inside := g.T < end && begin < g.T+g.InText && begin < end || begin < g.T && g.T < end && shift != 0
		// A gap that touches an indel changes its length, and an opposite one near it turns it into substitutions.
		reach := 0
		if shift*a.shift() < 0 {
			reach = 6
		}
		undoes := shift != 0 && a.shift() != 0 && g.T <= to+reach && begin-reach <= g.T+g.InText
		if !inside && !undoes {
			continue
		}
		flaws += max(g.InRead, g.InText)
		// Either may be the mark of a like allele that is not listed, so they count for more than a stray gap or a very poor call.
		if undoes && !inside {
			flaws += a.leeway()
		} else if shift == 0 && slices.Max(s.Qualities[g.Q:g.Q+g.InRead]) > veryPoor {
			flaws++
		}
		sure = sure || c.colourOf(s.Qualities, g) == differs && !slices.Contains(s.Bases[g.Q:g.Q+g.InRead], 'n')
	}
	switch {
	case sure:
		return contradicts
	case flaws > a.leeway():
		return nearly
	}
	return spells
}

// showsFlank reports whether enough bases match on a view's open side of an allele. More are needed if the read goes on unaligned.
func (c *Caller) showsFlank(v *view, runs []place.Run, begin, to int) bool {
	first, last := runs[0], runs[len(runs)-1]
	switch v.open {
	case leftSide:
		return matchesIn(runs, 0, begin) >= flankNeeded(first.Q > 0 && first.T > 0)
	case rightSide:
		return matchesIn(runs, to, len(c.haplotype)) >= flankNeeded(last.EndQ() < len(c.path.Strand.Bases) && last.EndT() < len(c.haplotype))
	}
	return true
}

func flankNeeded(clipped bool) int {
	if clipped {
		return 2 * endBases
	}
	return endBases
}

// overlap reports whether a read could not have both alleles as they are written.
func overlap(a, b *allele) bool {
	return a.begin < b.end && b.begin < a.end || a.begin == b.begin && a.end == b.end
}

func areNear(a, b *allele) bool { return a.begin < b.to+pad && b.begin < a.to+pad }

// accept takes a candidate that still improves the alignment beside those that were taken before.
func (c *Caller) accept(k candidate) bool {
	if k.fit != spells || k.lead < leastLead || slices.ContainsFunc(c.accepted, func(taken candidate) bool { return overlap(k.allele, taken.allele) }) {
		return false
	}
	if slices.ContainsFunc(c.accepted, func(taken candidate) bool { return areNear(k.allele, taken.allele) }) {
		k.lead = min(k.lead, c.gain(k.allele, nil))
	}
	if k.lead >= leastLead {
		c.accepted = append(c.accepted, k)
	}
	return k.lead >= leastLead
}

// gain returns how much better the read aligns with an allele, in place of those that it overlaps and perhaps of one more.
func (c *Caller) gain(a, replaced *allele) int32 {
	c.with, c.without = append(c.with[:0], a), c.without[:0]
	for _, taken := range c.accepted {
		if !areNear(a, taken.allele) {
			continue
		}
		c.without = append(c.without, taken.allele)
		if taken.allele != replaced && !overlap(a, taken.allele) {
			c.with = append(c.with, taken.allele)
		}
	}
	v, found := c.viewOf(pad, append(c.without, a)...)
	if !found {
		return 0
	}
	slices.SortFunc(c.with, compareAlleles)
	slices.SortFunc(c.without, compareAlleles)
	return c.score(&v, c.with...) - c.score(&v, c.without...)
}

// challenge lets a rejected candidate cast doubt: on each accepted allele that it comes close to, or else on the reference.
func (c *Caller) challenge(k candidate) {
	alone := true
	for i := range c.accepted {
		taken := &c.accepted[i]
		if !areNear(k.allele, taken.allele) {
			continue
		}
		alone = false
		if k.lead >= leastLead {
			taken.lead = min(taken.lead, -c.gain(k.allele, taken.allele))
		}
	}
	switch {
	case alone && k.lead >= c.margin:
		c.paint(k.span(), inDoubt)
	case alone && !c.differsNear(k.allele):
		c.doubtAgreement(k.span())
	}
}

// differsNear reports whether the read has a true variant near an allele, which then needs no miscall to explain it.
func (c *Caller) differsNear(a *allele) bool {
	return slices.Contains(c.part(bases(a.begin-nearby-1, a.to+nearby+1)), differs)
}
