package calls

// A track is where a sequence lies in a row of probes, the positions at which depth is counted.
type track struct {
	// first is the place of the row's first probe, and offset the position of the sequence's first base in the row.
	first, step, offset int32
}

// newTrack returns a row for so many bases. Even a short read covers several probes, and a genome needs none for each base.
func (l *Layout) newTrack(length int32) track {
	t := track{first: l.probes, step: min(max(length/2048, 1), 32)}
	l.probes = t.probeAt(length)
	return t
}

// probeAt returns the place of the first probe at or after a position of the sequence.
func (t track) probeAt(position int32) int32 {
	return t.first + (t.offset+position+t.step-1)/t.step
}

// span returns the places of a sequence's probes on a track, of which there is at least one.
func (l *Layout) span(sequence int32, t track) (begin, end int32) {
	begin = t.probeAt(0)
	return begin, max(t.probeAt(l.described.Sequences[sequence].Length), begin+1)
}

// layTracks gives each sequence a row of its own, and each set of homologs one more to share.
func (l *Layout) layTracks() {
	sequences := l.described.Sequences
	l.homologsOf = grouped(len(sequences), len(sequences), func(i int) int32 { return int32(i) - sequences[i].Homolog })
	for _, s := range sequences {
		l.own = append(l.own, l.newTrack(s.Length))
	}
	l.pooled = append(l.pooled, l.own...)
	for _, homologs := range l.homologsOf {
		if len(homologs) < 2 {
			continue
		}
		var begin, end int32
		for _, i := range homologs {
			begin = min(begin, sequences[i].Offset)
			end = max(end, sequences[i].Offset+sequences[i].Length)
		}
		shared := l.newTrack(end - begin)
		for _, i := range homologs {
			shared.offset = sequences[i].Offset - begin
			l.pooled[i] = shared
		}
	}
}

// tiedTrack is like a sequence's pooled track, for the reads that fit another target alike.
func (l *Layout) tiedTrack(sequence int32) track {
	t := l.pooled[sequence]
	t.first += l.probes
	return t
}

func (p *Pileup) lay(t track, placement Placement, sign int32) {
	p.depths.addEach(t.probeAt(placement.Begin), t.probeAt(placement.End), sign)
}

// breadth returns the share of a sequence's probes on a track that some read covers.
func (p *Pileup) breadth(sequence int32, t track) float64 {
	begin, end := p.layout.span(sequence, t)
	return float64(p.depths.positive(begin, end)) / float64(end-begin)
}

// depthsOn returns the depth at each of a sequence's probes on a track.
func (p *Pileup) depthsOn(sequence int32, t track) []int32 {
	begin, end := p.layout.span(sequence, t)
	depths := make([]int32, end-begin)
	for i := range depths {
		depths[i] = p.depths.at(begin + int32(i))
	}
	return depths
}

// Depths returns the mean depth in each of at most so many equal parts of a sequence.
// For its target, that is of all the reads that the target's coverage counts.
func (p *Pileup) Depths(sequence int32, parts int, forTarget bool) []float64 {
	var depths []int32
	if forTarget && p.layout.mayPool(sequence) {
		depths = p.pooledDepths(sequence)
	} else {
		depths = p.depthsOn(sequence, p.layout.own[sequence])
	}
	means := make([]float64, min(parts, len(depths)))
	for i := range means {
		means[i] = mean(depths[i*len(depths)/len(means) : (i+1)*len(depths)/len(means)])
	}
	return means
}

func mean(depths []int32) float64 {
	var sum int64
	for _, depth := range depths {
		sum += int64(depth)
	}
	return float64(sum) / float64(len(depths))
}
