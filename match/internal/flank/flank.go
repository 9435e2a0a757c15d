// Package flank weighs a hit together with the constant letters that should lie around it.
//
// The engines look for the motifs alone, since a seed in a flank would propose the whole panel.
// Letters of a flank that lie beyond the record are not asked for.
package flank

import (
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/gapped"
)

// A Pair is the symbols before and after a pattern, in the text's direction. Either may be empty.
type Pair struct{ Before, After []uint8 }

// Minus returns the flanks of the other strand.
func (p Pair) Minus() Pair {
	return Pair{alphabet.ReverseComplement(p.After), alphabet.ReverseComplement(p.Before)}
}

// A Site is a hit of a job, and the flanks that it should have.
type Site struct {
	Pair
	job     *engine.Job
	hit     engine.Hit
	pattern *engine.Pattern
	// begin and end bound the hit's record.
	begin, end int
	// From and To bound the part of the record that the pattern itself may lie in.
	From, To int
}

// Around returns the site of one of a job's hits.
func (p Pair) Around(job *engine.Job, hit engine.Hit) Site {
	segment := &job.Segments[job.SegmentAt(hit.Begin)]
	return Site{p, job, hit, &job.Patterns[hit.Pattern], segment.Begin, segment.End, segment.Begin, segment.End}
}

// seen yields the position and symbol of each letter of the flanks that lies within the record.
func (s *Site) seen(yield func(position int, symbol uint8) bool) {
	for k := max(len(s.Before)-(s.hit.Begin-s.begin), 0); k < len(s.Before); k++ {
		if !yield(s.hit.Begin-len(s.Before)+k, s.Before[k]) {
			return
		}
	}
	for k := range min(len(s.After), s.end-s.hit.End) {
		if !yield(s.hit.End+k, s.After[k]) {
			return
		}
	}
}

// Unseen returns the share of the flanks' letters that lie beyond the record.
func (s *Site) Unseen() float64 {
	unseen := max(len(s.Before)-(s.hit.Begin-s.begin), 0) + max(len(s.After)-(s.end-s.hit.End), 0)
	return float64(unseen) / float64(len(s.Before)+len(s.After))
}

// IsSpelt reports whether the called bases are just those of the sequence and its flanks, so that no better read could do more for it.
func (s *Site) IsSpelt() bool {
	letters := s.job.Text.Letters
	if !s.job.DNA || len(letters) == 0 || s.hit.End-s.hit.Begin != len(s.pattern.Symbols) {
		return false
	}
	for k, wanted := range s.pattern.Symbols {
		if alphabet.SetOf(letters[s.hit.Begin+k])&^wanted != 0 {
			return false
		}
	}
	for position, wanted := range s.seen {
		if alphabet.SetOf(letters[position])&^wanted != 0 {
			return false
		}
	}
	return true
}

// Ungapped returns the probability of the pattern and its flanks, which share the mismatches.
// A scored pattern has no probability, so it gives that of the flanks alone.
func (s *Site) Ungapped() float64 {
	var room [engine.MaxMismatches]float64
	smallest, probability := room[:0], 1.0
	var factor float64
	for k := 0; k < s.pattern.Len && !s.pattern.Scored; k++ {
		smallest, factor = s.job.Waive(smallest, s.job.FactorAt(s.pattern, k, s.job.Text, s.hit.Begin+k))
		probability *= factor
	}
	for position, symbol := range s.seen {
		smallest, factor = s.job.Waive(smallest, s.job.Factor(s.job.Text, position, symbol))
		probability *= factor
	}
	return probability
}

// Reach returns how far from a hit the text can bear on [Aligner.Best], given the letters of the sequence and its flanks.
func Reach(letters int, z float64) int {
	return gapped.Reach(letters, z) + 1
}

// An Aligner is the memory of [Aligner.Best]. The zero value is ready to use.
type Aligner struct {
	symbols []uint8
	// cells[k] is the best alignment of the first k symbols that ends with the latest base. Those from high on are 0.
	cells []float64
	high  int
}

// Best returns the probability of the best alignment of a sequence between its flanks, of those that give
// the hit's middle base to the sequence. It is 0 if that is below 1/z. The three are aligned as one,
// since a base that is lost at the edge of the sequence would otherwise count against a flank too.
func (a *Aligner) Best(s *Site, z float64) (best float64) {
	least := engine.Threshold(z)
	if s.hit.End-s.hit.Begin == s.pattern.Len {
		least = max(least, s.Ungapped()*(1-engine.Tolerance))
	}
	a.symbols = append(append(append(a.symbols[:0], s.Before...), s.pattern.Symbols...), s.After...)
	all, ownFrom, ownTo := len(a.symbols), len(s.Before)+1, len(s.Before)+s.pattern.Len+1
	a.cells, a.high = slices.Grow(a.cells[:0], all+1)[:all+1], 1
	clear(a.cells)
	middle := (s.hit.Begin + s.hit.End) / 2
	first := max(middle-gapped.Reach(ownTo, z), s.begin)
	if first == s.begin {
		for a.high = 0; a.high < ownFrom; a.high++ {
			a.cells[a.high] = 1
		}
	}
	for i := first; i < s.end && a.high > 0; i++ {
		if i <= middle {
			a.cells[0] = 1
		}
		if i == s.To {
			clear(a.cells[:ownTo-1])
		}
		a.takeBase(s.job, i, least)
		if i < s.From {
			clear(a.cells[ownFrom:])
		}
		if i == middle {
			clear(a.cells[:ownFrom])
			clear(a.cells[ownTo:])
		}
		if i >= middle {
			best = max(best, a.cells[all])
		}
		if i+1 < s.end {
			a.skipLetters(max(s.job.GapFactor(s.job.Text, i), s.job.GapFactor(s.job.Text, i+1)), least)
		}
		for a.high > 0 && a.cells[a.high-1] == 0 && (a.high > 1 || i >= middle) {
			a.high--
		}
	}
	// What is still under way has come to the record's end.
	return max(best, slices.Max(a.cells[ownTo-1:]))
}

// takeBase gives base i to the next letter of each alignment, or inserts it.
func (a *Aligner) takeBase(job *engine.Job, i int, least float64) {
	inserted := job.GapFactor(job.Text, i)
	a.cells[len(a.symbols)], a.high = 0, min(a.high+1, len(a.cells))
	for k := a.high - 1; k > 0; k-- {
		cell := a.cells[k] * inserted
		if a.cells[k-1] > 0 {
			cell = max(cell, a.cells[k-1]*job.Factor(job.Text, i, a.symbols[k-1]))
		}
		if cell < least {
			cell = 0
		}
		a.cells[k] = cell
	}
	a.cells[0] = 0
}

// skipLetters deletes letters between two bases. The last letter must lie on a base.
func (a *Aligner) skipLetters(deleted, least float64) {
	for k := 1; k < min(a.high, len(a.symbols)-1); k++ {
		if cell := a.cells[k] * deleted; cell >= least {
			a.cells[k+1], a.high = max(a.cells[k+1], cell), max(a.high, k+2)
		}
	}
}
