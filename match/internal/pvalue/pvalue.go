// Package pvalue turns a matrix of counts into log-odds scores and finds the score that a p-value demands.
//
// A k-mer's loss is how far it scores below the best k-mer. A dynamic program over the columns
// gathers k-mers into cells by their loss, rounded down in each column, and keeps each cell's
// probability and its least true loss. Counting a whole cell at that least loss makes every
// p-value an upper bound that is exact for some score within [Accuracy] bits.
package pvalue

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"sort"
)

const (
	// Accuracy is the most by which the cut-off can lie above the true one, in bits.
	Accuracy = 0.04
	// MaxLength is the most columns that a matrix may have.
	MaxLength = 200

	// roughAccuracy is that of a first pass, which bounds the losses that the second must cover.
	roughAccuracy = 1
	// firstReach is the losses that the first pass covers at first, which is enough for most matrices.
	firstReach = 24.0
	// stepWidth thins the table that is kept for reporting p-values, in bits.
	stepWidth = 0.005
	// tie absorbs the rounding of sums taken in another order, in bits.
	tie      = 1e-9
	maxCells = 1 << 23
)

// ErrRange means that a matrix's scores are spread too widely to tabulate.
var ErrRange = errors.New("its scores span too many bits for a p-value table; raise the pseudocount, or use z")

// A Table holds a matrix's scores and the upper tail of their distribution under the background.
type Table struct {
	// Scores has a row of log2 odds for each position.
	Scores [][]float64
	// Cutoff is the score that a hit must exceed.
	Cutoff float64
	// Best is the highest score, and BestPValue its p-value.
	Best, BestPValue float64

	tail []cell // by rising loss, with running totals of probability
}

type cell struct{ loss, probability float64 }

// Table tabulates a matrix. The background must be positive and sum to 1, and the pseudocount be positive.
func (g *Grid) Table(counts [][]float64, background []float64, pseudocount, pValue float64) (*Table, error) {
	t := &Table{}
	losses := make([][]float64, len(counts))
	worst := 0.0
	for j, column := range counts {
		scores := logOdds(column, background, pseudocount)
		best := slices.Max(scores)
		for _, score := range scores {
			losses[j] = append(losses[j], best-score)
		}
		t.Scores, t.Best, worst = append(t.Scores, scores), t.Best+best, worst+slices.Max(losses[j])
	}
	// The strictest columns come first, which keeps few k-mers in reach for longest.
	slices.SortStableFunc(losses, func(a, b []float64) int { return cmp.Compare(runnerUp(b), runnerUp(a)) })
	// tabulate covers the losses within reach, and returns the least that is too common for a hit.
	tabulate := func(accuracy, reach float64) (loss float64) {
		width := accuracy / float64(len(counts)+1)
		t.tail = g.upperTail(losses, background, width, int(reach/width)+2)
		t.BestPValue = t.tail[0].probability
		over := slices.IndexFunc(t.tail, func(c cell) bool { return c.probability > pValue*(1+tie) })
		if over < 0 {
			return math.Inf(1)
		}
		loss, t.tail = t.tail[over].loss, t.tail[:over]
		return loss
	}
	farthest, rough := maxCells*Accuracy/float64(len(counts)+1), math.Inf(1)
	for reach := firstReach; math.IsInf(rough, 1) && reach < 2*min(worst, farthest); reach *= 2 {
		rough = tabulate(roughAccuracy, min(reach, farthest))
	}
	reach := min(rough+roughAccuracy, worst)
	if !(reach <= farthest) {
		return nil, ErrRange
	}
	t.Cutoff = t.Best - tabulate(Accuracy, reach) + tie
	t.tail = thin(t.tail)
	return t, nil
}

// PValue returns the chance that a background k-mer scores at least as much as a hit did.
func (t *Table) PValue(score float64) float64 {
	loss := t.Best - score + tie/2
	past := sort.Search(len(t.tail), func(i int) bool { return t.tail[i].loss > loss })
	if past == 0 {
		return t.BestPValue
	}
	return min(t.tail[past-1].probability, 1)
}

func runnerUp(losses []float64) float64 {
	return slices.Sorted(slices.Values(losses))[min(1, len(losses)-1)]
}

func logOdds(counts, background []float64, pseudocount float64) []float64 {
	sites := 0.0
	for _, count := range counts {
		sites += count
	}
	scores := make([]float64, len(counts))
	for c, count := range counts {
		scores[c] = math.Log2((count/background[c] + pseudocount) / (sites + pseudocount))
	}
	return scores
}

// thin merges each cell into an earlier one within stepWidth, so that a long matrix keeps a short table.
func thin(tail []cell) []cell {
	kept := tail[:0]
	for _, c := range tail {
		if last := len(kept) - 1; last >= 0 && c.loss-kept[last].loss < stepWidth {
			kept[last].probability = c.probability
		} else {
			kept = append(kept, c)
		}
	}
	return slices.Clone(kept)
}
