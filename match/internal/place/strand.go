package place

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// plusLetters and minusLetters give a read's letter, or its complement, in upper case. All others
// become 'n', which no locus has: they are the black positions, and no anchor crosses one.
var plusLetters, minusLetters = letterTable("ACGTT", 'n'), letterTable("TGCAA", 'n')

var textLetters = letterTable("ACGTT", 'N')

func letterTable(to string, other byte) (table [256]byte) {
	for i := range table {
		table[i] = other
	}
	for i, letter := range []byte("ACGTU") {
		table[letter], table[letter|0x20] = to[i], to[i]
	}
	return table
}

// Certain is the quality byte that a text without qualities is given.
const Certain = '~'

// A Strand is a read as it lies on a locus, which is its reverse complement if it is from the minus strand.
type Strand struct {
	Bases, Qualities []byte
	// padded is Bases with a margin on each side.
	padded []byte
	// sums has, for each position, the match scores before it in its high half and the expected errors in its low half.
	sums   []uint64
	loaded bool
}

func (s *Strand) load(letters, qualities []byte, minus bool) {
	n := len(letters)
	s.padded = slices.Grow(s.padded[:0], n+2*margin)[:n+2*margin]
	s.Bases = s.padded[margin : margin+n]
	copy(s.padded, "nnnnnnnn")
	copy(s.padded[margin+n:], "nnnnnnnn")
	bases := s.Bases[:n]
	if minus {
		for i, letter := range letters {
			bases[n-1-i] = minusLetters[letter]
		}
	} else {
		for i, letter := range letters {
			bases[i] = plusLetters[letter]
		}
	}
	s.Qualities, s.sums, s.loaded = append(s.Qualities[:0], qualities...), s.sums[:0], true
	if minus {
		slices.Reverse(s.Qualities)
	}
	for len(s.Qualities) < n {
		s.Qualities = append(s.Qualities, Certain)
	}
}

// sum fills in sums, which only a strand with a path needs.
func (s *Strand) sum(m *Model) {
	if len(s.sums) > 0 {
		return
	}
	s.sums = slices.Grow(s.sums, len(s.Qualities)+1)[:len(s.Qualities)+1]
	s.sums[0] = 0
	sums, total := s.sums[1:][:len(s.Qualities)], uint64(0)
	for i, quality := range s.Qualities {
		total += m.packed[quality]
		sums[i] = total
	}
}

func (s *Strand) matchScore(begin, end int) int { return int((s.sums[end] - s.sums[begin]) >> 32) }

// expectedErrors is in parts of [errorUnit].
func (s *Strand) expectedErrors(begin, end int) int { return int(uint32(s.sums[end] - s.sums[begin])) }

// matchAfter counts the bases that agree from a position of the read and one of the text on.
func (s *Strand) matchAfter(q int, text []byte, t int) int {
	for n := 0; ; n += 8 {
		if differ := binary.LittleEndian.Uint64(s.padded[margin+q+n:]) ^ binary.LittleEndian.Uint64(text[t+n:]); differ != 0 {
			return n + bits.TrailingZeros64(differ)/8
		}
	}
}

// matchBefore counts the bases that agree before those positions.
func (s *Strand) matchBefore(q int, text []byte, t int) int {
	for n := 0; ; n += 8 {
		if differ := binary.LittleEndian.Uint64(s.padded[margin+q-n-8:]) ^ binary.LittleEndian.Uint64(text[t-n-8:]); differ != 0 {
			return n + bits.LeadingZeros64(differ)/8
		}
	}
}
