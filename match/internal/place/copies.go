package place

import "slices"

const (
	// ManyCopies is the size of a bucket past which its fragments are common. Such a one leads only to its likeliest copies.
	ManyCopies = 48
	// likeliestCopies is how many those are, and likeliestRivals how many more come from other owners than that of the first.
	likeliestCopies, likeliestRivals = 10, 4
	// votesPerBase bounds the work on a read's common fragments. Past it, only some of them are used.
	votesPerBase = 96
	// A cell is a sequence, or a part of a long one. It is known for every cellStep positions of the text.
	cellLength, cellStep = 1 << 13, 16
)

// mapCells gives each step of the text its cell, and each cell its sequence. A step with the end of one
// sequence and the start of the next goes to the next, since no fragment begins that near an end.
func (x *Index) mapCells() {
	x.cells = make([]int32, len(x.Text)/cellStep+1)
	sequence, begin := 0, -cellLength
	for i := range x.cells {
		last := (i+1)*cellStep - 1
		isNew := last >= begin+cellLength
		for sequence+2 < len(x.starts) && last >= int(x.starts[sequence+1]) {
			sequence, isNew = sequence+1, true
		}
		if isNew {
			begin, x.cellSequences = last, append(x.cellSequences, int32(sequence))
		}
		x.cells[i] = int32(len(x.cellSequences) - 1)
	}
}

func (x *Index) cellOf(e entry) int32 { return x.cells[e.place/(2*cellStep)] }

// A ballot chooses among the thousands of alleles or repeats that share a read's fragments, which would take too long to chain one by one.
type ballot struct {
	common []lookup
	// sampled says that only some of them were used, so that a chain may lack anchors.
	sampled bool
	// votes has about the bases that the read shares with each cell, counted from floor. Those below it are another read's.
	votes  []int64
	floor  int64
	chosen []choice
}

type choice struct {
	entry
	votes int64
}

// lookUpCommon adds the anchors of the common fragments, in the cells that share most with the read.
func (p *Placer) lookUpCommon() {
	x, entries := p.index, 0
	for i := range p.common {
		entries += len(p.common[i].entries)
	}
	// Neighbouring positions stay together, since each sequence has its fragments in a phase of its own.
	every := uint32(entries/(votesPerBase*len(p.letters)) + 1)
	first := p.common[0].position
	p.sampled = every > 1
	p.common = slices.DeleteFunc(p.common, func(l lookup) bool { return (l.position-first)/uint32(x.stride)%every != 0 })
	if p.votes == nil {
		p.votes = make([]int64, len(x.cellSequences))
	}
	p.floor += 1 << 32
	for _, a := range p.anchors {
		p.vote(x.cells[a.t/cellStep], int64(x.k))
	}
	for i := range p.common {
		check, weight := uint32(p.common[i].hash()), int64(min(x.stride*int(every), x.k))
		for _, e := range p.common[i].entries {
			if e.check == check {
				p.vote(x.cellOf(e), weight)
			}
		}
	}
	for i := range p.common {
		p.lookUpLikeliest(&p.common[i])
	}
}

func (p *Placer) vote(cell int32, weight int64) { p.votes[cell] = max(p.votes[cell], p.floor) + weight }

func (p *Placer) lookUpLikeliest(l *lookup) {
	const nobody = -1
	p.choose(l, likeliestCopies, nobody)
	for _, c := range p.chosen {
		p.anchorAt(l.fragment, c.entry)
	}
	isOther := func(c choice) bool { return p.ownerOf(c.entry) != p.ownerOf(p.chosen[0].entry) }
	if p.rules.Owners == nil || len(p.chosen) < likeliestCopies || slices.ContainsFunc(p.chosen, isOther) {
		return
	}
	p.choose(l, likeliestRivals, p.ownerOf(p.chosen[0].entry))
	for _, c := range p.chosen {
		p.anchorAt(l.fragment, c.entry)
	}
}

func (p *Placer) ownerOf(e entry) int32 {
	return p.rules.Owners[p.index.cellSequences[p.index.cellOf(e)]]
}

// choose leaves the n copies with most votes, of any owner but one. The earlier wins a tie.
func (p *Placer) choose(l *lookup, n int, except int32) {
	p.chosen = p.chosen[:0]
	check, least := uint32(l.hash()), int64(0)
	for _, e := range l.entries {
		votes := p.votes[p.index.cellOf(e)]
		if votes <= least || e.check != check || except >= 0 && p.ownerOf(e) == except {
			continue
		}
		at := len(p.chosen)
		for at > 0 && p.chosen[at-1].votes < votes {
			at--
		}
		p.chosen = slices.Insert(p.chosen, at, choice{e, votes})
		if len(p.chosen) >= n {
			p.chosen, least = p.chosen[:n], p.chosen[n-1].votes
		}
	}
}
