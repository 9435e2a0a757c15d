package fragments

import (
	"math/bits"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/stream"
)

// lambda is the letter of a black position, in a text or a pattern.
const lambda = alphabet.NoLetter

// A Setting is what the colouring depends on, besides the query.
type Setting struct {
	Form probability.Form
	// Certain promises a text without black or grey positions.
	Certain bool
}

// margin returns d such that a letter above 1-d makes its position white or grey.
//
// Two such positions with different letters agree with a chance below the sum of their margins.
// So where only the pattern or only the text is weighted, d is 1/z as in the paper, and where
// both are it is half that.
func (s Setting) margin(query *engine.Query, p *engine.Pattern) float64 {
	margin := min(query.Floor(), 0.5*(1-engine.Tolerance))
	if p.Symbols == nil && s.Form != probability.Letters {
		margin /= 2
	}
	return margin
}

// blacks bounds the black positions of the text under a hit's solid positions. The factor
// of each is at most its top probability.
func (s Setting) blacks(query *engine.Query, p *engine.Pattern) int {
	switch {
	case s.Certain || s.Form == probability.Letters && !query.DNA:
		return 0
	case s.Form == probability.Letters:
		return mostFactors(0.5, query.Floor()) // the only black positions are IUPAC codes
	}
	return max(Ell(query.Z), mostFactors(1-s.margin(query, p), query.Floor()))
}

// A coloured pattern is ready to be cut, searched for and extended.
type coloured struct {
	pattern int
	margin  float64
	// letters holds the one valid letter of each solid position, and lambda at an IUPAC code or a black column.
	letters []uint8
	// allowed is the paper's table A: the letters that each position may lie on, a bit for each.
	allowed []uint64
	// faults bounds the solid positions that lie on a black position or a mismatch.
	faults int
	// Each fragment has the given length and begins at one of the offsets.
	length  int
	offsets []int
}

// Shape returns how many fragments a pattern is cut into and their length, which is 0 where the method fails.
func (s Setting) Shape(query *engine.Query, pattern int) (count, length int) {
	c := s.colour(query, pattern)
	return len(c.offsets), c.length
}

// Reaches reports whether a pattern's fragments have at least some length.
func (s Setting) Reaches(query *engine.Query, pattern, length int) bool {
	p := &query.Patterns[pattern]
	if p.Len/length <= s.blacks(query, p) { // spares colouring a large panel of short patterns
		return false
	}
	return s.colour(query, pattern).length >= length
}

func (s Setting) colour(query *engine.Query, pattern int) coloured {
	p := &query.Patterns[pattern]
	c := coloured{pattern: pattern, margin: s.margin(query, p)}
	blacks := s.blacks(query, p)
	if p.Scored || blacks >= p.Len {
		return c
	}
	c.faults, c.letters, c.allowed = blacks+query.Mismatches, make([]uint8, p.Len), make([]uint64, p.Len)
	for j := range p.Len {
		solid := false
		if p.Symbols != nil {
			c.allowed[j] = query.Letters(p.Symbols[j])
			solid = bits.OnesCount64(c.allowed[j]) == 1
		} else {
			weights := query.Column(p, j)
			for letter, weight := range weights {
				if weight >= c.margin {
					c.allowed[j] |= 1 << letter
				}
			}
			solid = slices.Max(weights) > 1-c.margin && bits.OnesCount64(c.allowed[j]) == 1
		}
		c.letters[j] = lambda
		if solid {
			c.letters[j] = uint8(bits.TrailingZeros64(c.allowed[j]))
		}
	}
	c.length, c.offsets = Cut(p.Len, c.faults+1, func(j int) bool { return c.letters[j] != lambda })
	return c
}

// A view is the paper's y′: the top letter of each position, or lambda where it is black.
// It is worked out where it is read and never stored.
type view struct {
	model *probability.Model
	text  *stream.Text
	// A position is black if its top probability is at most darkest, or its quality below grey.
	darkest float64
	grey    byte
	reads   int64
}

func newView(m *probability.Model, margin float64) view {
	v := view{model: m, darkest: 1 - margin, grey: probability.PhredOffset}
	for m.DNA && v.grey < probability.Certain && m.Odds(1, v.grey).In <= v.darkest {
		v.grey++
	}
	return v
}

func (v *view) at(i int) uint8 {
	v.reads++
	if len(v.text.Rows) > 0 {
		if letter, p := v.model.Top(v.text, i); p > v.darkest {
			return letter
		}
		return lambda
	}
	if probability.QualityAt(v.text, i) < v.grey {
		return lambda
	}
	return v.model.Index[v.text.Letters[i]]
}
