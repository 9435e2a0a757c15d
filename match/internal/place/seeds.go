package place

import (
	"math/bits"
	"slices"

	"github.com/motifwatch/motifwatch/internal/fastpath"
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
	keys   []uint64
	// Up to the read's position until, its k-mer at i is that of the text at origin+direction*i.
	origin, direction, until int
	// recent has the place in anchors of the latest one on each of some diagonals. It may be left over from another read.
	recent [1 << 12]int32
}

// findAnchors leaves the anchors in order of strand and position in the text.
func (p *Placer) findAnchors() {
	x := p.index
	p.anchors, p.until = p.anchors[:0], -1
	p.common, p.sampled = p.common[:0], false
	positions := len(p.letters) - x.k + 1
	if positions <= 0 {
		return
	}
	p.packed = pack(p.packed[:0], p.letters)
	p.passed = slices.Grow(p.passed[:0], positions/group+1)[:(positions+group-1)/group]
	x.filter.pass(p.passed, p.packed)
	p.passed[len(p.passed)-1] &= 1<<(positions-group*(len(p.passed)-1)) - 1
	p.lookUpPassed()
	p.sortAnchors()
	if len(p.common) > 0 {
		p.lookUpCommon()
		p.sortAnchors()
	}
}

// sortAnchors sorts them as numbers, which is quicker. From the top these have a bit for the strand, 29 for t, and 17 each for q and the length.
func (p *Placer) sortAnchors() {
	if len(p.anchors) < 2 {
		return
	}
	p.keys = p.keys[:0]
	for _, a := range p.anchors {
		p.keys = append(p.keys, a.key())
	}
	slices.Sort(p.keys)
	p.anchors = p.anchors[:0]
	for _, key := range slices.Compact(p.keys) {
		p.anchors = append(p.anchors, anchor{int32(key >> 34 % MaxText), int32(key >> 17 % MaxRead), int32(key % MaxRead), key>>63 == 1})
	}
}

func (a anchor) key() uint64 {
	key := uint64(a.t)<<34 | uint64(a.q)<<17 | uint64(a.length)
	if a.minus {
		key |= 1 << 63
	}
	return key
}

// A lookup is a k-mer of the read, and the entries of its bucket.
type lookup struct {
	fragment
	entries []entry
}

// lookUpPassed looks up the k-mers that have passed the filter. For as long as they find nothing
// it takes more at once, so that their waits for memory overlap.
func (p *Placer) lookUpPassed() {
	var batch [16]lookup
	n, size := 0, 1
	for g, passed := range p.passed {
		for ; passed != 0; passed &= passed - 1 {
			position := g*group + bits.TrailingZeros16(passed)
			if p.isKnown(position) {
				continue
			}
			f := &batch[n].fragment
			f.forward, f.reverse = kmerAt(p.packed, position, p.index.k)
			f.position = uint32(position)
			n++
			if n == size {
				p.lookUpAll(batch[:n])
				n, size = 0, min(2*size, len(batch))
			}
			if position < p.until {
				size = n + 1
			}
		}
	}
	p.lookUpAll(batch[:n])
}

// isKnown reports whether the k-mer at a position lies in an anchor and leads nowhere else, as most of a placed read's do.
func (p *Placer) isKnown(position int) bool {
	t := uint(p.origin + p.direction*position)
	return position <= p.until && p.index.alone[t/64]>>(t%64)&1 != 0
}

func (p *Placer) lookUpAll(batch []lookup) {
	x := p.index
	for i := range batch {
		bucket := batch[i].hash() >> x.bucketShift
		batch[i].entries = x.entries[x.buckets[bucket]:x.buckets[bucket+1]]
	}
	for i := 1; i < len(batch); i++ {
		if entries := batch[i].entries; len(entries) > 0 {
			fastpath.Prefetch(&entries[0])
		}
	}
	for i := range batch {
		l := &batch[i]
		if len(l.entries) > ManyCopies {
			p.common = append(p.common, *l)
			continue
		}
		check := uint32(l.hash())
		for _, e := range l.entries {
			if e.check == check {
				p.anchorAt(l.fragment, e)
			}
		}
	}
}

// anchorAt adds the anchor through a k-mer of the read and a fragment, unless that is known or the two differ after all.
func (p *Placer) anchorAt(f fragment, e entry) {
	x := p.index
	t, q, minus := int32(e.place>>1), int32(f.position), e.place&1 != f.reversed()
	if minus {
		q = int32(len(p.letters)-x.k) - q
	}
	recent := &p.recent[uint32(t-q)*(hashFactor>>32)>>20]
	if int(*recent) < len(p.anchors) {
		if a := &p.anchors[*recent]; a.t-a.q == t-q && a.minus == minus && a.q <= q && q < a.q+a.length {
			return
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
