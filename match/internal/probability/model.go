// Package probability gives each position of a text a probability for each letter.
// For example, an A at Q20 is A with 0.99, and C, G or T with 0.01/3 each.
package probability

import (
	"math"
	"math/bits"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/stream"
)

// Quality bytes.
const (
	// PhredOffset is the byte of Q0.
	PhredOffset = '!'
	// Certain stands in for the quality of a text that has none.
	Certain = 127
)

// Odds are the probabilities of each letter inside, and outside, the set that was called.
type Odds struct{ In, Out float64 }

// A Model reads the probabilities of texts over one alphabet. It is safe for concurrent use.
type Model struct {
	Alphabet stream.Alphabet
	// DNA says that symbols are sets of letters.
	DNA bool
	// Index gives the place in the alphabet of a letter in either case, or NoLetter.
	Index [256]uint8

	odds [5][128]Odds
	// factors is indexed by quality, then by the set called and the set wanted.
	factors *[128][256]float64
	// gaps is indexed by quality, then by the set called.
	gaps *[128][16]float64
}

// New returns the model of an alphabet.
func New(letters stream.Alphabet) *Model {
	m := &Model{Alphabet: letters, DNA: letters == stream.DNA, Index: alphabet.Index(letters)}
	if m.DNA {
		m.fillOdds()
		m.fillFactors()
	}
	return m
}

func (m *Model) fillOdds() {
	for quality := range Certain + 1 {
		stated := math.Pow(10, -float64(max(quality-PhredOffset, 0))/10)
		if quality == Certain {
			stated = 0
		}
		for called := 1; called < 4; called++ {
			others := float64(4 - called)
			wrong := min(stated, others/4)
			m.odds[called][quality] = Odds{In: (1 - wrong) / float64(called), Out: wrong / others}
		}
		m.odds[4][quality] = Odds{In: 0.25}
	}
}

// Odds returns the probabilities behind a DNA call.
func (m *Model) Odds(called uint8, quality byte) Odds {
	return m.odds[bits.OnesCount8(called&alphabet.AnyBase)][quality&127]
}

func (m *Model) fillFactors() {
	m.factors, m.gaps = new([128][256]float64), new([128][16]float64)
	for quality := PhredOffset; quality <= Certain; quality++ {
		for called := uint8(1); called <= alphabet.AnyBase; called++ {
			odds := m.Odds(called, byte(quality))
			m.gaps[quality][called] = m.gapOf(odds.In)
			for wanted := range uint8(alphabet.AnyBase) {
				inside, outside := bits.OnesCount8(wanted&called), bits.OnesCount8(wanted&^called)
				m.factors[quality][called<<4|wanted] = product(float64(inside), odds.In) + product(float64(outside), odds.Out)
			}
			m.factors[quality][called<<4|alphabet.AnyBase] = 1
		}
	}
}

// product rounds before it returns, which forbids a fused multiply-add: every processor gives the same bits.
func product(a, b float64) float64 {
	return float64(a * b)
}

// CallFactor returns the probability that the true letter behind a DNA call is in the set wanted.
func (m *Model) CallFactor(called uint8, quality byte, wanted uint8) float64 {
	return m.factors[quality&127][called<<4|wanted]
}

// QualityAt returns the quality byte of position i of a text of letters.
func QualityAt(text *stream.Text, i int) byte {
	if len(text.Qualities) == 0 {
		return Certain
	}
	return text.Qualities[i]
}

// Row returns the probabilities of position i of a text of rows.
func (m *Model) Row(text *stream.Text, i int) []float64 {
	size := len(m.Alphabet)
	return text.Rows[i*size:][:size]
}

// Factor returns the probability that position i matches a pattern's symbol.
func (m *Model) Factor(text *stream.Text, i int, symbol uint8) float64 {
	switch {
	case len(text.Rows) > 0 && m.DNA:
		sum := 0.0
		for letter, p := range m.Row(text, i) {
			if symbol>>letter&1 != 0 {
				sum += p
			}
		}
		return min(sum, 1)
	case len(text.Rows) > 0:
		return m.Row(text, i)[symbol]
	case m.DNA:
		return m.CallFactor(alphabet.SetOf(text.Letters[i]), QualityAt(text, i), symbol)
	case m.Index[text.Letters[i]] == symbol:
		return 1
	}
	return 0
}

