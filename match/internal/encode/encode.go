// Package encode encodes motifs as patterns: in the alphabet of a text, on each strand.
package encode

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/match/internal/pvalue"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
)

// A Panel is a list of motifs and how to read them.
type Panel struct {
	Motifs []motif.Motif
	// Tables holds, for each motif, its scores if it is searched by p-value, else nil.
	Tables []*pvalue.Table
	// Z holds the z of each motif.
	Z             []float64
	ForwardOnly   bool
	WeightedCodes bool
}

// Patterns returns each motif's plus strand, followed by its minus strand where it has one.
func (p *Panel) Patterns(m *probability.Model) ([]engine.Pattern, error) {
	patterns := make([]engine.Pattern, 0, 2*len(p.Motifs))
	for i := range p.Motifs {
		pattern, err := p.pattern(i, m)
		if err != nil {
			return nil, fmt.Errorf("motif %q %w", p.Motifs[i].Name, err)
		}
		patterns = append(patterns, pattern)
		if m.DNA && !p.ForwardOnly {
			patterns = append(patterns, reverseComplement(pattern))
		}
	}
	return patterns, nil
}

func (p *Panel) pattern(i int, m *probability.Model) (pattern engine.Pattern, err error) {
	source := &p.Motifs[i]
	pattern = engine.Pattern{Motif: i, Len: source.Len(), Z: p.Z[i]}
	switch table := p.Tables[i]; {
	case table != nil:
		pattern.Scored, pattern.Cutoff = true, table.Cutoff
		pattern.Weights, err = reorder(table.Scores, source.Alphabet, m, math.Inf(-1))
	case source.Sequence == "":
		pattern.Weights, err = reorder(probabilities(source.Counts), source.Alphabet, m, 0)
	default:
		pattern.Symbols, err = Symbols(source.Sequence, m)
		if m.DNA && p.WeightedCodes && slices.ContainsFunc(pattern.Symbols, alphabet.IsCode) {
			pattern.Symbols, pattern.Weights = nil, equalWeights(pattern.Symbols)
		}
	}
	return pattern, err
}

// Symbols returns a sequence in the alphabet of a text.
func Symbols(sequence string, m *probability.Model) ([]uint8, error) {
	encoded := []uint8(sequence)
	if m.DNA {
		if j := alphabet.NotDNA(sequence); j >= 0 {
			return nil, fmt.Errorf("has %q at position %d, but the text is DNA: use A, C, G, T, U or an IUPAC code (RYSWKMBDHVN)", sequence[j], j+1)
		}
		for j, letter := range encoded {
			encoded[j] = alphabet.MotifSet(letter)
		}
		return encoded, nil
	}
	for j, letter := range encoded {
		encoded[j] = m.Index[letter]
		if encoded[j] == alphabet.NoLetter {
			return nil, fmt.Errorf("has %q at position %d, but the text's letters are %s", letter, j+1, m.Alphabet)
		}
	}
	return encoded, nil
}

func equalWeights(sets []uint8) []float64 {
	weights := make([]float64, 4*len(sets))
	for i := range weights {
		set := sets[i/4]
		weights[i] = float64(set>>(i%4)&1) / float64(bits.OnesCount8(set))
	}
	return weights
}

func probabilities(counts [][]float64) [][]float64 {
	columns := make([][]float64, len(counts))
	for j, column := range counts {
		columns[j] = Shares(column)
	}
	return columns
}

// Shares returns each count divided by the sum of all.
func Shares(counts []float64) []float64 {
	sum := 0.0
	for _, count := range counts {
		sum += count
	}
	shares := make([]float64, len(counts))
	for c, count := range counts {
		shares[c] = count / sum
	}
	return shares
}

// reorder lays columns out in the text's alphabet. Letters that the matrix lacks get the value absent.
func reorder(columns [][]float64, letters stream.Alphabet, m *probability.Model, absent float64) ([]float64, error) {
	// A, C, G and T are amino acids too, but nobody means a DNA matrix that way.
	if letters == stream.DNA && m.Alphabet == stream.Protein {
		return nil, fmt.Errorf("is a matrix over %s, but the text is protein", letters)
	}
	size := len(m.Alphabet)
	weights := slices.Repeat([]float64{absent}, len(columns)*size)
	for c, letter := range []byte(letters) {
		if m.Index[letter] == alphabet.NoLetter {
			return nil, fmt.Errorf("is a matrix over %s, but the text's letters are %s", letters, m.Alphabet)
		}
		for j, column := range columns {
			weights[j*size+int(m.Index[letter])] = column[c]
		}
	}
	return weights, nil
}

func reverseComplement(p engine.Pattern) engine.Pattern {
	p.Minus, p.Symbols, p.Weights = true, alphabet.ReverseComplement(p.Symbols), slices.Clone(p.Weights)
	slices.Reverse(p.Weights) // which also turns each ACGT into TGCA
	return p
}
