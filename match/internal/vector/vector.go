// Package vector is the cost filter. It codes a block of text as bytes, adds up each pattern's
// costs for hundreds of positions at once, and gives a group up as soon as all of it is over
// the limit. It works for any z, pattern and text.
//
// It cannot miss because every cost is a lower bound (see package costs), and leaving
// positions of a pattern out only lowers the total.
package vector

import (
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/stream"
)

const (
	// block is how many positions are coded at once: four planes of it fit the first-level cache.
	block = 16 * kernel.Group
	// history is the room before a block for earlier positions, and so the widest window of a pattern.
	history = 256
	// stride separates planes. The extra line keeps them out of each other's cache sets.
	stride = history + block + 64
)

// New returns the filter for some of a query's patterns, on text of one form.
func New(query *engine.Query, members []int, form probability.Form, level kernel.Level) engine.Filter {
	var sequences, others []int
	for _, i := range members {
		if query.DNA && form != probability.Rows && query.Patterns[i].Symbols != nil {
			sequences = append(sequences, i)
		} else {
			others = append(others, i)
		}
	}
	filters := byPlanes(query, sequences, form, level)
	if len(others) > 0 {
		filters = append(filters, byTables(query, others, form, level))
	}
	return filters
}

// Cost estimates the nanoseconds that a position takes, for DNA sequences on good reads.
func Cost(level kernel.Level, patterns int) float64 {
	perPattern := 5.0
	switch level {
	case kernel.AVX512:
		perPattern = 0.04
	case kernel.AVX2:
		perPattern = 0.07
	case kernel.NEON:
		perPattern = 0.12
	}
	return perPattern * float64(patterns+1)
}

// A coder writes the bytes that sums read: those of text[from:to], starting at data[0].
type coder interface {
	size() int
	code(data []byte, text *stream.Text, from, to int)
}

// A pass sweeps the text for patterns whose windows all stop equally far before their ends.
type pass struct {
	level kernel.Level
	coder coder
	// tail is how many positions of each pattern follow its window, and width the widest window.
	tail, width int
	patterns    []summed
}

type summed struct {
	kernel.Sum
	pattern, length int
}

// passes gathers patterns into as few passes as their windows allow.
type passes struct {
	level  kernel.Level
	coder  coder
	all    engine.Filters
	byTail map[int]*pass
}

func (s *passes) add(pattern, length int, w window, sum kernel.Sum) {
	tail := length - w.end
	p := s.byTail[tail]
	if p == nil {
		if s.byTail == nil {
			s.byTail = make(map[int]*pass)
		}
		p = &pass{level: s.level, coder: s.coder, tail: tail}
		s.byTail[tail], s.all = p, append(s.all, p)
	}
	p.width = max(p.width, w.end-w.begin)
	p.patterns = append(p.patterns, summed{sum, pattern, length})
}

// Search implements [engine.Filter].
func (p *pass) Search(job *engine.Job) {
	data := job.Scratch(p.coder.size())
	var totals [kernel.Group]byte
	// Lane x of a block stands for the windows whose last position is first+x.
	for first, stop := max(job.From-p.tail, 0), job.To-p.tail; first < stop; first += block {
		count := min(block, stop-first)
		earlier := min(first, (p.width+62)&^63) // whole cache lines keep the stores aligned
		p.coder.code(data[history-earlier:], job.Text, first-earlier, first+count)
		lanes := (count + kernel.Group - 1) &^ (kernel.Group - 1)
		for i := range p.patterns {
			s := &p.patterns[i]
			begin := first + p.tail + 1 - s.length
			for at := p.level.NextAlive(&s.Sum, data, 0, lanes, &totals); at < lanes; at = p.level.NextAlive(&s.Sum, data, at+kernel.Group, lanes, &totals) {
				for lane := range kernel.Alive(totals[:]) {
					job.Try(s.pattern, begin+at+lane)
				}
				if job.Full() {
					return
				}
			}
		}
	}
}
