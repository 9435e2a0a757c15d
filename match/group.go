package match

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/motifwatch/motifwatch/match/internal/encode"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/flank"
	"github.com/motifwatch/motifwatch/match/internal/gapped"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/plan"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
)

// A group is some of a panel's motifs, searched with one set of options. It is safe for concurrent use.
type group struct {
	options Options
	panel   encode.Panel
	// sequences holds each motif's [Hit.Pattern].
	sequences []string
	// sites holds the site at which each motif competes, or is nil if none does.
	sites []int
	// copies maps each motif whose hits go to an identical one to that one.
	copies map[int]int
	// flanks is nil unless some motif has them.
	flanks *flanking
	ties   ties
	// longest is the length of the longest motif, and reach that of the longest alignment, or 0 without gaps.
	longest, reach int
	level          kernel.Level
	// owner decides which piece of a record reports a hit. It covers the context of the other groups too.
	owner engine.Context

	mutex sync.Mutex
	plans map[textKind]*prepared

	workspaces    sync.Pool
	positionsRead atomic.Int64
}

// A textKind is what a plan depends on, besides the panel.
type textKind struct {
	alphabet stream.Alphabet
	form     probability.Form
}

// prepared is a panel made ready for one kind of text.
type prepared struct {
	request *plan.Request
	filter  engine.Filter
	flanks  flank.Pair
}

// maxPlans bounds the cache, since each matrix text may bring an alphabet of its own.
const maxPlans = 16

// newGroup keeps its motifs. Indexes are built by the first search.
func newGroup(motifs []motif.Motif, options Options) (*group, error) {
	sites := sitesOf(motifs, options.Best)
	options, err := options.withDefaults(sites != nil)
	if err != nil {
		return nil, err
	}
	if err := checkMotifs(motifs, &options); err != nil {
		return nil, err
	}
	tables, err := scoreTables(motifs, &options)
	if err != nil {
		return nil, err
	}
	z := thresholds(motifs, sites, &options)
	flanks := newFlanking(motifs, sites, z, &options)
	if flanks != nil {
		z = flanks.searched
	}
	g := &group{
		options: options,
		panel: encode.Panel{
			Motifs: motifs, Tables: tables, Z: z,
			ForwardOnly: options.ForwardOnly, WeightedCodes: options.WeightedCodes,
		},
		sequences: make([]string, len(motifs)),
		sites:     sites,
		copies:    copiesAmong(motifs, sites, &options),
		flanks:    flanks,
		level:     kernel.Best(),
		plans:     make(map[textKind]*prepared),
	}
	g.workspaces.New = func() any { return new(workspace) }
	for i := range motifs {
		g.longest = max(g.longest, motifs[i].Len())
		if options.Gaps {
			g.reach = max(g.reach, gapped.Reach(motifs[i].Len(), g.panel.Z[i]))
		}
		g.sequences[i] = sequenceOf(&motifs[i])
	}
	return g, nil
}

func sequenceOf(m *motif.Motif) string {
	if m.Sequence != "" {
		return m.Sequence
	}
	likeliest := make([]byte, len(m.Counts))
	for j, column := range m.Counts {
		likeliest[j] = m.Alphabet[slices.Index(column, slices.Max(column))]
		if slices.Max(column) == 0 && m.Alphabet == stream.DNA {
			likeliest[j] = 'N'
		}
	}
	return string(likeliest)
}

// context returns the text around a hit's end that decides it.
func (g *group) context() engine.Context {
	if total := g.options.Ends.total(); total > 0 {
		return engine.Context{After: total + g.flanks.margin()}
	}
	own := engine.Context{Before: g.longest - 1}
	if g.options.Gaps {
		own = gapped.Context(g.reach)
	}
	// Each rival needs its own context.
	margin := g.rivalRange() + g.flanks.margin()
	return engine.Context{Before: own.Before + margin, After: own.After + margin}
}

// planFor returns the panel made ready for a kind of text.
func (g *group) planFor(kind textKind) (*prepared, error) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if ready, ok := g.plans[kind]; ok {
		return ready, nil
	}
	request, err := g.request(kind)
	if err != nil {
		return nil, err
	}
	flanks, err := g.flanks.encode(request.Query.Model)
	if err != nil {
		return nil, err
	}
	if len(g.plans) == maxPlans {
		clear(g.plans)
	}
	g.plans[kind] = &prepared{request, request.Filter(), flanks}
	return g.plans[kind], nil
}

func (g *group) request(kind textKind) (*plan.Request, error) {
	query := &engine.Query{Model: probability.New(kind.alphabet), Z: slices.Max(g.panel.Z), Mismatches: g.options.Mismatches}
	var err error
	if query.Patterns, err = g.panel.Patterns(query.Model); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrAlphabet, err)
	}
	return &plan.Request{Query: query, Form: kind.form, Level: g.level, Method: plan.Method(g.options.Engine), Gaps: g.options.Gaps}, nil
}
