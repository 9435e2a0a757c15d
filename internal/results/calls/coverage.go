package calls

import (
	"cmp"
	"math"
	"slices"
)

func (p *Pileup) cover(placement Placement, sign int32) {
	sequence := placement.Sequence
	bases := int64(sign) * int64(placement.End-placement.Begin)
	p.bases.add(sequence, bases)
	p.identities.add(sequence, bases*int64(placement.Identity))
	own, pooled := p.layout.own[sequence], p.layout.pooled[sequence]
	p.lay(own, placement, sign)
	if pooled != own {
		p.lay(pooled, placement, sign)
	}
}

// Coverage is how a sample's reads lie on a target or a sequence.
type Coverage struct {
	// Breadth is the share of the bases that some read covers, and Depth the mean number of reads at a base.
	Breadth, Depth float64
	// Identity is the mean over the placed bases, or 0 without any.
	Identity float64
	// Best is the place of the sequence that fits the reads best, or -1 without reads.
	Best int32
	// Spread says that the reads are spread as those of the target itself would be, and not as those of a fragment or a relative.
	// With enough reads, it is found if so, and else partial.
	Spread bool
	// Relative says that it is not spread because most of the reads that resemble it are too unlike it.
	Relative bool
}

// A share is the sums for one sequence, or for several.
type share struct {
	length, covered, bases, identities float64
	reads, distant                     int64
}

// A candidate is a sequence that may speak for its target.
type candidate struct {
	share
	place int32
	// small marks a scrap beside its target's other sequences. It is given their length, so that it cannot speak for them.
	small bool
}

func (s *share) add(more share) {
	s.length += more.length
	s.covered += more.covered
	s.bases += more.bases
	s.identities += more.identities
	s.reads += more.reads
	s.distant += more.distant
}

func (p *Pileup) share(sequence int32) share {
	s := share{length: float64(p.layout.described.Sequences[sequence].Length), reads: p.reads.at(sequence), distant: p.distant.at(sequence)}
	if s.reads > 0 {
		s.covered = s.length * p.breadth(sequence, p.layout.own[sequence])
		s.bases, s.identities = float64(p.bases.at(sequence)), float64(p.identities.at(sequence))
	}
	return s
}

// plenty is so many covered bases that no shared gene or repeat explains them.
const plenty = 50_000

// isRelative reports whether the reads that were placed are only the luckiest of a relative's: most fell short, and the rest barely passed.
func (s *share) isRelative() bool {
	const barely = 0.96 * FullIdentity
	return s.distant > 2*s.reads && s.identities < barely*s.bases
}

func (s *share) coverage(best int32) Coverage {
	if s.bases <= 0 {
		return Coverage{Best: -1}
	}
	c := Coverage{Breadth: s.covered / s.length, Depth: s.bases / s.length, Identity: s.identities / s.bases / FullIdentity, Best: best}
	c.Relative = s.isRelative()
	c.Spread = (c.Breadth >= -math.Expm1(-c.Depth)/2 || s.covered >= plenty) && !c.Relative
	return c
}

// Sequence returns the coverage of the sequence with some place, as if it were a target by itself.
func (p *Pileup) Sequence(place int32) Coverage {
	s := p.share(place)
	return s.coverage(place)
}

// Target returns the coverage of the target with some place. That of an assembly is over all its
// sequences. Otherwise they may be alternatives, of which a sample has one, so it is that of the best.
func (p *Pileup) Target(place int32) Coverage {
	var whole share
	var candidates []candidate
	mostBases := 0.0
	for _, sequence := range p.layout.sequencesOf[place] {
		c := candidate{share: p.share(sequence), place: sequence}
		whole.add(c.share)
		homologs := p.layout.homologsOf[sequence]
		if len(homologs) == 0 {
			continue
		}
		if p.layout.mayPool(sequence) {
			heap := p.lastHeap(homologs)
			c.share = p.pooledShare(heap)
			c.place = p.bestHomolog(homologs, heap)
		}
		if c.bases > 0 {
			candidates = append(candidates, c)
			mostBases = max(mostBases, c.bases)
		}
	}
	if len(candidates) == 0 {
		return Coverage{Best: -1}
	}
	// A stray read on one sequence must not speak for a heap of them on another.
	candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return 10*c.bases < mostBases })
	typical := float64(p.layout.typical[place])
	for i := range candidates {
		if c := &candidates[i]; 10*c.length < typical {
			c.small, c.length = true, typical
		}
	}
	best := slices.MaxFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.covered/a.length, b.covered/b.length), cmp.Compare(a.bases, b.bases))
	})
	c, onOneContig := best.coverage(best.place), best.small
	if p.layout.described.Targets[place].Assembly {
		length := float64(p.layout.described.Sequences[best.place].Length)
		c, onOneContig = whole.coverage(best.place), 20*length < whole.length && 2*best.reads > whole.reads
	}
	c.Identity = whole.identities / whole.bases / FullIdentity
	c.Spread = c.Spread && !onOneContig || whole.covered >= plenty
	c.Spread = c.Spread && !whole.isRelative()
	c.Relative = !c.Spread && (c.Relative || whole.isRelative())
	return c
}
