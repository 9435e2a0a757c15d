package match_test

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
)

// This file spells out what a hit is, as plainly as it can and with none of the package's code.

// basesOf returns the letters that an IUPAC code stands for.
func basesOf(code byte) string {
	return map[string]string{
		"A": "A", "C": "C", "G": "G", "T": "T", "U": "T", "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC",
		"B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT",
	}[strings.ToUpper(string(code))]
}

func reverseComplement(sequence string) string {
	const from, to = "ACGTRYSWKMBDHVN-*", "TGCAYRSWMKVHDBN-*"
	var other []byte
	for _, letter := range slices.Backward([]byte(sequence)) {
		other = append(other, to[strings.IndexByte(from, letter)])
	}
	return string(other)
}

func (tr *trial) lettersOf(letter byte) string {
	if tr.alphabet == stream.DNA {
		return basesOf(letter)
	}
	return string(letter)
}

// probabilities returns π for each position of a record.
func (tr *trial) probabilities(r *record) [][]float64 {
	if r.rows != nil {
		return r.rows
	}
	rows := make([][]float64, len(r.letters))
	for i, letter := range r.letters {
		called := tr.lettersOf(letter)
		k, wrong := float64(len(called)), 0.0
		if r.qualities != nil && called != "" {
			wrong = min(math.Pow(10, -float64(r.qualities[i]-'!')/10), (4-k)/4)
		}
		for _, c := range tr.alphabet {
			if strings.ContainsRune(called, c) {
				rows[i] = append(rows[i], (1-wrong)/k)
			} else {
				rows[i] = append(rows[i], wrong/max(4-k, 1))
			}
		}
	}
	return rows
}

// weights returns w for each position of a motif on each of its strands.
func (tr *trial) weights(m *motif.Motif) map[match.Strand][][]float64 {
	var plus, minus [][]float64
	for _, letter := range []byte(m.Sequence) {
		column := make([]float64, len(tr.alphabet))
		for _, c := range tr.lettersOf(letter) {
			column[strings.IndexRune(string(tr.alphabet), c)] = 1
			if tr.options.WeightedCodes {
				column[strings.IndexRune(string(tr.alphabet), c)] /= float64(len(tr.lettersOf(letter)))
			}
		}
		plus = append(plus, column)
	}
	for _, counts := range m.Counts {
		column := slices.Clone(counts)
		for c := range column {
			column[c] /= 20
		}
		plus = append(plus, column)
	}
	if tr.alphabet != stream.DNA || tr.options.ForwardOnly {
		return map[match.Strand][][]float64{match.Plus: plus}
	}
	for _, c := range slices.Backward(plus) {
		minus = append(minus, []float64{c[3], c[2], c[1], c[0]})
	}
	return map[match.Strand][][]float64{match.Plus: plus, match.Minus: minus}
}

func dot(a, b []float64) (sum float64) {
	for c := range a {
		sum += a[c] * b[c]
	}
	if math.Abs(sum-1) < 1e-15 { // N costs nothing, not even a rounding error: Q90 at z = 1 is a tie
		return 1
	}
	return sum
}

// A place is a hit without its value.
type place struct {
	record, motif string
	strand        match.Strand
	start, end    int64
}

func placeOf(h *match.Hit) place {
	return place{h.Record, h.Motif, h.Strand, h.Start, h.End}
}

// eachPair visits each record with each strand of each motif.
func (tr *trial) eachPair(visit func(at place, text, weights [][]float64)) {
	for _, r := range tr.records {
		text := tr.probabilities(&r)
		for _, m := range tr.motifs {
			for strand, weights := range tr.weights(&m) {
				visit(place{record: r.name, motif: m.Name, strand: strand}, text, weights)
			}
		}
	}
}

func (tr *trial) reaches(probability float64) bool {
	return probability >= 1/tr.options.Z*(1-1e-9)
}

// ungappedHits evaluates every position.
func (tr *trial) ungappedHits() map[place]float64 {
	hits := make(map[place]float64)
	tr.eachPair(func(at place, text, weights [][]float64) {
		factors := make([]float64, len(weights))
		for i := 0; i+len(weights) <= len(text); i++ {
			for j := range weights {
				factors[j] = dot(weights[j], text[i+j])
			}
			if tr.options.Mismatches > 0 {
				slices.Sort(factors)
			}
			probability := 1.0
			for _, factor := range factors[tr.options.Mismatches:] {
				probability *= factor
			}
			at.start, at.end = int64(i+1), int64(i+len(weights))
			if tr.reaches(probability) {
				hits[at] = probability
			}
		}
	})
	return hits
}

func gapFactor(row []float64) float64 {
	if slices.Max(row) == 0 {
		return 0
	}
	return (1 - slices.Max(row)) / float64(len(row)-1)
}

// alignments returns the probability of the best alignment for every start and end that reaches the threshold.
func (tr *trial) alignments() map[place]float64 {
	found := make(map[place]float64)
	tr.eachPair(func(at place, text, weights [][]float64) {
		for start := range text {
			var best []float64
			for i := start; i < len(text) && (i == start || tr.reaches(slices.Max(best))); i++ {
				best = alignOneMore(best, text[i:], weights)
				at.start, at.end = int64(start+1), int64(i+1)
				if tr.reaches(best[len(best)-1]) {
					found[at] = best[len(best)-1]
				}
			}
		}
	})
	return found
}

// alignOneMore takes the best alignment of each prefix of a motif to the bases so far, or nil
// if there are none, and adds the first base of rest.
func alignOneMore(best []float64, rest, weights [][]float64) []float64 {
	next, last := make([]float64, len(weights)), len(weights)-1
	for j := range weights {
		switch {
		case best == nil && j == 0:
			next[j] = dot(weights[j], rest[0])
		case best != nil && j > 0:
			next[j] = best[j-1] * dot(weights[j], rest[0])
		}
		if best != nil && j < last {
			next[j] = max(next[j], best[j]*gapFactor(rest[0]))
		}
		if j > 0 && j < last && len(rest) > 1 {
			next[j] = max(next[j], next[j-1]*max(gapFactor(rest[0]), gapFactor(rest[1])))
		}
	}
	return next
}

// inReportOrder compares hits of one record.
func inReportOrder(a, b match.Hit) int {
	return cmp.Or(strings.Compare(a.Record, b.Record), cmp.Compare(a.End, b.End), cmp.Compare(a.Start, b.Start),
		len(a.Motif)-len(b.Motif), strings.Compare(a.Motif, b.Motif), strings.Compare(string(a.Strand), string(b.Strand)))
}
