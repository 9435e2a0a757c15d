package place

import (
	"cmp"
	"math/bits"
	"slices"
)

const (
	// MaxCopies is the most places that one fragment leads to. They are the first in the panel.
	MaxCopies = 2000
	// maxAnchors bounds the memory and time of one read. Past it, only fragments with few copies count.
	maxAnchors = 1 << 17
	fewCopies  = 8
)

// An anchor is an exact match that cannot be made longer.
type anchor struct {
	// t is a position in the text, and q one in the strand.
	t, q, length int32
	minus        bool
}

// A seeder finds a read's anchors.
type seeder struct {
	anchors []anchor
	// packed is the read, and passed has a bit for each of its k-mers.
	packed []byte
	passed []uint16
	// Up to the read's position until, its k-mer at i is that of the text at origin+direction*i.
	origin, direction, until int
	// recent has the place in anchors of the latest one on each of some diagonals. It may be left over from another read.
	recent [1 << 12]int32
}

// findAnchors leaves the anchors in order of strand and position in the text.
func (p *Placer) findAnchors() {
	x := p.index
	p.anchors, p.until = p.anchors[:0], -1
	positions := len(p.letters) - x.k + 1
	if positions <= 0 {
		return
	}
	p.packed = pack(p.packed[:0], p.letters)
	p.passed = slices.Grow(p.passed[:0], positions/group+1)[:(positions+group-1)/group]
	x.filter.pass(p.passed, p.packed)
	p.passed[len(p.passed)-1] &= 1<<(positions-group*(len(p.passed)-1)) - 1
	for g, passed := range p.passed {
		if passed != 0 {
			p.lookUpGroup(g*group, passed)
		}
	}
	slices.SortFunc(p.anchors, func(a, b anchor) int { return cmp.Compare(a.order(), b.order()) })
	p.anchors = slices.Compact(p.anchors)
}

func (a anchor) order() uint64 {
	order := uint64(a.t)<<31 | uint64(a.q)
	if a.minus {
		order |= 1 << 63
	}
	return order
}

// lookUpGroup looks up the k-mers that have passed the filter, of those from a position on.
func (p *Placer) lookUpGroup(first int, passed uint16) {
	x := p.index
	for ; passed != 0; passed &= passed - 1 {
		position := first + bits.TrailingZeros16(passed)
		// Most of a placed read's fragments lie in an anchor that is known, and lead nowhere else.
		if t := uint(p.origin + p.direction*position); position <= p.until && x.alone[t/64]>>(t%64)&1 != 0 {
			continue
		}
		forward, reverse := kmerAt(p.packed, position, x.k)
		p.lookUp(fragment{forward, reverse, uint32(position)})
	}
}

// lookUp adds the anchors through a k-mer of the read.
func (p *Placer) lookUp(f fragment) {
	x, hash, position, reversed := p.index, f.hash(), int(f.position), f.reversed()
	bucket := hash >> x.bucketShift
	entries := x.entries[x.buckets[bucket]:x.buckets[bucket+1]]
	if len(p.anchors) > maxAnchors && len(entries) > fewCopies {
		return
	}
	copies := 0
	for _, e := range entries {
		if e.check != uint32(hash) {
			continue
		}
		copies++
		if copies > MaxCopies {
			return
		}
		t, q, minus := int32(e.place>>1), int32(position), e.place&1 != reversed
		if minus {
			q = int32(len(p.letters) - x.k - position)
		}
		recent := &p.recent[uint32(t-q)*(hashFactor>>32)>>20]
		if int(*recent) < len(p.anchors) {
			if a := &p.anchors[*recent]; a.t-a.q == t-q && a.minus == minus && a.q <= q && q < a.q+a.length {
				continue
			}
		}
		strand := p.strand(minus)
		after := int32(strand.matchAfter(int(q), x.Text, int(t)))
		if int(after) >= x.k {
			before := int32(strand.matchBefore(int(q), x.Text, int(t)))
			*recent = int32(len(p.anchors))
			p.anchors = append(p.anchors, anchor{t - before, q - before, before + after, minus})
			p.follow(p.anchors[*recent])
		}
	}
}

// follow makes a new anchor the known one, if it reaches further along the read.
func (p *Placer) follow(a anchor) {
	k := p.index.k
	origin, direction, until := int(a.t-a.q), 1, int(a.q+a.length)-k
	if a.minus {
		origin, direction, until = origin+len(p.letters)-k, -1, len(p.letters)-k-int(a.q)
	}
	if until > p.until {
		p.origin, p.direction, p.until = origin, direction, until
	}
}
