package kernel

import (
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"
)

const (
	// Group is how many positions are summed, and given up, together.
	Group = 256
	// TableSize is the distance between the tables of a [Sum]. A level reads the first [Level.Symbols] bytes of each.
	TableSize = 64
	// Wild is a symbol that costs nothing in a table whose last byte is 0.
	Wild = 0xff
)

// Symbols returns how many symbols one shuffle can look up.
func (l Level) Symbols() int {
	if l == AVX2 {
		return 16
	}
	return TableSize
}

// A Sum adds up one pattern's terms at each position i. A term is data[i+offset]
// or, where there are tables, that byte looked up in the term's table.
type Sum struct {
	offsets []uint32
	tables  []byte
	lead    int
	bias    byte
	reach   int
}

// NewSum returns a sum of at least one term, in which totals above limit, at most Dead-1, are dead.
// The kernels add the first lead terms before they look whether a group is dead.
func NewSum(offsets []uint32, tables []byte, lead int, limit byte) Sum {
	if tables != nil {
		tables = tables[:TableSize*len(offsets)]
	}
	return Sum{
		offsets: offsets, tables: tables, lead: max(min(lead, len(offsets)), 1),
		bias: Dead - 1 - limit, reach: int(slices.Max(offsets)),
	}
}

// NextAlive returns the start of the first group in [from, to) with a position that is not
// dead, whose totals it stores, or else to. Both bounds are multiples of Group.
func (l Level) NextAlive(s *Sum, data []byte, from, to int, totals *[Group]byte) int {
	if from >= to {
		return to
	}
	data = data[from : to+s.reach]
	if l == Portable {
		return from + nextAlivePortable(s, data, to-from, totals)
	}
	return from + l.nextAlive(s, data, to-from, totals)
}

func nextAlivePortable(s *Sum, data []byte, count int, totals *[Group]byte) int {
	if s.tables != nil {
		return sumTablesPortable(s, data, count, totals)
	}
	return sumPlanesPortable(s, data, count, totals)
}

// allDead is eight dead costs.
const allDead = ^uint64(0)

func sumPlanesPortable(s *Sum, data []byte, count int, totals *[Group]byte) int {
	for group := 0; group < count; group += Group {
		all := allDead
		for lane := 0; lane < Group; lane += 8 {
			total := uint64(s.bias) * (allDead / Dead)
			for term, offset := range s.offsets {
				total = addEight(total, binary.LittleEndian.Uint64(data[group+lane+int(offset):]))
				if term >= s.lead-1 && total == allDead {
					break
				}
			}
			binary.LittleEndian.PutUint64(totals[lane:], total)
			all &= total
		}
		if all != allDead {
			return group
		}
	}
	return count
}

// addEight adds eight pairs of bytes, with saturation.
func addEight(a, b uint64) uint64 {
	const high = 0x8080808080808080
	low := a&^high + b&^high
	carries := (a&b | (a|b)&low) & high
	return low ^ (a^b)&high | carries>>7*Dead
}

func sumTablesPortable(s *Sum, data []byte, count int, totals *[Group]byte) int {
	for group := 0; group < count; group += Group {
		all := byte(Dead)
		for lane := range Group {
			total := int(s.bias)
			for term, offset := range s.offsets {
				total += int(s.tables[term*TableSize+int(data[group+lane+int(offset)]%TableSize)])
				if total >= Dead {
					break
				}
			}
			totals[lane] = saturate(total)
			all &= totals[lane]
		}
		if all != Dead {
			return group
		}
	}
	return count
}

// Alive yields the index of each cost that is not dead. The length of costs is a multiple of 64.
func Alive(costs []byte) iter.Seq[int] {
	return func(yield func(int) bool) {
		for at := nextAliveLine(costs, 0); at < len(costs); at = nextAliveLine(costs, at) {
			for end := at + 64; at < end; at += 8 {
				for alive := ^binary.LittleEndian.Uint64(costs[at:]); alive != 0; {
					i := bits.TrailingZeros64(alive) / 8
					alive &^= Dead << (8 * i)
					if !yield(at + i) {
						return
					}
				}
			}
		}
	}
}

// nextAliveLine passes over 64 costs at a time while all are dead.
func nextAliveLine(costs []byte, at int) int {
	for ; at < len(costs); at += 64 {
		line := (*[64]byte)(costs[at:])
		word := func(i int) uint64 { return binary.LittleEndian.Uint64(line[8*i:]) }
		if word(0)&word(1)&word(2)&word(3)&word(4)&word(5)&word(6)&word(7) != allDead {
			break
		}
	}
	return at
}
