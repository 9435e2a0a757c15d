package match_test

import (
	"math"
	"slices"
	"testing"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/stream"
)

// logOdds scores weights that stand for 20 sites.
func logOdds(weights [][]float64, background []float64, pseudocount float64) [][]float64 {
	scores := make([][]float64, len(weights))
	for j, column := range weights {
		for c, weight := range column {
			scores[j] = append(scores[j], math.Log2((20*weight+pseudocount*background[c])/(20+pseudocount)/background[c]))
		}
	}
	return scores
}

// tailByEnumeration returns the chance that a background word scores at least some amount.
func tailByEnumeration(scores [][]float64, background []float64) func(least float64) float64 {
	type word struct{ score, probability float64 }
	words := []word{{0, 1}}
	for _, column := range scores {
		var longer []word
		for _, w := range words {
			for c, score := range column {
				longer = append(longer, word{w.score + score, w.probability * background[c]})
			}
		}
		words = longer
	}
	slices.SortFunc(words, func(a, b word) int { return int(math.Copysign(1, b.score-a.score)) })
	running := []float64{0}
	for _, w := range words {
		running = append(running, running[len(running)-1]+w.probability)
	}
	return func(least float64) float64 {
		count, _ := slices.BinarySearchFunc(words, least, func(w word, least float64) int { return int(math.Copysign(1, least-w.score)) })
		return running[count]
	}
}

func (tr *trial) drawPValueOptions() {
	tr.options.PValue, tr.options.Pseudocount = oneOf(tr, 1, 0.25, 0.05, 1e-2, 1e-3, 1e-4), oneOf(tr, 0.1, 0.1, 1, 0.001)
	sum, skew := 0.0, oneOf(tr, 0.0, 3)
	for range tr.alphabet {
		tr.options.Background = append(tr.options.Background, 1+skew*tr.Float64())
		sum += tr.options.Background[len(tr.options.Background)-1]
	}
	for c := range tr.options.Background {
		tr.options.Background[c] /= sum
	}
}

func TestPValuesAgreeWithEnumeration(t *testing.T) {
	const accuracy, tie = 0.05, 1e-7
	eachTrial(t, func(t *testing.T, tr *trial) int {
		tr.drawText(300)
		tr.drawPValueOptions()
		tr.drawMotifs(min(8, int(math.Log(7e4)/math.Log(float64(len(tr.alphabet))))), 1)
		tr.motifs, tr.records = tr.motifs[:1], tr.records[:1]
		hits := make(map[place]match.Hit)
		for _, hit := range tr.agreedHits(t) {
			hits[placeOf(&hit)] = hit
		}
		o := &tr.options
		tail := tailByEnumeration(logOdds(tr.weights(&tr.motifs[0])[match.Plus], o.Background, o.Pseudocount), o.Background)
		tr.eachPair(func(at place, text, weights [][]float64) {
			background := slices.Clone(o.Background)
			if at.strand == match.Minus {
				slices.Reverse(background)
			}
			scores := logOdds(weights, background, o.Pseudocount)
			for i := 0; i+len(scores) <= len(text); i++ {
				score, onGap := 0.0, false
				for j := range scores {
					score, onGap = score+dot(scores[j], text[i+j]), onGap || slices.Max(text[i+j]) == 0
				}
				at.start, at.end = int64(i+1), int64(i+len(scores))
				hit, found := hits[at]
				least, most := tail(score+tie), tail(score-accuracy)
				switch {
				case !found && !onGap && most <= o.PValue:
					t.Fatalf("%v: missed %+v, with the score %v and the p-value %v", tr, at, score, least)
				case found && (onGap || math.Abs(hit.Score-score) > tie || least > o.PValue*(1+tie)):
					t.Fatalf("%v: %+v has the score %v and the p-value %v", tr, hit, score, least)
				case found && (hit.PValue < least*(1-tie) || hit.PValue > most*(1+tie) || hit.PValue > o.PValue*(1+tie)):
					t.Fatalf("%v: %+v should have a p-value from %v to %v", tr, hit, least, most)
				}
			}
		})
		return len(hits)
	})
}

func TestPValuesOfLongerMatricesAmongSequences(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		tr.drawText(oneOf(tr, 300, 300, 5000))
		tr.drawZ()
		tr.drawPValueOptions()
		tr.options.PValue, tr.options.Pseudocount = oneOf(tr, 1e-3, 1e-5, 1e-8), 1
		tr.drawMotifs(80/len(tr.alphabet)+1, 0.8)
		tr.motifs, tr.records = tr.motifs[:min(2, len(tr.motifs))], tr.records[:1]
		return len(tr.agreedHits(t))
	})
}

func TestStrandsAgreeUnderAnyBackground(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		tr.format, tr.alphabet = "fasta", stream.DNA
		letters := make([]byte, 400)
		for i := range letters {
			letters[i] = oneOf(tr, []byte("ACGT")...)
		}
		tr.records = []record{{name: "a", letters: letters}, {name: "b", letters: []byte(reverseComplement(string(letters)))}}
		tr.drawPValueOptions()
		tr.drawMotifs(10, 1)
		tr.motifs = tr.motifs[:1]
		hits := make(map[place]match.Hit)
		for _, hit := range tr.scan(t, naiveSetup()) {
			hits[placeOf(&hit)] = hit
		}
		for at, hit := range hits {
			mirror := hits[place{
				map[string]string{"a": "b", "b": "a"}[at.record], at.motif,
				map[match.Strand]match.Strand{match.Plus: match.Minus, match.Minus: match.Plus}[at.strand], 401 - at.end, 401 - at.start,
			}]
			if mirror.Score != hit.Score || mirror.PValue != hit.PValue || mirror.Matched != hit.Matched {
				t.Fatalf("%v: %+v is mirrored by %+v", tr, hit, mirror)
			}
		}
		return len(hits)
	})
}
