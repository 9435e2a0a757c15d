// Package plan chooses the filters for each pattern.
package plan

import (
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/fragments"
	"github.com/motifwatch/motifwatch/match/internal/gapped"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/kmers"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/match/internal/vector"
)

// A Method is one filter.
type Method string

// The methods, and Auto to leave the choice to the planner.
const (
	Auto      Method = "auto"
	Naive     Method = "naive"
	Vector    Method = "vector"
	Fragments Method = "fragments"
	Seeds     Method = "seed index"
	Kmers     Method = "k-mer index"
)

// A Request says what to plan for.
type Request struct {
	Query *engine.Query
	Form  probability.Form
	Level kernel.Level
	// Method is used wherever it applies, and the planner chooses elsewhere.
	Method Method
	Gaps   bool

	// calls is built once for all the filters that need it.
	calls func() *costs.Calls
}

// A Group is some patterns and the methods that search for them, which race if they are several.
type Group struct {
	Members []int
	Methods []Method

	// tier is the request with a z that suits these patterns.
	tier  *Request
	shape kmers.Shape
}

// Groups returns the plan, with each pattern in one group.
func (r *Request) Groups() (groups []Group) {
	calls := sync.OnceValue(func() *costs.Calls { return costs.NewCalls(r.Query.Model, r.Form) })
	byZ := make(map[float64][]int)
	for i := range r.Query.Patterns {
		z := r.Query.Patterns[i].Z
		byZ[z] = append(byZ[z], i)
	}
	// Patterns of nearly the same z share their filters, which then go by the greatest.
	const nearly = 1.25
	for zs := slices.Sorted(maps.Keys(byZ)); len(zs) > 0; {
		tier, query := *r, *r.Query
		var members []int
		for limit := math.Pow(zs[0], nearly); len(zs) > 0 && zs[0] <= limit; zs = zs[1:] {
			members, query.Z = append(members, byZ[zs[0]]...), zs[0]
		}
		tier.Query, tier.calls = &query, calls
		for _, g := range tier.groupsOf(members) {
			g.tier = &tier
			groups = append(groups, g)
		}
	}
	return groups
}

func (r *Request) groupsOf(all []int) []Group {
	switch r.Method {
	case Naive:
		return []Group{{Members: all, Methods: []Method{Naive}}}
	case Vector:
		return []Group{{Members: all, Methods: []Method{Vector}}}
	}
	var groups []Group
	add := func(members []int, methods ...Method) {
		if len(members) > 0 {
			groups = append(groups, Group{Members: members, Methods: methods})
		}
	}
	if r.Gaps {
		groups, all = r.seedGroups(all)
		add(all, Vector)
		return groups
	}
	if r.Method == Fragments {
		var applies []int
		applies, all = r.withFragmentsOf(1, all)
		add(applies, Fragments)
	}
	// At a larger z, a k-mer of a noisy read has too many neighbours unless fragments share the budget.
	const mostForKmers = 500
	index := r.kmerGroups
	if r.Method == Seeds || r.Method != Kmers && r.Form == probability.Reads && r.Query.Z > mostForKmers {
		index = r.seedGroups
	}
	indexed, rest := index(all)
	groups = append(groups, indexed...)
	// Where there is no index, fragments skip far enough to be worth a race from about this length.
	worthwhile := 2
	if r.Query.DNA && r.Form != probability.Rows {
		worthwhile = 24
	}
	long, short := r.withFragmentsOf(worthwhile, rest)
	add(long, Vector, Fragments)
	add(short, Vector)
	return groups
}

// Setting returns the most favourable setting in which the paper's method meets a pattern.
func (r *Request) Setting(pattern int) fragments.Setting {
	return fragments.Setting{Form: r.Form, Certain: r.Form == probability.Letters && r.Query.Patterns[pattern].Symbols == nil}
}

// withFragmentsOf parts the patterns whose fragments have at least some length from the rest.
func (r *Request) withFragmentsOf(length int, members []int) (long, rest []int) {
	for _, i := range members {
		if r.Setting(i).Reaches(r.Query, i, length) {
			long = append(long, i)
		} else {
			rest = append(rest, i)
		}
	}
	return long, rest
}

// Filter returns the filter that carries out the plan.
func (r *Request) Filter() engine.Filter {
	var filters engine.Filters
	for _, g := range r.Groups() {
		if len(g.Methods) == 1 {
			filters = append(filters, g.tier.build(&g, g.Methods[0]))
			continue
		}
		var contenders []func() engine.Filter
		for _, method := range g.Methods {
			contenders = append(contenders, func() engine.Filter { return g.tier.build(&g, method) })
		}
		filters = append(filters, newRace(contenders, g.tier.vectorCost(g.Members)))
	}
	return filters
}

// vectorCost estimates the nanoseconds that the vector filter takes for a position.
func (r *Request) vectorCost(members []int) float64 {
	if r.Gaps {
		return gapped.VectorCost(r.Query, members, r.Level)
	}
	// A larger z keeps a group of positions alive for more letters.
	return vector.Cost(r.Level, len(members)) * max(1, 0.6+r.Query.Budget()/12)
}

func (r *Request) build(g *Group, method Method) engine.Filter {
	switch {
	case r.Gaps && method == Naive:
		return gapped.Unfiltered(r.Query, g.Members)
	case method == Seeds:
		return r.buildSeeds(g.Members)
	case r.Gaps:
		return gapped.ByVector(r.Query, g.Members, r.calls(), r.Level)
	case method == Naive:
		return naive(g.Members)
	case method == Kmers:
		return kmers.New(r.Query, g.Members, g.shape)
	case method == Fragments:
		return r.buildFragments(g.Members)
	}
	return vector.New(r.Query, g.Members, r.Form, r.Level)
}

// buildFragments keeps WPM, which needs a certain text, away from the IUPAC codes of FASTA.
func (r *Request) buildFragments(members []int) engine.Filter {
	var wtm, wpm []int
	for _, i := range members {
		if r.Query.DNA && r.Setting(i).Certain {
			wpm = append(wpm, i)
		} else {
			wtm = append(wtm, i)
		}
	}
	filter := fragments.New(r.Query, wtm, fragments.Setting{Form: r.Form})
	if len(wpm) == 0 {
		return filter
	}
	return engine.Filters{filter, engine.ByCertainty(r.Query, wpm,
		fragments.New(r.Query, wpm, fragments.Setting{Form: r.Form, Certain: true}),
		sync.OnceValue(func() engine.Filter { return vector.New(r.Query, wpm, r.Form, r.Level) }))}
}
