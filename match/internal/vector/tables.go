package vector

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/probability"
)

// byTables filters matrices, and sequences in text other than DNA calls. The text becomes one
// symbol at each position, and a term of a pattern is a shuffle through a table of their costs.
func byTables(query *engine.Query, members []int, form probability.Form, level kernel.Level) engine.Filter {
	build := func(c coder, terms func(*scorer) []term) engine.Filter {
		all := passes{level: level, coder: c}
		for _, i := range members {
			if p, possible := newScorer(query, &query.Patterns[i], form); possible {
				all.add(i, query.Patterns[i].Len, p.window, p.sum(terms(p)))
			}
		}
		return all.all
	}
	general := func() engine.Filter {
		var c symbolCoder = newTopCoder(query.Model, form, level.Symbols())
		if query.DNA && form != probability.Rows {
			c = newCallCoder(query.Model, form, level.Symbols())
		}
		classes := c.classes()
		return build(c, func(p *scorer) []term { return p.columnTerms(classes) })
	}
	if !query.DNA || form != probability.Letters {
		return general()
	}
	kmers := kmerCoder{letters: 2}
	if level.Symbols() == 64 {
		kmers.letters = 3
	}
	return engine.ByCertainty(query, members,
		build(kmers, func(p *scorer) []term { return p.kmerTerms(kmers.letters) }), sync.OnceValue(general))
}

// A scorer pattern has a value for each letter at each position: a weight or a score.
// Costs count from each position's best value, which makes the most of eight bits.
type scorer struct {
	query   *engine.Query
	pattern *engine.Pattern
	window  window
	scale   costs.Scale
}

// newScorer reports false for a pattern that can never hit.
func newScorer(query *engine.Query, pattern *engine.Pattern, form probability.Form) (*scorer, bool) {
	p := &scorer{query: query, pattern: pattern}
	budget, width := query.Budget(), history
	if pattern.Scored {
		budget = engine.Tolerance - pattern.Cutoff
	}
	if pattern.Symbols != nil {
		width = sequenceWindow
	}
	for j := range pattern.Len {
		budget -= p.baseline(p.values(j))
	}
	if budget <= 0 {
		return nil, false
	}
	p.scale = costs.NewScale(budget, query.Mismatches, form != probability.Letters || pattern.Symbols == nil)
	p.window = chooseWindow(pattern.Len, width, func(j int) float64 {
		values := p.values(j)
		return 1 - slices.Min(values)/slices.Max(values)
	})
	return p, true
}

func (p *scorer) values(j int) []float64 {
	if p.pattern.Symbols == nil {
		return p.query.Column(p.pattern, j)
	}
	values := make([]float64, len(p.query.Alphabet))
	for letter := range values {
		if p.query.Letters(p.pattern.Symbols[j])>>letter&1 != 0 {
			values[letter] = 1
		}
	}
	return values
}

func (p *scorer) cost(mean float64) float64 {
	if p.pattern.Scored {
		return -mean
	}
	return -math.Log(mean)
}

// baseline returns the cost that a position has at least. A mismatch may waive it, so then it is 0.
func (p *scorer) baseline(values []float64) float64 {
	if p.query.Mismatches > 0 {
		return 0
	}
	return p.cost(slices.Max(values))
}

// A term looks up the symbol under one position of a pattern.
type term struct {
	position int
	table    [kernel.TableSize]byte
	// mean and variance are those of the cost, were all symbols equally common.
	mean, variance float64
}

func newTerm(position int, units []float64) term {
	t := term{position: position}
	for symbol, exact := range units {
		t.table[symbol] = byte(min(exact, kernel.Dead))
		cost := float64(t.table[symbol])
		t.mean += cost / float64(len(units))
		t.variance += cost * cost / float64(len(units))
	}
	t.variance = max(t.variance-t.mean*t.mean, 0)
	return t
}

// columnTerms gives each position a term, in which a symbol costs the least that any of its classes can.
func (p *scorer) columnTerms(classes []class) []term {
	var terms []term
	symbols := 1 + slices.MaxFunc(classes, func(a, b class) int { return a.symbol - b.symbol }).symbol
	for j := p.window.begin; j < p.window.end; j++ {
		values := p.values(j)
		baseline, units := p.baseline(values), slices.Repeat([]float64{kernel.Dead}, symbols)
		for i := range classes {
			c := &classes[i]
			units[c.symbol] = min(units[c.symbol], p.scale.Units(p.cost(c.best(values))-baseline))
		}
		terms = append(terms, newTerm(j, units))
	}
	return terms
}

// kmerTerms gives one term to each run of some letters, for a [kmerCoder].
func (p *scorer) kmerTerms(letters int) []term {
	var terms []term
	for last := p.window.end - 1; last >= p.window.begin; last -= letters {
		units := make([]float64, 1<<(2*letters))
		for back := range min(letters, last+1-p.window.begin) {
			values := p.values(last - back)
			var costs [4]float64
			for bits := range costs {
				costs[bits] = p.scale.Units(p.cost(values[bitOrder[bits]]) - p.baseline(values))
			}
			for kmer := range units {
				units[kmer] += costs[kmer>>(2*back)&3]
			}
		}
		terms = append(terms, newTerm(last, units))
	}
	return terms
}

// sum puts the dearest terms first, and leads with as many as will usually kill a whole group.
func (p *scorer) sum(terms []term) kernel.Sum {
	const deviations = 6 // generous, as one term too many costs less than a mispredicted look
	slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(b.mean, a.mean) })
	offsets, tables := make([]uint32, len(terms)), make([]byte, 0, len(terms)*kernel.TableSize)
	var mean, variance float64
	lead := 0
	for k := range terms {
		offsets[k], tables = p.window.offset(terms[k].position), append(tables, terms[k].table[:]...)
		if lead == k && mean-deviations*math.Sqrt(variance) <= float64(p.scale.Limit) {
			mean, variance, lead = mean+terms[k].mean, variance+terms[k].variance, k+1
		}
	}
	return kernel.NewSum(offsets, tables, lead, p.scale.Limit)
}
