// Package pvalue turns a matrix of counts into log-odds scores and finds the score that a p-value demands.
//
// A word's loss is how far it scores below the best word. A dynamic program over the columns
// gathers words into cells by their loss, rounded down in each column, and keeps each cell's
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
	roughAccuracy = 1.5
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

// New tabulates a matrix. The background must be positive and sum to 1, and the pseudocount be positive.
func New(counts [][]float64, background []float64, pseudocount, pValue float64) (*Table, error) {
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
	pValue *= 1 + tie
	reach := worst
	for _, accuracy := range [...]float64{roughAccuracy, Accuracy} {
		width := accuracy / float64(len(counts))
		if !(reach/width < maxCells) {
			return nil, ErrRange
		}
		t.tail = upperTail(losses, background, width, int(reach/width)+2)
		t.BestPValue = t.tail[0].probability
		t.Cutoff = math.Inf(-1)
		if over := slices.IndexFunc(t.tail, func(c cell) bool { return c.probability > pValue }); over >= 0 {
			t.Cutoff = t.Best - t.tail[over].loss + tie
			reach = min(worst, t.tail[over].loss+accuracy)
			t.tail = t.tail[:over]
		}
	}
	t.tail = thin(t.tail)
	return t, nil
}

// PValue returns the chance that a background word scores at least as much as a hit did.
func (t *Table) PValue(score float64) float64 {
	loss := t.Best - score + tie/2
	past := sort.Search(len(t.tail), func(i int) bool { return t.tail[i].loss > loss })
	if past == 0 {
		return t.BestPValue
	}
	return min(t.tail[past-1].probability, 1)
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

// upperTail returns the occupied cells among the first count, by rising loss and with running totals.
func upperTail(losses [][]float64, background []float64, width float64, count int) []cell {
	type placed struct {
		cell
		index int
	}
	occupied := []placed{{cell: cell{probability: 1}}}
	cells := make([]cell, count)
	for _, column := range losses {
		for c, loss := range column {
			shift := int(min(loss/width, float64(count)))
			for _, from := range occupied {
				if from.index+shift >= count {
					break
				}
				to := &cells[from.index+shift]
				if to.probability == 0 || from.loss+loss < to.loss {
					to.loss = from.loss + loss
				}
				to.probability += max(from.probability*background[c], math.SmallestNonzeroFloat64)
			}
		}
		occupied = occupied[:0]
		for index, c := range cells {
			if c.probability > 0 {
				occupied = append(occupied, placed{c, index})
			}
		}
		clear(cells)
	}
	tail := cells[:0]
	for _, c := range occupied {
		tail = append(tail, c.cell)
	}
	slices.SortStableFunc(tail, func(a, b cell) int { return cmp.Compare(a.loss, b.loss) })
	for i := 1; i < len(tail); i++ {
		tail[i].probability += tail[i-1].probability
	}
	return tail
}

// thin merges each cell into an earlier one within stepWidth, so that a long matrix keeps a short table.
func thin(tail []cell) []cell {
	var kept []cell
	for _, c := range tail {
		if last := len(kept) - 1; last >= 0 && c.loss-kept[last].loss < stepWidth {
			kept[last].probability = c.probability
		} else {
			kept = append(kept, c)
		}
	}
	return kept
}
