package calls

import "slices"

// LongestPooled is the length up to which a sequence's coverage takes in the reads of others like it.
// It suits genes and viruses. A longer one has enough reads that are its own.
const LongestPooled = 2 * plenty

func (l *Layout) mayPool(sequence int32) bool {
	s := &l.described.Sequences[sequence]
	return s.Length <= LongestPooled && !l.described.Targets[s.Target].Assembly
}

// pooledShare is the share of a sequence by its [Pileup.pooledDepths].
func (p *Pileup) pooledShare(sequence int32) share {
	s := p.share(sequence)
	l := p.layout
	if s.bases <= 0 || l.pooled[sequence] == l.own[sequence] && p.breadth(sequence, l.tiedTrack(sequence)) == 0 {
		return s
	}
	depths := p.pooledDepths(sequence)
	identity := s.identities / s.bases
	s.bases = max(s.length*mean(depths), s.bases)
	s.identities = s.bases * identity
	probes := len(depths)
	covered := slices.DeleteFunc(depths, func(depth int32) bool { return depth <= 0 })
	s.covered = s.length * float64(len(covered)) / float64(probes)
	return s
}

// pooledDepths returns the depths along a sequence of all the reads that speak for its target.
//
// Its homologs' reads do, since a short read fits many alleles alike, and so those of one allele are scattered over several.
// The reads that it has with another target do only if nothing speaks against it: its own must be about as deep,
// and the depth must not break off anywhere, as it would at a base where the sample has the other target's.
func (p *Pileup) pooledDepths(sequence int32) []int32 {
	own := p.depthsOn(sequence, p.layout.pooled[sequence])
	all := p.depthsOn(sequence, p.layout.tiedTrack(sequence))
	for i := range all {
		all[i] += own[i]
	}
	if 4*slices.Max(own) < slices.Max(all) || breaksOff(all) {
		return own
	}
	return all
}

// breaksOff reports whether the depth falls to a tenth of its peak between two places that have a third.
func breaksOff(depths []int32) bool {
	peak := slices.Max(depths)
	risen, fallen := false, false
	for _, depth := range depths {
		isHigh := 3*depth >= peak
		if fallen && isHigh {
			return true
		}
		risen = risen || isHigh
		fallen = fallen || risen && 10*depth <= peak
	}
	return false
}
