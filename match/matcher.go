package match

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/gapped"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/panel"
	"github.com/motifwatch/motifwatch/match/internal/plan"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// A Matcher searches chunks for a panel of motifs. It is safe for concurrent use.
type Matcher struct {
	options Options
	panel   panel.Panel
	// sequences holds each motif's [Hit.Pattern].
	sequences []string
	longest   int
	level     kernel.Level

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
	options, err := options.withDefaults()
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
		panel: panel.Panel{
			Motifs: slices.Clone(motifs), Tables: tables,
			ForwardOnly: options.ForwardOnly, WeightedCodes: options.WeightedCodes,
		},
		sequences: make([]string, len(motifs)),
		level:     kernel.Best(),
		plans:     make(map[textKind]*prepared),
	}
	m.workspaces.New = func() any { return new(workspace) }
	for i := range motifs {
		m.longest = max(m.longest, motifs[i].Len())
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
	}
	return string(likeliest)
}

// Overlap returns how many positions each piece of a record must repeat from before it:
// one less than the longest motif, or more with gaps.
func (m *Matcher) Overlap() int {
	return m.context().Overlap()
}

func (m *Matcher) context() engine.Context {
	if m.options.Gaps {
		return gapped.Context(m.reach())
	}
	return engine.Context{Before: m.longest - 1}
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

// Warnings describes motifs that are valid but will probably not do what was meant.
func (m *Matcher) Warnings() []string {
	var warnings, unreachable []string
	for i, table := range m.panel.Tables {
		source := &m.panel.Motifs[i]
		if table != nil && table.Cutoff > table.Best {
			unreachable = append(unreachable, fmt.Sprintf("%s (%.2g at best)", source.Name, table.BestPValue))
		}
		if j := strayLetter(source.Sequence); j >= 0 && len(warnings) == 0 {
			warnings = append(warnings, fmt.Sprintf("motif %q looks like DNA, but %q at position %d is no IUPAC code, so DNA cannot be searched for it",
				source.Name, source.Sequence[j], j+1))
		}
	}
	if len(unreachable) > 0 {
		warnings = append(warnings, fmt.Sprintf("too short ever to reach the p-value %g, so never a hit: %s; raise the p-value or use z",
			m.options.PValue, firstFew(unreachable)))
	}
	return warnings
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
	query := &engine.Query{Model: probability.New(kind.alphabet), Z: m.options.Z, Mismatches: m.options.Mismatches}
	var err error
	if query.Patterns, err = m.panel.Patterns(query.Model); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrAlphabet, err)
	}
	return &plan.Request{Query: query, Form: kind.form, Level: m.level, Method: plan.Method(m.options.Engine), Reach: m.reach()}, nil
}

// reach returns the most positions that a gapped hit can cover, or 0 without gaps.
func (m *Matcher) reach() int {
	if !m.options.Gaps {
		return 0
	}
	return gapped.Reach(m.longest, m.options.Z)
}

// firstFew lists the first items and counts the rest.
func firstFew(items []string) string {
	const few = 5
	if len(items) <= few {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:few], ", "), len(items)-few)
}
