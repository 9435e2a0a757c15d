package place

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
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
	normalise(s.Bases, letters, minus)
	s.Qualities, s.sums, s.loaded = slices.Grow(s.Qualities[:0], n)[:n], s.sums[:0], true
	switch {
	case len(qualities) == 0:
		for i := range s.Qualities {
			s.Qualities[i] = Certain
		}
	case minus:
		copyReversed(s.Qualities, qualities)
	default:
		copy(s.Qualities, qualities)
	}
}

// normalise copies letters as [plusLetters] has them, or else as their reverse complement. It takes eight at a time where all are plain bases.
func normalise(dst, letters []byte, minus bool) {
	const ones = 0x0101010101010101
	for i, n := 0, len(letters); i < n; {
		if i+8 <= n && alphabet.NotPlain(binary.LittleEndian.Uint64(letters[i:])) == 0 {
			word := binary.LittleEndian.Uint64(letters[i:])
			isStrong, isT := word>>1&ones, word>>2&^(word>>1)&ones
			word &^= 0x20*ones | isT
			if minus {
				binary.BigEndian.PutUint64(dst[n-8-i:], word^(('A'^'T')*ones)^(('A'^'T'^'C'^'G')*isStrong))
			} else {
				binary.LittleEndian.PutUint64(dst[i:], word)
			}
			i += 8
			continue
		}
		if minus {
			dst[n-1-i] = minusLetters[letters[i]]
		} else {
			dst[i] = plusLetters[letters[i]]
		}
		i++
	}
}

func copyReversed(dst, from []byte) {
	for ; len(from) >= 8; from = from[8:] {
		binary.BigEndian.PutUint64(dst[len(from)-8:], binary.LittleEndian.Uint64(from))
	}
	for i, b := range from {
		dst[len(from)-1-i] = b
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
