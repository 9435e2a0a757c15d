package gapped

import (
	"bytes"
	"math"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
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

// A suffix is the last letters of a pattern, each as the number of its plane, padded in front to whole strips.
type suffix struct {
	pattern int
	letters []uint8
	// shared counts the strips that it has in common with the suffix before it.
	shared int
}

// ByVector returns the search for some of a query's patterns behind the vector filter, whose time grows with the panel.
func ByVector(query *engine.Query, members []int, calls *costs.Calls, level kernel.Level) engine.Filter {
	f := &vectorFilter{level: level, planes: newPlanes(query, members, calls)}
	for _, i := range members {
		symbols := query.Patterns[i].Symbols
		symbols = symbols[len(symbols)-suffixLength(query, len(symbols)):]
		letters := slices.Repeat([]uint8{freePlane}, -len(symbols)&(kernel.Strip-1))
		for _, symbol := range symbols {
			letters = append(letters, f.planes.of[symbol])
		}
		f.suffixes, f.strips = append(f.suffixes, suffix{pattern: i, letters: letters}), max(f.strips, len(letters)/kernel.Strip)
	}
	// An inserted base has a factor of at most 1/σ.
	f.leadIn = f.strips*kernel.Strip + int(query.Budget()/math.Log(float64(max(len(query.Alphabet), 2))))
	slices.SortFunc(f.suffixes, func(a, b suffix) int { return bytes.Compare(a.letters, b.letters) })
	for k := 1; k < len(f.suffixes); k++ {
		before, s := f.suffixes[k-1].letters, &f.suffixes[k]
		for s.shared*kernel.Strip < len(s.letters) && bytes.HasPrefix(before, s.letters[:(s.shared+1)*kernel.Strip]) {
			s.shared++
		}
	}
	// Rows of this many steps stay in the second-level cache.
	return newSearch(query, members, calls, 512*kernel.Lanes, f.propose)
}

// suffixLength returns how many of a pattern's letters are aligned. More would reject little else.
func suffixLength(query *engine.Query, length int) int {
	return min(length, (32+int(3*query.Budget()))&^(kernel.Strip-1))
}

// VectorCost estimates the nanoseconds that [ByVector] takes for a position.
func VectorCost(query *engine.Query, members []int, level kernel.Level) float64 {
	perLetter := map[kernel.Level]float64{kernel.AVX512: 0.009, kernel.AVX2: 0.018, kernel.NEON: 0.04, kernel.Portable: 2}[level]
	// Random text is dead, in every lane, after about this many letters.
	letters := min(query.Longest(members), 16+int(query.Budget()))
	return 2 + perLetter*float64(len(members)*letters)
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
	size, count := l.steps()*kernel.Lanes, f.planes.count()
	stride := size + kernel.Lanes
	memory := w.job.Scratch((count + f.strips) * stride)
	f.planes.fill(memory, stride, w.job.Text, l)
	// An alignment may begin anywhere, so the row before the first strip costs nothing.
	row := func(strips int) []byte {
		if strips == 0 {
			return memory[freePlane*stride:][:size]
		}
		return memory[(count+strips-1)*stride:][:size]
	}
	strip := kernel.StripCosts{Inserted: memory[gapPlane*stride:], Gap: memory[gapPlane*stride:]}
	// The rows of the first done strips stand from the suffix before. The last is dead unless alive is set.
	done, alive := 0, true
	for k := 0; k < len(f.suffixes) && !w.job.Full(); k++ {
		s := &f.suffixes[k]
		if s.shared < done {
			done, alive = s.shared, true
		}
		for ; alive && done*kernel.Strip < len(s.letters); done++ {
			for j, plane := range s.letters[done*kernel.Strip:][:kernel.Strip] {
				strip.Matches[j] = memory[int(plane)*stride:]
			}
			alive = f.level.AlignStrip(row(done+1), row(done), &strip)
		}
		if alive {
			w.decide(s.pattern, w.aliveRuns(row(done)[l.leadIn*kernel.Lanes:][:l.perLane*kernel.Lanes], l))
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
