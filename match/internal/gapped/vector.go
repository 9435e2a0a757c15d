package gapped

import (
	"bytes"
	"math"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/stream"
)

// A vectorFilter runs the dynamic program in 8-bit costs, on many stretches of text side by side.
//
// It cannot miss: its costs are rounded down, and it allows all that the exact program does and
// more, such as gaps at the ends and alignments across records. The end of an alignment costs no
// more than the whole, so a long pattern's last letters can stand for it.
type vectorFilter struct {
	level  kernel.Level
	planes *planes
	// suffixes are in alphabetical order, so that those which start alike share their first strips.
	suffixes []suffix
	// leadIn is how many positions a lane needs before its first end, and strips the most that a suffix has.
	leadIn, strips int
}

// A suffix is the last letters of some patterns, padded in front to whole strips.
type suffix struct {
	patterns []int
	symbols  []uint8
	// shared counts the strips that it has in common with the suffix before it.
	shared int
}

// padding is a symbol that costs nothing.
const padding = stream.MaxAlphabet

// ByVector returns the search for some of a query's patterns behind the vector filter, whose time grows with the panel.
func ByVector(query *engine.Query, members []int, calls *costs.Calls, level kernel.Level) engine.Filter {
	f := &vectorFilter{level: level, suffixes: suffixesOf(query, members)}
	var wanted [stream.MaxAlphabet]bool
	for _, s := range f.suffixes {
		f.strips = max(f.strips, len(s.symbols)/kernel.Strip)
		for _, symbol := range s.symbols {
			if symbol != padding {
				wanted[symbol] = true
			}
		}
	}
	f.planes = newPlanes(query, &wanted, calls, level)
	// An inserted base has a factor of at most 1/σ.
	f.leadIn = f.strips*kernel.Strip + int(query.Budget()/math.Log(float64(max(len(query.Alphabet), 2))))
	// Rows of this many steps stay in the second-level cache.
	return newSearch(query, members, calls, 512*kernel.Lanes, f.propose)
}

func suffixesOf(query *engine.Query, members []int) []suffix {
	// More letters than this would reject little else.
	most := (32 + int(3*query.Budget())) &^ (kernel.Strip - 1)
	all := make([]suffix, len(members))
	for k, i := range members {
		symbols := query.Patterns[i].Symbols
		symbols = symbols[max(len(symbols)-most, 0):]
		all[k] = suffix{patterns: []int{i}, symbols: append(slices.Repeat([]uint8{padding}, -len(symbols)&(kernel.Strip-1)), symbols...)}
	}
	slices.SortFunc(all, func(a, b suffix) int { return bytes.Compare(a.symbols, b.symbols) })
	kept := all[:1]
	for _, s := range all[1:] {
		if !query.DNA || !kept[len(kept)-1].absorb(&s) {
			kept = append(kept, s)
		}
	}
	for k := 1; k < len(kept); k++ {
		before, s := kept[k-1].symbols, &kept[k]
		for s.shared*kernel.Strip < len(s.symbols) && bytes.HasPrefix(before, s.symbols[:(s.shared+1)*kernel.Strip]) {
			s.shared++
		}
	}
	return kept
}

// absorb lets a suffix stand for another that differs in one letter, as alleles do. The union of two sets of bases costs no more than either.
func (s *suffix) absorb(other *suffix) bool {
	const mostPatterns = 4
	if len(s.symbols) != len(other.symbols) || len(s.patterns) == mostPatterns {
		return false
	}
	differing := 0
	for differing < len(s.symbols)-1 && s.symbols[differing] == other.symbols[differing] {
		differing++
	}
	union := s.symbols[differing] | other.symbols[differing]
	if union > alphabet.AnyBase || !bytes.Equal(s.symbols[differing+1:], other.symbols[differing+1:]) {
		return false
	}
	s.symbols[differing], s.patterns = union, append(s.patterns, other.patterns...)
	return true
}

// VectorCost estimates the nanoseconds that [ByVector] takes for a position.
func VectorCost(query *engine.Query, members []int, level kernel.Level) float64 {
	perLetter := map[kernel.Level]float64{kernel.AVX512: 0.006, kernel.AVX2: 0.015, kernel.NEON: 0.04, kernel.Portable: 2}[level]
	// Random text is dead, in every lane, after about this many letters.
	letters := min(query.Longest(members), 16+int(query.Budget()))
	return 0.6 + perLetter*float64(len(members)*letters)
}

// A layout deals a run of ends out to the lanes, each with its lead-in.
type layout struct {
	ends
	leadIn, perLane int
}

// steps is the length of a row. A plane has one more, for the last gap.
func (l layout) steps() int {
	return (l.leadIn + l.perLane + kernel.StepGroup - 1) &^ (kernel.StepGroup - 1)
}

// origin returns the position of a lane's first step, which may lie outside the text.
func (l layout) origin(lane int) int { return l.first + lane*l.perLane - l.leadIn }

func (f *vectorFilter) propose(w *workspace, within ends) {
	l := layout{within, f.leadIn, (within.last - within.first + kernel.Lanes) / kernel.Lanes}
	size, planes := l.steps()*kernel.Lanes, int(f.planes.gap)+1
	stride := size + kernel.Lanes
	memory := w.job.Scratch((planes + max(f.strips+1, 2)) * stride)
	f.planes.fill(memory, stride, w.job.Text, l)
	row := func(strips int) []byte { return memory[(planes+strips)*stride:][:size] }
	clear(row(0)) // An alignment may begin anywhere.
	strip := kernel.StripCosts{Gap: memory[int(f.planes.gap)*stride:]}
	// The rows of the first done strips stand from the suffix before. The last is dead unless alive is set.
	done, alive := 0, true
	for k := 0; k < len(f.suffixes) && !w.job.Full(); k++ {
		s := &f.suffixes[k]
		if s.shared < done {
			done, alive = s.shared, true
		}
		for ; alive && done*kernel.Strip < len(s.symbols); done++ {
			for j, symbol := range s.symbols[done*kernel.Strip:][:kernel.Strip] {
				strip.Matches[j] = row(0)
				if symbol != padding {
					strip.Matches[j] = memory[int(f.planes.of[symbol])*stride:]
				}
			}
			alive = f.level.AlignStrip(row(done+1), row(done), &strip)
		}
		if alive {
			runs := w.aliveRuns(row(done)[l.leadIn*kernel.Lanes:][:l.perLane*kernel.Lanes], l)
			for _, pattern := range s.patterns {
				w.decide(pattern, runs)
			}
		}
	}
}

// aliveRuns returns the ends whose cells are not dead, from the steps of a row after its lead-in.
func (w *workspace) aliveRuns(cells []byte, l layout) []ends {
	w.positions, w.runs = w.positions[:0], w.runs[:0]
	for i := range kernel.Alive(cells) {
		if position := l.first + i%kernel.Lanes*l.perLane + i/kernel.Lanes; position <= l.last {
			w.positions = append(w.positions, position)
		}
	}
	slices.Sort(w.positions)
	for _, position := range w.positions {
		w.runs = addRun(w.runs, ends{position, position})
	}
	return w.runs
}