// Factors returns [Model.Factor] for every symbol at position i. Unless that is a DNA call, it works them out in spare.
func (m *Model) Factors(text *stream.Text, i int, spare *[stream.MaxAlphabet]float64) []float64 {
	switch {
	case m.DNA && len(text.Rows) == 0:
		return m.factors[QualityAt(text, i)&127][alphabet.SetOf(text.Letters[i])<<4:]
	case !m.DNA && len(text.Rows) > 0:
		return m.Row(text, i)
	}
	factors := spare[:m.Symbols()]
	for symbol := range factors {
		factors[symbol] = m.Factor(text, i, uint8(symbol))
	}
	return factors
}

// Symbols returns how many symbols a pattern may have.
func (m *Model) Symbols() int {
	if m.DNA {
		return alphabet.AnyBase + 1
	}
	return len(m.Alphabet)
}

// Top returns the likeliest letter of position i and its probability, which is 0 at a gap.
func (m *Model) Top(text *stream.Text, i int) (letter uint8, p float64) {
	switch {
	case len(text.Rows) > 0:
		for other, q := range m.Row(text, i) {
			if q > p {
				letter, p = uint8(other), q
			}
		}
		return letter, p
	case m.DNA:
		called := alphabet.SetOf(text.Letters[i])
		return uint8(bits.TrailingZeros8(called) & 3), m.Odds(called, QualityAt(text, i)).In
	case m.Index[text.Letters[i]] == alphabet.NoLetter:
		return 0, 0
	}
	return m.Index[text.Letters[i]], 1
}

// GapFactor returns the chance that position i is a base too many, or has one missing beside it.
// It is 0 at '-', '.' and '*', which no alignment crosses.
func (m *Model) GapFactor(text *stream.Text, i int) float64 {
	if m.DNA && len(text.Qualities) > 0 {
		return m.gaps[text.Qualities[i]&127][alphabet.SetOf(text.Letters[i])&alphabet.AnyBase]
	}
	_, top := m.Top(text, i)
	return m.gapOf(top)
}

// LikeliestGap returns a bound on the [Model.GapFactor] of some positions, which is exact unless one is a dash.
func (m *Model) LikeliestGap(text *stream.Text, begin, end int) (greatest float64) {
	if m.DNA && len(text.Qualities) > 0 && !alphabet.HasCode(text.Letters[begin:end]) {
		// The minimum of ints takes no branch, as that of bytes does.
		lowest := Certain
		for _, quality := range text.Qualities[begin:end] {
			lowest = min(lowest, int(quality&127))
		}
		return m.gaps[lowest][1]
	}
	for i := begin; i < end; i++ {
		greatest = max(greatest, m.GapFactor(text, i))
	}
	return greatest
}

func (m *Model) gapOf(top float64) float64 {
	if top == 0 || len(m.Alphabet) == 1 {
		return 0
	}
	return max(1-top, 0) / float64(len(m.Alphabet)-1)
}

// Expect returns the mean at position i of a value for each letter. It reports false at a gap.
func (m *Model) Expect(text *stream.Text, i int, values []float64) (mean float64, ok bool) {
	switch {
	case len(text.Rows) > 0:
		for letter, p := range m.Row(text, i) {
			if p > 0 { // a value may be -Inf
				mean += product(p, values[letter])
			}
		}
		return mean, true
	case m.DNA && (len(text.Qualities) > 0 || m.Index[text.Letters[i]] == alphabet.NoLetter):
		called, quality := alphabet.SetOf(text.Letters[i]), QualityAt(text, i)
		for letter, value := range values {
			mean += product(m.CallFactor(called, quality, 1<<letter), value)
		}
		return mean, called != 0
	case m.Index[text.Letters[i]] == alphabet.NoLetter:
		return 0, false
	}
	return values[m.Index[text.Letters[i]]], true
}

// Letters returns the letters that a pattern's symbol stands for, one bit for each.
func (m *Model) Letters(symbol uint8) uint64 {
	if m.DNA {
		return uint64(symbol)
	}
	return 1 << symbol
}
