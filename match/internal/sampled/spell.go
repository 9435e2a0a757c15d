package sampled

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/motifwatch/motifwatch/match/internal/model"
)

const ones = 0x0101010101010101

// sixteen holds sixteen bytes of text, or a flag in each.
type sixteen struct{ low, high uint64 }

func load(bytes []byte) sixteen {
	_ = bytes[15]
	return sixteen{binary.LittleEndian.Uint64(bytes), binary.LittleEndian.Uint64(bytes[8:])}
}

// loadNear also works near the end of the text.
func loadNear(bytes []byte, at int) sixteen {
	if at+16 > len(bytes) {
		return loadPadded(bytes[at:])
	}
	return load(bytes[at:])
}

func loadPadded(bytes []byte) sixteen {
	var padded [16]byte
	copy(padded[:], bytes)
	return load(padded[:])
}

func (s sixteen) at(i int) byte {
	if i >= 8 {
		s.low = s.high
	}
	return byte(s.low >> (i % 8 * 8))
}

// certain returns the qualities of a text that has none.
func certain() sixteen {
	return sixteen{model.Certain * ones, model.Certain * ones}
}

// A speller lists the ways to spell a word of text that keep its probability at 1/z or more.
// Its costs are -ln(probability) in fixed point, rounded down.
type speller struct {
	// mask has a 1 in each byte that is part of the word.
	mask   sixteen
	budget int32
	// By quality: right is the cost of the letter called, and extra what another letter adds to that.
	right, extra [128]int32
	// sure has in each byte the least quality at which no other letter is within the budget.
	sure uint64
}

// unitsPerNat keeps the rounding of a whole word under a hundredth of a nat.
const unitsPerNat = 2048

func costOf(probability float64) int32 {
	return int32(min(-math.Log(probability)*unitsPerNat, 1<<26))
}

func newSpeller(query *model.Query, length int) speller {
	s := speller{budget: int32(query.Budget() * unitsPerNat)}
	s.mask = sixteen{ones >> (8 * max(8-length, 0)), ones >> (8 * min(16-length, 8))}
	sure := uint64(model.Certain)
	for quality := byte(model.Certain); quality >= model.PhredOffset; quality-- {
		odds := query.Odds(1, quality)
		s.right[quality], s.extra[quality] = costOf(odds.In), costOf(odds.Out)-costOf(odds.In)
		if costOf(odds.Out) > s.budget {
			sure = uint64(quality)
		}
	}
	s.sure = sure * ones
	return s
}

func (s *speller) keyOf(calls sixteen) uint64 {
	return calls.low>>1&(3*s.mask.low) | calls.high>>1&(3*s.mask.high)<<2
}

// doubts flags the positions of a word that may hold a letter other than the one in its key.
func (s *speller) doubts(calls, qualities sixteen) sixteen {
	const high = 0x80 * ones
	return sixteen{
		(model.NotPlain(calls.low) | ^(qualities.low|high-s.sure)>>7) & s.mask.low,
		(model.NotPlain(calls.high) | ^(qualities.high|high-s.sure)>>7) & s.mask.high,
	}
}

// maxSpellings is where listing stops. Only a large z on poor calls gets there.
const maxSpellings = 1 << 12

type spelling struct {
	key uint64
	// slack is what is left of the budget.
	slack int32
}

type spellings [maxSpellings + 4]spelling

// spell returns the spellings of a word with doubts, or at least maxSpellings of them.
func (s *speller) spell(room *spellings, key uint64, calls, qualities, doubts sixteen) []spelling {
	var shifts [maxWord]uint8
	var extras [maxWord]int32
	slack, count := s.budget, 0
	for flags := doubts.low | doubts.high<<2; flags != 0; flags &= flags - 1 {
		shift := bits.TrailingZeros64(flags)
		i := shift/8 + shift&2*4
		quality := qualities.at(i) & 127
		right, extra := s.right[quality], s.extra[quality]
		if set := model.SetOf(calls.at(i)); set == 0 {
			return nil
		} else if model.IsCode(set) {
			// Any letter, at the least that one can cost.
			right, extra = costOf(1/float64(bits.OnesCount8(set))), 0
		}
		slack -= right
		shifts[count], extras[count] = uint8(shift), extra
		count++
	}
	if slack < 0 {
		return nil
	}
	room[0] = spelling{key, slack}
	listed := 1
	for d, extra := range extras[:count] {
		if extra > slack {
			continue
		}
		one := uint64(1) << (shifts[d] & 63)
		for _, from := range room[:listed] {
			if listed >= maxSpellings {
				return room[:listed]
			}
			// Written whether or not they are affordable, which spares a branch that cannot be predicted.
			left, to := from.slack-extra, room[listed:][:3]
			to[0], to[1], to[2] = spelling{from.key ^ one, left}, spelling{from.key ^ 2*one, left}, spelling{from.key ^ 3*one, left}
			listed += 3 &^ int(left>>31)
		}
	}
	return room[:listed]
}
