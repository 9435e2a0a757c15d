package place

import (
	"cmp"
	"math/bits"
	"slices"
)

const (
	// maxJump is the most bases, of the read or of the locus, between two anchors of a chain.
	maxJump = 2000
	// lookBack is how many anchors before one are tried as its predecessor.
	lookBack = 32
)

// A link is the best chain that ends at an anchor.
type link struct {
	score, previous, sequence int32
	taken                     bool
}

// A chain is the anchors from last back to first. Its score is about the bases that they cover.
type chain struct {
	score, first, last int32
}

// A chainer links a read's anchors.
type chainer struct {
	links  []link
	ends   []chain
	chains []chain
}

// findChains leaves the chains that are worth aligning, best first. No anchor is in two.
func (p *Placer) findChains() {
	p.links, p.ends, p.chains = p.links[:0], p.ends[:0], p.chains[:0]
	first, sequence, end := 0, 0, 0
	for i, a := range p.anchors {
		if int(a.t) >= end || a.minus != p.anchors[first].minus {
			first, sequence = i, p.index.SequenceAt(int(a.t))
			_, end = p.index.Bounds(sequence)
		}
		best := link{score: a.length, previous: -1, sequence: int32(sequence)}
		for j := i - 1; j >= max(first, i-lookBack); j-- {
			if p.links[j].score+a.length <= best.score {
				continue
			}
			if score := p.links[j].score + step(p.anchors[j], a); score > best.score {
				best.score, best.previous = score, int32(j)
			}
		}
		p.links = append(p.links, best)
		if best.score < p.index.leastChain {
			continue
		}
		// An end that the very next anchor improves on would find all its anchors taken.
		if n := len(p.ends) - 1; n >= 0 && p.ends[n].last == best.previous && p.ends[n].score < best.score {
			p.ends = p.ends[:n]
		}
		p.ends = append(p.ends, chain{score: best.score, last: int32(i)})
	}
	slices.SortFunc(p.ends, bestFirst)
	for _, c := range p.ends {
		p.take(c)
	}
	slices.SortFunc(p.chains, bestFirst)
}

func bestFirst(a, b chain) int { return cmp.Or(int(b.score-a.score), int(a.last-b.last)) }

// step returns what an anchor adds to a chain that ends at another.
func step(from, to anchor) int32 {
	const impossible = -1 << 30
	inRead, inText := to.q-from.q-from.length, to.t-from.t-from.length
	between := min(inRead, inText)
	if max(inRead, inText) > maxJump || to.q <= from.q || to.t <= from.t || to.length+between <= 0 {
		return impossible
	}
	shift := max(inRead, inText) - between
	// A noisy read drifts off its diagonal, so a shift costs less after a long way.
	shift = max(shift-max(between, 0)/16, min(shift, 1))
	return to.length + min(between, 0) - max(between, 0)/64 - min(shift/2, 4) - int32(2*bits.Len32(uint32(shift)))
}

// take follows a chain back as far as its anchors are free.
func (p *Placer) take(c chain) {
	i := c.last
	for ; i >= 0 && !p.links[i].taken; i = p.links[i].previous {
		p.links[i].taken, c.first = true, i
	}
	if i == c.last {
		return
	}
	c.score += p.anchors[c.first].length - p.links[c.first].score
	if c.score >= p.index.leastChain {
		p.chains = append(p.chains, c)
	}
}
