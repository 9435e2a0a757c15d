package vector

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/model"
	"github.com/motifwatch/motifwatch/match/internal/price"
)

// byTables filters matrices, and sequences in text other than DNA calls. The text becomes one
// symbol at each position, and a term of a pattern is a shuffle through a table of their costs.
func byTables(query *model.Query, members []int, form model.Form, level kernel.Level) model.Filter {
	build := func(c coder, terms func(*priced) []term) model.Filter {
		all := passes{level: level, coder: c}
		for _, i := range members {
			if p, possible := pricePattern(query, &query.Patterns[i], form); possible {
				all.add(i, query.Patterns[i].Len, p.window, p.sum(terms(p)))
			}
		}
		return all.all
	}
	general := func() model.Filter {
		var c symbolCoder = newTopCoder(query.Model, form, level.Symbols())
		if query.DNA && form != model.Rows {
			c = newCallCoder(query.Model, form, level.Symbols())
		}
		classes := c.classes()
		return build(c, func(p *priced) []term { return p.columnTerms(classes) })
	}
	if !query.DNA || form != model.Letters {
		return general()
	}
	words := wordCoder{letters: 2}
	if level.Symbols() == 64 {
		words.letters = 3
	}
	return model.ByCertainty(query, members,
		build(words, func(p *priced) []term { return p.wordTerms(words.letters) }), sync.OnceValue(general))
}

// A priced pattern has a value for each letter at each position: a weight or a score.
// Costs count from each position's best value, which makes the most of eight bits.
type priced struct {
	query   *model.Query
	pattern *model.Pattern
	window  window
	scale   price.Scale
}

// pricePattern reports false for a pattern that can never hit.
func pricePattern(query *model.Query, pattern *model.Pattern, form model.Form) (*priced, bool) {
	p := &priced{query: query, pattern: pattern}
	budget, width := query.Budget(), history
	if pattern.Scored {
		budget = model.Tolerance - pattern.Cutoff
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
	p.scale = price.NewScale(budget, query.Mismatches, form != model.Letters || pattern.Symbols == nil)
	p.window = chooseWindow(pattern.Len, width, func(j int) float64 {
		values := p.values(j)
		return 1 - slices.Min(values)/slices.Max(values)
	})
	return p, true
}

func (p *priced) values(j int) []float64 {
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

func (p *priced) cost(mean float64) float64 {
	if p.pattern.Scored {
		return -mean
	}
	return -math.Log(mean)
}

// baseline returns the cost that a position has at least. A mismatch may waive it, so then it is 0.
func (p *priced) baseline(values []float64) float64 {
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
func (p *priced) columnTerms(classes []class) []term {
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

// wordTerms gives one term to each run of some letters, for a [wordCoder].
func (p *priced) wordTerms(letters int) []term {
	var terms []term
	for last := p.window.end - 1; last >= p.window.begin; last -= letters {
		units := make([]float64, 1<<(2*letters))
		for back := range min(letters, last+1-p.window.begin) {
			values := p.values(last - back)
			var costs [4]float64
			for bits := range costs {
				costs[bits] = p.scale.Units(p.cost(values[bitOrder[bits]]) - p.baseline(values))
			}
			for word := range units {
				units[word] += costs[word>>(2*back)&3]
			}
		}
		terms = append(terms, newTerm(last, units))
	}
	return terms
}

// sum puts the dearest terms first, and leads with as many as will usually kill a whole group.
func (p *priced) sum(terms []term) kernel.Sum {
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
