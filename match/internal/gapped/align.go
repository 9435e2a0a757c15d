package gapped

import (
	"slices"
	"strconv"

	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/stream"
)

// An Aligner runs the exact dynamic program, one base of text at a time. The zero value is ready to use.
type Aligner struct {
	job     *engine.Job
	pattern *engine.Pattern
	// column[j] is the best alignment of the pattern's first j+1 letters that ends with the latest base.
	// Only column[low:high] may reach the threshold, and the rest count as 0.
	column    []cell
	low, high int
	threshold float64
	// rest, unless nil, has aligned the pattern backward from the last end that is wanted. A cell that
	// cannot afford the rest of the way lies on no alignment that counts, so dropping it changes nothing.
	rest    *extender
	budget  int32
	moves   []byte
	factors [stream.MaxAlphabet]float64
}

type cell struct {
	probability float64
	begin       int
}

func (a *Aligner) reset(job *engine.Job, p *engine.Pattern, threshold float64) {
	a.job, a.pattern, a.threshold, a.rest = job, p, threshold, nil
	a.column, a.low, a.high = slices.Grow(a.column[:0], p.Len)[:p.Len], 0, 0
}

// appendBestByEnd appends the best alignment for each of some ends, where it reaches the threshold. None begins before from.
func (a *Aligner) appendBestByEnd(found []engine.Hit, from int, wanted ends) []engine.Hit {
	for i := from; i <= wanted.last; i++ {
		mayBegin := a.rest == nil || a.rest.affords(wanted.last+1-i, a.pattern.Len, a.budget)
		if whole := a.advance(i, wanted.last, mayBegin, nil); whole.probability > 0 && i >= wanted.first {
			found = append(found, engine.Hit{Begin: whole.begin, End: i + 1, Value: whole.probability})
		}
	}
	return found
}

// advance takes in base i and returns the best whole alignment that ends on it. If moves is
// not nil it records each cell's last step. Ties go to a match, then a deletion, then an insertion.
func (a *Aligner) advance(i, last int, mayBegin bool, moves []byte) (whole cell) {
	job, symbols, column, threshold := a.job, a.pattern.Symbols, a.column, a.threshold
	inserted, deleted := job.GapFactor(job.Text, i), 0.0
	if i < last {
		deleted = max(inserted, job.GapFactor(job.Text, i+1))
	}
	factors := job.Factors(job.Text, i, &a.factors)
	// Only the cells from first to final can afford the rest of the way, which costs rest[final-j].
	first, final, rest := 0, len(symbols)-1, []int32(nil)
	if a.rest != nil {
		fewest, cells := a.rest.band(last - i)
		first, final, rest = max(final-fewest+1-len(cells), 0), final-fewest, cells
	}
	var diagonal, up cell
	low, high, j := a.low, a.high, max(a.low, first)
	if mayBegin && first == 0 {
		diagonal, j = cell{1, i}, 0
	} else if low < j && j <= high {
		diagonal = column[j-1]
	}
	newLow, newHigh := 0, 0
	for ; j <= final && (j <= high || up.probability > 0); j++ {
		var left cell
		if low <= j && j < high {
			left = column[j]
		}
		best, move := cell{diagonal.probability * factors[symbols[j]], diagonal.begin}, byte('M')
		if j < len(symbols)-1 { // The last letter must lie on a base, and ends the alignment.
			if probability := up.probability * deleted; probability > best.probability {
				best, move = cell{probability, up.begin}, 'D'
			}
			if probability := left.probability * inserted; probability > best.probability {
				best, move = cell{probability, left.begin}, 'I'
			}
		}
		if best.probability < threshold || rest != nil && costs.AtLeast(best.probability)+rest[final-j] > a.budget {
			best = cell{}
		} else if newHigh == 0 {
			newLow, newHigh = j, j+1
		} else {
			newHigh = j + 1
		}
		if moves != nil {
			moves[j] = move
		}
		column[j], diagonal, up = best, left, best
	}
	a.low, a.high = newLow, newHigh
	if newHigh < len(symbols) {
		return cell{}
	}
	return column[len(symbols)-1]
}

// CIGAR returns the alignment behind one of a job's hits, in the motif's direction.
func (a *Aligner) CIGAR(job *engine.Job, hit *engine.Hit) string {
	p, begin, end := &job.Patterns[hit.Pattern], hit.Begin, hit.End
	likeliestGap := job.LikeliestGap(job.Text, begin, end)
	// With the motif's own length, an alignment has no gap or at least two.
	if end-begin == p.Len && likeliestGap*likeliestGap < hit.Value*(1-engine.Tolerance) {
		return strconv.Itoa(p.Len) + "M"
	}
	// No part of the alignment is less probable than the whole.
	a.reset(job, p, hit.Value*(1-engine.Tolerance))
	defer func() { a.job = nil }()
	a.moves = slices.Grow(a.moves[:0], (end-begin)*p.Len)[:(end-begin)*p.Len]
	for i := begin; i < end; i++ {
		a.advance(i, end-1, i == begin, a.moves[(i-begin)*p.Len:])
	}
	steps := make([]byte, 0, end-begin+p.Len)
	for i, j := end-begin-1, p.Len-1; j >= 0; {
		move := a.moves[i*p.Len+j]
		steps = append(steps, move)
		if move != 'D' {
			i--
		}
		if move != 'I' {
			j--
		}
	}
	if !p.Minus {
		slices.Reverse(steps)
	}
	var cigar []byte
	for run := 0; len(steps) > 0; steps = steps[run:] {
		for run = 1; run < len(steps) && steps[run] == steps[0]; {
			run++
		}
		cigar = append(strconv.AppendInt(cigar, int64(run), 10), steps[0])
	}
	return string(cigar)
}
