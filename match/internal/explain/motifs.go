package explain

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/fragments"
	"github.com/motifwatch/motifwatch/match/internal/plan"
	"github.com/motifwatch/motifwatch/match/internal/probability"
)

// A row is the motifs of which the same is to be said.
type row struct {
	first  *engine.Pattern
	motifs int
	facts  string
}

// describeMotifs writes a table of each motif's engine and chance hits.
func (s *Search) describeMotifs(out *strings.Builder) {
	texts := s.randomTexts()
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "\nmotif\tlength\tz")
	if s.showsPaper() {
		fmt.Fprint(table, "\tfragments\tsublinear")
	}
	fmt.Fprint(table, "\tengine")
	for _, text := range texts {
		fmt.Fprint(table, "\tchance "+text.name)
	}
	rows := s.rows()
	for _, r := range rows {
		name := strconv.QuoteToGraphic(s.Panel.Motifs[r.first.Motif].Name)
		name = name[1 : len(name)-1]
		if r.motifs > 1 {
			name += fmt.Sprintf(" and %d more", r.motifs-1)
		}
		fmt.Fprintf(table, "\n%s\t%s", name, r.facts)
		for _, text := range texts {
			fmt.Fprint(table, "\t"+s.chanceHits(text, r.first))
		}
	}
	fmt.Fprintln(table)
	_ = table.Flush() // a strings.Builder cannot fail
	out.WriteString("\nchance     roughly how many hits each motif has in a Gbase of random text\n")
	if s.showsPaper() {
		out.WriteString("fragments  how the paper cuts the motif: count × length, or FAIL where it cannot\n" +
			"sublinear  whether the paper's condition for reading o(n) positions holds\n")
	}
	if slices.ContainsFunc(rows, func(r *row) bool { return strings.Contains(r.facts, " or ") }) {
		out.WriteString("engine     where several are listed, they are timed on the text and the fastest is used\n")
	}
}

func (s *Search) randomTexts() []*randomText {
	alphabet := s.Query.Alphabet
	switch {
	case s.Form != probability.Reads:
		return []*randomText{newRandomText("hits", alphabet, nil)}
	case s.Sample.Len() > 0:
		return []*randomText{newRandomText("at these qualities", alphabet, s.Sample.Qualities)}
	}
	return []*randomText{newRandomText("at Q25-40", alphabet, qualitiesFrom(25, 40)), newRandomText("at Q3-25", alphabet, qualitiesFrom(3, 25))}
}

// rows gathers sequences with the same facts and the same sizes of code. Each matrix has its own.
func (s *Search) rows() []*row {
	engines := make([]string, len(s.Query.Patterns))
	for _, g := range s.Groups() {
		engine := describeMethods(g.Methods)
		for _, i := range g.Members {
			engines[i] = engine
		}
	}
	type key struct {
		facts  string
		sizes  [5]int
		matrix int
	}
	var rows []*row
	known := make(map[key]*row)
	for i := range s.Query.Patterns {
		p := &s.Query.Patterns[i]
		if p.Minus {
			continue
		}
		k := key{facts: fmt.Sprintf("%d\t%s\t%s%s", p.Len, zOf(p), s.paperFacts(i), engines[i])}
		for _, symbol := range p.Symbols {
			k.sizes[bits.OnesCount64(s.Query.Letters(symbol))]++
		}
		if p.Symbols == nil {
			k.matrix = 1 + i
		}
		if known[k] == nil {
			known[k] = &row{first: p, facts: k.facts}
			rows = append(rows, known[k])
		}
		known[k].motifs++
	}
	return rows
}

func zOf(p *engine.Pattern) string {
	if p.Scored {
		return "-"
	}
	return fmt.Sprintf("%g", p.Z)
}

func describeMethods(methods []plan.Method) string {
	var names []string
	for _, method := range slices.Backward(methods) {
		names = append(names, string(method))
	}
	return strings.Join(names, " or ")
}

func (s *Search) paperFacts(pattern int) string {
	p := &s.Query.Patterns[pattern]
	if !s.showsPaper() {
		return ""
	}
	if p.Scored {
		return "-\t-\t"
	}
	count, length := s.Setting(pattern).Shape(s.queryOf(p.Motif), pattern)
	switch {
	case length == 0:
		return "FAIL\tno\t"
	case fragments.Sublinear(p.Z, p.Len, len(s.Query.Alphabet)):
		return fmt.Sprintf("%d × %d\tyes\t", count, length)
	}
	return fmt.Sprintf("%d × %d\tno\t", count, length)
}

func (s *Search) chanceHits(text *randomText, p *engine.Pattern) string {
	positions := 1e9 * float64(len(s.Query.Patterns)/len(s.Panel.Motifs))
	if table := s.Panel.Tables[p.Motif]; table != nil {
		switch {
		case table.Cutoff > table.Best:
			return "never a hit"
		case s.Form == probability.Letters:
			return rounded(positions * table.PValue(table.Cutoff))
		}
		return "≤ " + rounded(positions*table.PValue(table.Cutoff)) // Uncertainty lowers an expected score
	}
	return rounded(positions * text.chance(s.queryOf(p.Motif), p, s.Gaps))
}

// rounded keeps two digits.
func rounded(count float64) string {
	if count < 0.001 {
		return "< 0.001"
	}
	unit := math.Pow(10, math.Floor(math.Log10(count))-1)
	return strconv.FormatFloat(math.Round(count/unit)*unit, 'f', max(0, -int(math.Round(math.Log10(unit)))), 64)
}
