package place

import "math"

// Nat is a score of one: the natural logarithm of how much likelier a read is on a locus than as random bases.
const Nat = 100

// errorUnit is one expected error. A window's errors then fit 32 bits.
const errorUnit = 1 << 14

// A Model scores the columns of an alignment by the read's qualities. A difference is a miscall or a true variant, whichever is likelier.
type Model struct {
	// These are indexed by a quality byte. Match and mismatch are scores.
	match, mismatch [256]int32
	// Miscall is the cost of a wrong base, and of each base that is inserted or deleted in error.
	Miscall [256]int32
	// Variant is the cost of a true substitution, and of a true gap, whose length costs next to nothing.
	Variant int32
	packed  [256]uint64
}

// hidden allows for the errors that an alignment hides. Poor calls come in runs, and even random bases align half of the time.
const hidden = 0.45

// gapStep is what each base of a true gap costs, so that the shorter wins a tie.
const gapStep = 2

// NewModel returns the model in which a true variant has some cost.
func NewModel(variant int32) *Model {
	m := &Model{Variant: variant}
	nats := func(odds float64) int32 { return int32(math.Round(Nat * math.Log(odds))) }
	for quality := range m.match {
		wrong := Wrong(byte(quality))
		m.match[quality] = nats(4 * (1 - wrong))
		m.Miscall[quality] = nats(3 * (1 - wrong) / wrong)
		m.mismatch[quality] = m.match[quality] - min(m.Miscall[quality], variant)
		// Even the poorest call must not make gaps free.
		m.Miscall[quality] = max(m.Miscall[quality], Nat)
		m.packed[quality] = uint64(m.match[quality])<<32 | uint64(math.Round(wrong*(1-hidden*wrong)*errorUnit))
	}
	return m
}

// Wrong returns the probability that a call with some quality byte is wrong.
func Wrong(quality byte) float64 {
	return min(math.Pow(10, -float64(int(min(quality, Certain))-'!')/10), 0.75)
}

// substituted scores a base of the read against another of a locus. An unknown base on either side says nothing.
func (m *Model) substituted(base, quality, letter byte) int32 {
	if base == 'n' || letter == 'N' {
		return 0
	}
	return m.mismatch[quality]
}

// Deletion returns the cost of losing one base in error before a position of a read.
func (m *Model) Deletion(qualities []byte, q int) int32 {
	if len(qualities) == 0 {
		return m.Variant
	}
	return m.Miscall[min(qualities[max(q-1, 0)], qualities[min(q, len(qualities)-1)])]
}
