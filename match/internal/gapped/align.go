package gapped

import (
	"slices"
	"strconv"

	"github.com/motifwatch/motifwatch/match/internal/engine"
)

// An aligner runs the exact dynamic program, one base of text at a time.
type aligner struct {
	job *engine.Job
	// column[j] is the best alignment of the pattern's first j+1 letters that ends with the latest base.
	column []cell
	// alive is how many cells of the column may be above the threshold. The rest count as 0.
	alive int
	moves []byte
	found []engine.Hit
}

type cell struct {
	probability float64
	begin       int
}

// appendBestByEnd appends the best alignment for each of some ends, where it reaches the threshold.
func (a *aligner) appendBestByEnd(found []engine.Hit, p *engine.Pattern, from int, wanted ends) []engine.Hit {
	a.reset(p)
	for i := from; i <= wanted.last; i++ {
		if whole := a.advance(p, i, wanted.last, true, nil); whole.probability > 0 && i >= wanted.first {
			found = append(found, engine.Hit{Begin: whole.begin, End: i + 1, Value: whole.probability})
		}
	}
	return found
}

func (a *aligner) reset(p *engine.Pattern) {
	a.column, a.alive = slices.Grow(a.column[:0], p.Len)[:p.Len], 0
}

// advance takes in base i and returns the best whole alignment that ends on it. If moves is
// not nil it records each cell's last step. Ties go to a match, then a deletion, then an insertion.
func (a *aligner) advance(p *engine.Pattern, i, last int, mayBegin bool, moves []byte) (whole cell) {
	job, threshold := a.job, engine.Threshold(p.Z)
	inserted, deleted := job.GapFactor(job.Text, i), 0.0
	if i < last {
		deleted = max(inserted, job.GapFactor(job.Text, i+1))
	}
	var diagonal, up cell
	if mayBegin {
		diagonal = cell{1, i}
	}
	wasAlive := a.alive
	a.alive = 0
	for j := 0; j < p.Len && (j <= wasAlive || up.probability > 0); j++ {
		var left cell
		if j < wasAlive {
			left = a.column[j]
		}
		best, move := cell{diagonal.probability * job.Factor(job.Text, i, p.Symbols[j]), diagonal.begin}, byte('M')
		if j < p.Len-1 { // the last letter must lie on a base, and ends the alignment
			if probability := up.probability * deleted; probability > best.probability {
				best, move = cell{probability, up.begin}, 'D'
			}
			if probability := left.probability * inserted; probability > best.probability {
				best, move = cell{probability, left.begin}, 'I'
			}
		}
		if best.probability >= threshold {
			a.alive = j + 1
		} else {
			best = cell{}
		}
		if moves != nil {
			moves[j] = move
		}
		a.column[j], diagonal, up = best, left, best
	}
	if a.alive < p.Len {
		return cell{}
	}
	return a.column[p.Len-1]
}

// CIGAR returns the alignment behind one of a job's hits, in the motif's direction.
func CIGAR(job *engine.Job, hit *engine.Hit) string {
	a, p, begin, end := aligner{job: job}, &job.Patterns[hit.Pattern], hit.Begin, hit.End
	a.reset(p)
	a.moves = slices.Grow(a.moves[:0], (end-begin)*p.Len)[:(end-begin)*p.Len]
	for i := begin; i < end; i++ {
		a.advance(p, i, end-1, i == begin, a.moves[(i-begin)*p.Len:])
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
