package inflate

import "math/bits"

// An entry says what the next bits of input mean:
//
//	bits 0-5    how many bits to take: the code and the extra bits after it
//	bits 8-11   the length of the code alone
//	bits 12-15  flags
//	bits 16-31  a literal, the base of a length or distance, or the place of a subtable
type entry uint32

const (
	isLiteral entry = 1 << (12 + iota)
	isLink          // the code is longer than the table's root
	isEnd
	isInvalid
)

func (e entry) size() uint { return uint(e & 63) }

// value adds the extra bits to the base, given input that starts with the code.
func (e entry) value(input uint64) int {
	return int(e>>16) + int(input&(1<<e.size()-1)>>(e>>8&15))
}

const (
	maxCodeLength = 15
	literalRoot   = 11
	distanceRoot  = 9
	lengthsRoot   = 7
	// tableSize holds a root and a subtable for every symbol, and is a power of two so that a mask bounds an index.
	tableSize = 8192
)

// A table decodes a Huffman code by looking up its first root bits, and any others in a subtable.
type table [tableSize]entry

func (t *table) follow(link entry, input uint64, root uint) entry {
	return t[(uint64(link>>16)+input&(1<<maxCodeLength-1)>>root)%tableSize]
}

// build fills the table from code lengths, and reports whether they make a sound code.
func (t *table) build(lengths []uint8, root uint, meaning func(symbol int) entry) bool {
	var count, next [maxCodeLength + 1]int
	for _, n := range lengths {
		count[n]++
	}
	code := 0
	for n := 1; n <= maxCodeLength; n++ {
		next[n] = code << 1
		code = next[n] + count[n]
	}
	// Only a code with no symbols, or with one of one bit, may be incomplete.
	if used := len(lengths) - count[0]; code != 1<<maxCodeLength && (used > 1 || used != count[1]) {
		return false
	}
	for i := range t[:1<<root] {
		t[i] = isInvalid | 1
	}
	free := 1 << root
	for symbol, length := range lengths {
		if length == 0 {
			continue
		}
		reversed := int(bits.Reverse16(uint16(next[length])) >> (16 - length))
		next[length]++
		slots, first, step := t[:1<<root], reversed, 1<<length
		if uint(length) > root {
			link := &t[reversed&(1<<root-1)]
			if *link&isLink == 0 {
				*link = entry(free)<<16 | isLink | entry(root)
				free += 1 << (maxCodeLength - root)
			}
			slots, first, step = t[*link>>16:][:1<<(maxCodeLength-root)], reversed>>root, step>>root
		}
		e := meaning(symbol) + entry(length)<<8 + entry(length)
		for i := first; i < len(slots); i += step {
			slots[i] = e
		}
	}
	return true
}

func withExtra(base, extra int) entry { return entry(base<<16 | extra) }

func plainMeaning(symbol int) entry { return withExtra(symbol, 0) }

// literalMeaning and distanceMeaning are the tables of RFC 1951, section 3.2.5.
func literalMeaning(symbol int) entry {
	switch n := symbol - 257; {
	case symbol < 256:
		return plainMeaning(symbol) | isLiteral
	case symbol == 256:
		return isEnd
	case n < 8:
		return withExtra(3+n, 0)
	case n < 28:
		return withExtra(3+(4+n%4)<<(n/4-1), n/4-1)
	case n == 28:
		return withExtra(maxMatch, 0)
	}
	return isInvalid
}

func distanceMeaning(n int) entry {
	switch {
	case n < 4:
		return withExtra(1+n, 0)
	case n < 30:
		return withExtra(1+(2+n%2)<<(n/2-1), n/2-1)
	}
	return isInvalid
}
