package engine

import (
	"math"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/stream"
)

// A Query is a panel of patterns with the rule that makes a hit. It is safe for concurrent use.
type Query struct {
	*probability.Model
	Patterns []Pattern
	// Z is what filters go by. It is at least that of each pattern that they are built for.
	Z float64
	// Mismatches is how many of the smallest factors are left out.
	Mismatches int
}

// MaxMismatches bounds [Query.Mismatches].
const MaxMismatches = 64

// Floor returns a probability safely below that of any hit. Filters compare with it, so that
// their own rounding can only make them over-match.
func (q *Query) Floor() float64 {
	return Threshold(q.Z) * (1 - Tolerance)
}

// Budget returns the greatest cost, -ln(probability), that a filter must let through.
func (q *Query) Budget() float64 {
	return math.Log(q.Z) + 3*Tolerance
}

// Column returns the weights of position j of a matrix.
func (q *Query) Column(p *Pattern, j int) []float64 {
	size := len(q.Alphabet)
	return p.Weights[j*size:][:size]
}

// Verify decides whether a pattern that begins at a position is a hit, and returns its probability or score.
func (q *Query) Verify(p *Pattern, text *stream.Text, begin int) (value float64, hit bool) {
	switch {
	case p.Scored:
		return q.score(p, text, begin)
	case q.Mismatches > 0:
		return q.probabilityWithMismatches(p, text, begin)
	}
	threshold, value := Threshold(p.Z), 1.0
	if q.DNA && p.Symbols != nil && len(text.Qualities) > 0 {
		// The general loop, with the common case's branches hoisted.
		letters, qualities := text.Letters[begin:][:len(p.Symbols)], text.Qualities[begin:][:len(p.Symbols)]
		for j, wanted := range p.Symbols {
			value *= q.CallFactor(alphabet.SetOf(letters[j]), qualities[j], wanted)
			if value < threshold {
				return 0, false
			}
		}
		return value, true
	}
	for j := range p.Len {
		value *= q.FactorAt(p, j, text, begin+j)
		if value < threshold {
			return 0, false
		}
	}
	return value, true
}

// FactorAt returns the probability that position j of a pattern matches position i of a text.
func (q *Query) FactorAt(p *Pattern, j int, text *stream.Text, i int) float64 {
	if p.Symbols != nil {
		return q.Factor(text, i, p.Symbols[j])
	}
	mean, _ := q.Expect(text, i, q.Column(p, j))
	return min(mean, 1)
}

func (q *Query) probabilityWithMismatches(p *Pattern, text *stream.Text, begin int) (float64, bool) {
	var room [MaxMismatches]float64
	smallest := room[:0]
	threshold, value := Threshold(p.Z), 1.0
	for j := range p.Len {
		var factor float64
		smallest, factor = q.Waive(smallest, q.FactorAt(p, j, text, begin+j))
		value *= factor
		if value < threshold {
			return 0, false
		}
	}
	return value, true
}

// Waive keeps the smallest factors so far in rising order, as many as there are mismatches, and returns the one that must now count, or 1.
func (q *Query) Waive(smallest []float64, factor float64) ([]float64, float64) {
	for k, kept := range smallest {
		if factor < kept {
			smallest[k], factor = factor, kept
		}
	}
	if len(smallest) < q.Mismatches {
		return append(smallest, factor), 1
	}
	return smallest, factor
}

func (q *Query) score(p *Pattern, text *stream.Text, begin int) (float64, bool) {
	score := 0.0
	for step := range p.Len {
		// Summing in the motif's direction gives a site the same score on either strand.
		j := step
		if p.Minus {
			j = p.Len - 1 - step
		}
		mean, ok := q.Expect(text, begin+j, q.Column(p, j))
		if !ok {
			return 0, false
		}
		score += mean
	}
	return score, score > p.Cutoff
}
