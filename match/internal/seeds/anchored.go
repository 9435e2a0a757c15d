package seeds

import (
	"encoding/binary"
	"math/bits"

	"github.com/motifwatch/motifwatch/internal/fastpath"
	"github.com/motifwatch/motifwatch/match/internal/kmers"
)

// anchoredFrom is how many k-mers make a table's Bloom filter larger than the second-level cache.
const anchoredFrom = 1 << 18

// An anchor holds the k-mers of a large index by the letters at one of their ends, which choose a
// cache line. The other letters lie in the line, where one comparison covers a path's wild ones.
// A path asks by the end that it has not edited, so all the k-mers of a sample wait for few lines.
type anchor struct {
	lines []line
	// The masks pick a key's bits, and the shifts bring them down.
	lineMask, restMask   uint32
	lineShift, restShift uint8
}

// A line has the rest of each of its k-mers in two bytes, and their count in its last byte.
type line [64]byte

// lineKmers is the most that a line holds. A greater count says that some were left out.
const lineKmers = 31

// newAnchors returns the anchors of the first and of the last letters.
func newAnchors(k int, keys []uint32) *[2]anchor {
	// With at most this many to a line on average, few are too full.
	const usual = 22
	lineBits := min(max(bits.Len(uint(len(keys)/usual)), 2*k-16), 2*k)
	restBits := 2*k - lineBits
	anchors := &[2]anchor{{restShift: uint8(lineBits)}, {lineShift: uint8(restBits)}}
	for i := range anchors {
		a := &anchors[i]
		a.lines, a.lineMask, a.restMask = make([]line, 1<<lineBits), (1<<lineBits-1)<<a.lineShift, (1<<restBits-1)<<a.restShift
		for j, key := range keys {
			fastpath.Prefetch(a.lineOf(keys[min(j+16, len(keys)-1)]))
			l := a.lineOf(key)
			if count := l[len(l)-1]; count < lineKmers {
				binary.LittleEndian.PutUint16(l[2*count:], uint16(a.restOf(key)))
			}
			l[len(l)-1] = min(l[len(l)-1], lineKmers) + 1
		}
	}
	return anchors
}

func (a *anchor) lineOf(key uint32) *line  { return &a.lines[key&a.lineMask>>(a.lineShift&31)] }
func (a *anchor) restOf(key uint32) uint64 { return uint64(key & a.restMask >> (a.restShift & 31)) }

// mayHave reports whether any two bytes of a line agree with rest in the bits that are sure.
func (l *line) mayHave(rest, sure uint64) bool {
	const ones = 0x0001000100010001
	rest, sure = rest*ones, sure*ones
	agree := func(at int) uint64 {
		differ := (binary.LittleEndian.Uint64(l[at:]) ^ rest) & sure
		return (differ - ones) &^ differ
	}
	return (agree(0)|agree(8)|agree(16)|agree(24)|agree(32)|agree(40)|agree(48)|agree(56))&(ones<<15) != 0
}

// A probe asks a line for the k-mers of a path that have one spelling at its anchor.
type probe struct {
	line   *line
	anchor *anchor
	path   *path
	key    uint32
}

// lookUpAnchored is [finder.lookUp] for an index with anchors. It lists its probes first, so that their lines come meanwhile.
func (f *finder) lookUpAnchored(x *Index, paths []path) {
	count := 0
	for i := range paths {
		p := &paths[i]
		a := &x.anchors[affordable(int32(f.K/2)-int32(p.unedited-p.begin))]
		for wild, letters := p.wild&a.lineMask, uint32(0); ; {
			next := &f.probes[count]
			next.line, next.anchor, next.path, next.key = a.lineOf(p.key|letters), a, p, p.key|letters
			fastpath.Prefetch(next.line)
			count++
			if count == len(f.probes) {
				f.answer(x.table, f.probes[:])
				count = 0
			}
			letters = (letters - wild) & wild
			if letters == 0 {
				break
			}
		}
	}
	f.answer(x.table, f.probes[:count])
}

func (f *finder) answer(table *kmers.Table, probes []probe) {
	for i := range probes {
		l, a, p, key := probes[i].line, probes[i].anchor, probes[i].path, probes[i].key
		count, rest, sure := int(l[len(l)-1]), a.restOf(key), a.restOf(^p.wild)
		if count > lineKmers {
			// The table is asked instead, for each spelling.
			for wild, letters := p.wild&a.restMask, uint32(0); ; {
				if hash := kmers.Hash(uint64(key | letters)); table.MayHave(hash) != 0 {
					f.enqueue(hash, p)
				}
				letters = (letters - wild) & wild
				if letters == 0 {
					break
				}
			}
		} else if l.mayHave(rest, sure) {
			for at := 0; at < 2*count; at += 2 {
				if stored := binary.LittleEndian.Uint16(l[at:]); uint64(stored)&sure == rest {
					f.enqueue(kmers.Hash(uint64(key|uint32(stored)<<a.restShift)), p)
				}
			}
		}
	}
}
