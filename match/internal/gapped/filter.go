package gapped

import (
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/probability"
)

const (
	// filterBlock is how many positions are filtered at once: their planes fit the second-level cache.
	filterBlock = 256 * kernel.Lanes
	// filterLetters is how many of a pattern's last letters are aligned. More would reject little else.
	filterLetters = 48
)

// A filter runs the dynamic program in 8-bit costs, on many stretches of text side by side.
//
// It cannot miss: its costs are rounded down, and it allows all that the exact program does and
// more, such as gaps at the ends and alignments across records. The end of an alignment costs no
// more than the whole, so a long pattern's last letters can stand for it.
type filter struct {
	level kernel.Level
	scale costs.Scale
	// leadIn is how many positions a lane needs before its first end.
	leadIn int
	// calls gives the costs of DNA calls. For other text it is nil, and symbols lists the symbol of each plane.
	calls   *costs.Planes
	symbols []uint8
	// planeOf gives the plane of each symbol. The plane of gaps comes last.
	planeOf [256]int
	gaps    int
}

func suffixOf(p *engine.Pattern) []uint8 {
	return p.Symbols[max(p.Len-filterLetters, 0):]
}

func newFilter(query *engine.Query, members []int, form probability.Form, level kernel.Level) *filter {
	s := &filter{level: level, scale: costs.NewScale(query.Budget(), 0, true)}
	for _, i := range members {
		letters := suffixOf(&query.Patterns[i])
		s.leadIn = max(s.leadIn, Reach(len(letters), query.Z))
		for _, symbol := range letters {
			if !slices.Contains(s.symbols, symbol) {
				s.planeOf[symbol], s.symbols = len(s.symbols), append(s.symbols, symbol)
			}
		}
	}
	s.gaps = len(s.symbols)
	if query.DNA && form != probability.Rows {
		var wanted [16]bool
		for _, set := range s.symbols {
			wanted[set] = true
		}
		s.calls = costs.NewPlanes(query.Model, level, s.scale, form, wanted)
		s.gaps = s.calls.AddGaps(s.scale, form)
		copy(s.planeOf[:], s.calls.Index[:])
	}
	return s
}

// A layout deals a run of ends out to the lanes, each with its lead-in and one step more for its last gap.
type layout struct {
	ends
	leadIn, perLane int
}

func (l layout) steps() int { return l.leadIn + l.perLane + 1 }

// origin returns the position of a lane's first step, which may lie outside the text.
func (l layout) origin(lane int) int { return l.first + lane*l.perLane - l.leadIn }

// prepare gives the costs of the text around some ends. The function that it returns gives those at which a
// pattern may end, in order, and lasts until the job's scratch memory is next asked for.
func (s *filter) prepare(job *engine.Job, within ends) func(pattern int) []ends {
	l := layout{within, s.leadIn, (within.last - within.first + kernel.Lanes) / kernel.Lanes}
	size := l.steps() * kernel.Lanes
	memory := job.Scratch((s.gaps + 3) * size)
	planes, spare := memory[:(s.gaps+1)*size], memory[(s.gaps+1)*size:]
	if s.calls != nil {
		letters, qualities := deal(spare[:size], job.Text.Letters, l), deal(spare[size:], job.Text.Qualities, l)
		s.calls.Fill(planes, size, letters, qualities)
	} else {
		s.fillEach(planes, job, l)
	}
	row := spare[:size-kernel.Lanes]
	var alive []int
	return func(pattern int) []ends {
		clear(row) // an alignment may begin anywhere, and a bias of 0 suits the scale's limit
		for _, symbol := range suffixOf(&job.Patterns[pattern]) {
			s.level.AlignRow(row, planes[s.planeOf[symbol]*size:], planes[s.gaps*size:])
		}
		alive = alive[:0]
		for i := range kernel.Alive(row[l.leadIn*kernel.Lanes:]) {
			if position := l.origin(i%kernel.Lanes) + l.leadIn + i/kernel.Lanes; position <= l.last {
				alive = append(alive, position)
			}
		}
		return runsOf(alive)
	}
}

// deal copies bytes into the lanes. Steps outside the text repeat its first or last byte.
func deal(lanes, bytes []byte, l layout) []byte {
	if len(bytes) == 0 {
		return nil
	}
	for lane := range kernel.Lanes {
		origin := l.origin(lane)
		if origin >= 0 && origin+l.steps() <= len(bytes) {
			for step, b := range bytes[origin:][:l.steps()] {
				lanes[step*kernel.Lanes+lane] = b
			}
			continue
		}
		for step := range l.steps() {
			lanes[step*kernel.Lanes+lane] = bytes[min(max(origin+step, 0), len(bytes)-1)]
		}
	}
	return lanes
}

// fillEach fills the planes of any text, one cost at a time.
func (s *filter) fillEach(planes []byte, job *engine.Job, l layout) {
	size, last := l.steps()*kernel.Lanes, job.Text.Len()-1
	for at := range size {
		i := min(max(l.origin(at%kernel.Lanes)+at/kernel.Lanes, 0), last)
		for plane, symbol := range s.symbols {
			planes[plane*size+at] = s.scale.Of(job.Factor(job.Text, i, symbol))
		}
		planes[s.gaps*size+at] = s.scale.Of(job.GapFactor(job.Text, i))
	}
}

func runsOf(positions []int) []ends {
	slices.Sort(positions)
	var runs []ends
	for _, position := range positions {
		if last := len(runs) - 1; last >= 0 && runs[last].last == position-1 {
			runs[last].last = position
		} else {
			runs = append(runs, ends{position, position})
		}
	}
	return runs
}
