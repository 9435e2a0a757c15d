package kmers

import (
	"encoding/binary"
	"math"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/probability"
)

const ones = 0x0101010101010101

// sixteen holds sixteen bytes of text.
type sixteen struct{ low, high uint64 }

func load(bytes []byte) sixteen {
	_ = bytes[15]
	return sixteen{binary.LittleEndian.Uint64(bytes), binary.LittleEndian.Uint64(bytes[8:])}
}

// An encoder reads k-mers of one length and gives the costs of their neighbours.
//
// A k-mer's key has bits 1 and 2 of each letter's ASCII code, which tell A, C, G and T apart in
// either case. Letter i's are in byte i%8, at bit 2·(i/8): a mask and a shift away from the text.
// A set of flags has the lower of those two bits for each of its positions.
type encoder struct {
	// mask has a 1 in each byte that is part of the k-mer.
	mask sixteen
	// By quality: right is the cost of the letter called, and extra what another letter adds to that.
	right, extra [128]int32
	// leastCost is that of the likeliest letter of a code, by the size of its set.
	leastCost [5]int32
	// sure gives, for what is left of the budget, the least quality at which no other letter is affordable.
	sure [budget + 1]byte
}

// budget is ln z in the units of an encoder's costs, which are rounded down.
const budget = 1023

func newEncoder(query *engine.Query, length int) encoder {
	s := encoder{mask: sixteen{ones >> (8 * max(8-length, 0)), ones >> (8 * min(16-length, 8))}}
	costOf := func(probability float64) int32 {
		return int32(min(-math.Log(probability)*budget/query.Budget(), 4*budget))
	}
	s.leastCost = [5]int32{costOf(0), 0, costOf(1.0 / 2), costOf(1.0 / 3), costOf(1.0 / 4)}
	for quality := byte(probability.PhredOffset); quality <= probability.Certain; quality++ {
		odds := query.Odds(1, quality)
		s.right[quality] = costOf(odds.In)
		s.extra[quality] = costOf(odds.Out) - s.right[quality]
	}
	quality := byte(probability.PhredOffset)
	for slack := range s.sure {
		for quality < probability.Certain && s.extra[quality] <= int32(slack) {
			quality++
		}
		s.sure[slack] = quality
	}
	return s
}

func (s *encoder) keyOf(calls sixteen) uint64 {
	return calls.low>>1&(3*s.mask.low) | calls.high>>1&(3*s.mask.high)<<2
}

// codes flags the positions that are not A, C, G or T.
func (s *encoder) codes(calls sixteen) uint64 {
	return alphabet.NotPlain(calls.low)&s.mask.low | alphabet.NotPlain(calls.high)&s.mask.high<<2
}

// uncertain flags the positions at which another letter costs no more than slack.
func (s *encoder) uncertain(qualities sixteen, slack int32) uint64 {
	const high = 0x80 * ones
	sure := uint64(s.sure[slack&budget]) * ones
	return ^(qualities.low|high-sure)>>7&s.mask.low | ^(qualities.high|high-sure)>>7&s.mask.high<<2
}

// positionOf returns the place in the k-mer of a flag, given the number of its bit.
func positionOf(bit int) int {
	return bit/8 + bit&2*4
}
