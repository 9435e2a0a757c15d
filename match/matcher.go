package match

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/motifwatch/motifwatch/match/internal/encode"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/gapped"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/plan"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// A Matcher searches chunks for a panel of motifs. It is safe for concurrent use.
type Matcher struct {
	options Options
	panel   encode.Panel
	// sequences holds each motif's [Hit.Pattern].
	sequences []string
	// sites holds the site at which each motif competes, or is nil if none does.
	sites []int
	// longest is the length of the longest motif, and reach that of the longest alignment, or 0 without gaps.
	longest, reach int
	level          kernel.Level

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
}

// maxPlans bounds the cache, since each matrix text may bring an alphabet of its own.
const maxPlans = 16

// Compile checks motifs and options and returns their Matcher. Names must differ. It keeps
// the motifs' counts, which must not change afterwards. Indexes are built by the first search.
func Compile(motifs []motif.Motif, options Options) (*Matcher, error) {
	sites := sitesOf(motifs, options.Best)
	options, err := options.withDefaults(sites != nil)
	if err != nil {
		return nil, err
	}
	if err := checkPanel(motifs, &options); err != nil {
		return nil, err
	}
	tables, err := scoreTables(motifs, &options)
	if err != nil {
		return nil, err
	}
	m := &Matcher{
		options: options,
		panel: encode.Panel{
			Motifs: slices.Clone(motifs), Tables: tables, Z: thresholds(motifs, sites, &options),
			ForwardOnly: options.ForwardOnly, WeightedCodes: options.WeightedCodes,
		},
		sequences: make([]string, len(motifs)),
		sites:     sites,
		level:     kernel.Best(),
		plans:     make(map[textKind]*prepared),
	}
	m.workspaces.New = func() any { return new(workspace) }
	for i := range motifs {
		m.longest = max(m.longest, motifs[i].Len())
		if options.Gaps {
			m.reach = max(m.reach, gapped.Reach(motifs[i].Len(), m.panel.Z[i]))
		}
		m.sequences[i] = sequenceOf(&motifs[i])
	}
	return m, nil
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

// Overlap returns how many positions each piece of a record must repeat from before it:
// one less than the longest motif, or more with gaps, competition or [Ends].
func (m *Matcher) Overlap() int {
	return m.context().Overlap()
}

// context returns the text around a hit's end that decides it.
func (m *Matcher) context() engine.Context {
	if total := m.options.Ends.total(); total > 0 {
		return engine.Context{After: total}
	}
	own := engine.Context{Before: m.longest - 1}
	if m.options.Gaps {
		own = gapped.Context(m.reach)
	}
	// Each rival needs its own context.
	return engine.Context{Before: own.Before + m.rivalRange(), After: own.After + m.rivalRange()}
}

// Motifs returns the panel, in order. The caller must not change it.
func (m *Matcher) Motifs() []motif.Motif {
	return m.panel.Motifs
}

// ByPValue reports whether the panel's i-th motif has hits with a score and a p-value in place of a probability.
func (m *Matcher) ByPValue(i int) bool {
	return m.panel.Tables[i] != nil
}

// ChunkSize returns a good [window.Options.Size]. It is smaller for a large panel of matrices,
// whose many hits in a full chunk would keep the other workers waiting for their turn at the sink.
func (m *Matcher) ChunkSize() int {
	const matricesPerFullChunk, smallest = 128, 16 << 10
	matrices := 0
	for i := range m.panel.Motifs {
		if len(m.panel.Motifs[i].Counts) > 0 {
			matrices++
		}
	}
	return max(window.DefaultSize*matricesPerFullChunk/max(matrices, matricesPerFullChunk), smallest)
}

// PositionsRead returns how many positions the method of Barton, Liu and Pissis has looked
// at so far while filtering, repeats included. Other filters do not count.
func (m *Matcher) PositionsRead() int64 {
	return m.positionsRead.Load()
}

// planFor returns the panel made ready for a kind of text.
func (m *Matcher) planFor(kind textKind) (*prepared, error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if ready, ok := m.plans[kind]; ok {
		return ready, nil
	}
	request, err := m.request(kind)
	if err != nil {
		return nil, err
	}
	if len(m.plans) == maxPlans {
		clear(m.plans)
	}
	m.plans[kind] = &prepared{request, request.Filter()}
	return m.plans[kind], nil
}

func (m *Matcher) request(kind textKind) (*plan.Request, error) {
	query := &engine.Query{Model: probability.New(kind.alphabet), Z: slices.Max(m.panel.Z), Mismatches: m.options.Mismatches}
	var err error
	if query.Patterns, err = m.panel.Patterns(query.Model); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrAlphabet, err)
	}
	return &plan.Request{Query: query, Form: kind.form, Level: m.level, Method: plan.Method(m.options.Engine), Gaps: m.options.Gaps}, nil
}
