package calls

import (
	"cmp"
	"math"
)

// probeStep returns the distance between the positions of a sequence at which depth is counted.
// Even a short read then covers several, and a genome needs no counter for each base.
func probeStep(length int32) int32 { return min(max(length/2048, 1), 32) }

// probesBefore counts the probes that lie before a position.
func probesBefore(position, step int32) int32 { return (position + step - 1) / step }

func (p *Pileup) cover(placement Placement, sign int32) {
	sequence := placement.Sequence
	bases := int64(sign) * int64(placement.End-placement.Begin)
	p.bases.add(sequence, bases)
	p.identities.add(sequence, bases*int64(placement.Identity))
	step, first := probeStep(p.layout.described.Sequences[sequence].Length), p.layout.firstProbe[sequence]
	for probe := probesBefore(placement.Begin, step); probe < probesBefore(placement.End, step); probe++ {
		p.depths.add(first+probe, sign)
	}
}

// Coverage is how a sample's reads lie on a target or a sequence.
type Coverage struct {
	// Breadth is the share of the bases that some read covers, and Depth the mean number of reads at a base.
	Breadth, Depth float64
	// Identity is the mean over the placed bases, or 0 without any.
	Identity float64
	// Best is the place of the best-covered sequence, or -1 without reads.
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
		first, end := p.layout.firstProbe[sequence], p.layout.firstProbe[sequence+1]
		s.covered = s.length * float64(p.depths.positive(first, end)) / float64(end-first)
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
	sequences := p.layout.sequencesOf[place]
	var mostBases int64
	for _, sequence := range sequences {
		mostBases = max(mostBases, p.bases.at(sequence))
	}
	if mostBases == 0 {
		return Coverage{Best: -1}
	}
	var whole, best share
	bestPlace, typical := int32(-1), float64(p.layout.typical[place])
	for _, sequence := range sequences {
		s := p.share(sequence)
		whole.add(s)
		s.small = 10*s.length < typical
		if s.small {
			s.length = typical
		}
		// A stray read on one sequence must not speak for a heap of them on another.
		isBetter := bestPlace < 0 || cmp.Or(cmp.Compare(s.covered/s.length, best.covered/best.length), cmp.Compare(s.bases, best.bases)) > 0
		if isBetter && 10*s.bases >= float64(mostBases) {
			best, bestPlace = s, sequence
		}
	}
	c, onOneContig := best.coverage(bestPlace), best.small
	if p.layout.described.Targets[place].Assembly {
		length := float64(p.layout.described.Sequences[bestPlace].Length)
		c, onOneContig = whole.coverage(bestPlace), 20*length < whole.length && 2*best.reads > whole.reads
	}
	c.Identity = whole.identities / whole.bases / FullIdentity
	c.Spread = c.Spread && !onOneContig || whole.covered >= plenty
	c.Spread = c.Spread && !whole.isRelative()
	c.Relative = !c.Spread && (c.Relative || whole.isRelative())
	return c
}

// Depths returns the mean depth in each of at most so many equal parts of a sequence.
func (p *Pileup) Depths(sequence int32, parts int) []float64 {
	first := int(p.layout.firstProbe[sequence])
	probes := int(p.layout.firstProbe[sequence+1]) - first
	depths := make([]float64, min(parts, probes))
	for i := range depths {
		begin, end := i*probes/len(depths), (i+1)*probes/len(depths)
		for probe := begin; probe < end; probe++ {
			depths[i] += float64(p.depths.at(int32(first + probe)))
		}
		depths[i] /= float64(end - begin)
	}
	return depths
}
