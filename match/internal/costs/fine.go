package costs

import (
	"math"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/stream"
)

const (
	// unitsPerBit is the scale of fine costs. They are rounded down too, but lose next to nothing by it.
	unitsPerBit = 1024
	// Impossible is the fine cost of a factor of 0. It is above any budget, and a few of them still fit an int32.
	Impossible = 1 << 24
)

// Fine returns the fine cost of a factor.
func Fine(factor float64) int32 {
	return int32(min(max(-math.Log2(factor), 0)*unitsPerBit, Impossible))
}

// FineBudget returns the greatest total that may be a hit.
func FineBudget(z float64) int32 {
	return Fine(1/z) + 1
}

// AtLeast returns a lower bound on the fine cost of a positive factor, without a logarithm.
// The bits of a float64 are its logarithm to within 0.0861.
func AtLeast(factor float64) int32 {
	const one, slack = 1023 << 52, 90
	return int32((one-int64(math.Float64bits(factor)))>>42) - slack
}

// A Call holds the fine costs of one position of text.
type Call struct {
	// Gap is the cost of this base being one too many, or having one missing beside it.
	Gap int32
	// Symbols has the cost of each symbol of a pattern.
	Symbols [stream.MaxAlphabet]int32
}

// Calls gives the fine costs of the positions of one form of text. It is safe for concurrent use.
type Calls struct {
	Form  probability.Form
	model *probability.Model
	// All is indexed by [Calls.Index]. It is empty for rows, whose costs are worked out one by one.
	All   []Call
	class [256]uint8
}

// NewCalls tabulates every letter at every quality.
func NewCalls(model *probability.Model, form probability.Form) *Calls {
	c := &Calls{Form: form, model: model}
	if form == probability.Rows {
		return c
	}
	text, letters := stream.Text{Alphabet: model.Alphabet, Letters: []byte{0}}, "-"+string(model.Alphabet)
	if model.DNA {
		letters = alphabet.Codes
	}
	for letter := range c.class {
		c.class[letter] = model.Index[letter] + 1
		if model.DNA {
			c.class[letter] = alphabet.SetOf(byte(letter))
		}
	}
	qualities := 1
	if form == probability.Reads {
		qualities, text.Qualities = probability.Certain+1, []byte{0}
	}
	c.All = make([]Call, qualities*len(letters))
	for i := range c.All {
		text.Letters[0] = letters[i%len(letters)]
		if form == probability.Reads {
			text.Qualities[0] = byte(i / len(letters))
		}
		c.fill(&c.All[i], &text, 0)
	}
	return c
}

// Index returns the place in All of position i of a text of letters.
func (c *Calls) Index(text *stream.Text, i int) int {
	if len(text.Qualities) == 0 {
		return int(c.class[text.Letters[i]])
	}
	return int(text.Qualities[i]&127)<<4 | int(c.class[text.Letters[i]])
}

// Indexes gives [Calls.Index] for the positions from one on.
func (c *Calls) Indexes(into []uint16, text *stream.Text, from int) {
	letters := text.Letters[from:][:len(into)]
	if len(text.Qualities) == 0 {
		for i, letter := range letters {
			into[i] = uint16(c.class[letter])
		}
		return
	}
	for i, quality := range text.Qualities[from:][:len(into)] {
		into[i] = uint16(quality&127)<<4 | uint16(c.class[letters[i]])
	}
}

// At returns the costs of position i. For rows it writes them to spare.
func (c *Calls) At(text *stream.Text, i int, spare *Call) *Call {
	if len(c.All) == 0 {
		return c.fill(spare, text, i)
	}
	return &c.All[c.Index(text, i)]
}

func (c *Calls) fill(call *Call, text *stream.Text, i int) *Call {
	call.Gap = Fine(c.model.GapFactor(text, i))
	for symbol := range c.model.Symbols() {
		call.Symbols[symbol] = Fine(c.model.Factor(text, i, uint8(symbol)))
	}
	return call
}
