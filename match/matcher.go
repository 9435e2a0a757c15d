package match

import (
	"slices"
	"sync"

	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/window"
)

// A Matcher searches chunks for a panel of motifs, loci and variants. It is safe for concurrent use.
type Matcher struct {
	// options are as they were given.
	options Options
	motifs  []motif.Motif
	// groups have the motifs that are searched for.
	groups []*group
	// placing has those that reads are placed on.
	placing
	// places returns each motif's place by its name. Only hits that tie in all else need it.
	places      func() map[string]int
	fingerprint func() string
}

// A Catalogue is a list of variants with the reference around them. Package variant loads one.
type Catalogue catalogue.Sealed

// A Layout describes the variants and loci of a panel to the counts of the motifwatch command.
type Layout calls.Layout

// Compile checks motifs and options and returns their Matcher. Names must differ. It keeps
// the motifs' counts, which must not change afterwards. Indexes of motifs are built by the first search.
func Compile(motifs []motif.Motif, options Options) (*Matcher, error) {
	return CompileWith(nil, motifs, options)
}

// CompileWith is [Compile] for a panel that starts with the alleles of a catalogue. Reads are placed on
// its reference, and get a hit for the allele that they have at each site. Either part may be nil.
func CompileWith(variants *Catalogue, motifs []motif.Motif, options Options) (*Matcher, error) {
	checked, err := options.withDefaults(false)
	if err != nil {
		return nil, err
	}
	m := &Matcher{options: options}
	if variants != nil {
		m.variants, err = newVariants(catalogue.Open((*catalogue.Sealed)(variants)), &checked)
		if err != nil {
			return nil, err
		}
	}
	m.motifs = append(m.variants.motifs(len(motifs)), motifs...)
	if err := checkPanel(m.motifs, m.variants.alleles()); err != nil {
		return nil, err
	}
	m.fingerprint = sync.OnceValue(m.computeFingerprint)
	m.places = sync.OnceValue(func() map[string]int {
		places := make(map[string]int, len(m.motifs))
		for i := range m.motifs {
			places[m.motifs[i].Name] = i
		}
		return places
	})
	if err := m.formGroups(); err != nil {
		return nil, err
	}
	if err := m.prepare(m.motifs, &checked); err != nil {
		return nil, err
	}
	for _, g := range m.groups {
		g.owner = m.sharedContext()
	}
	return m, nil
}

// Overlap returns how many positions each piece of a record must repeat from before it:
// one less than the longest motif, or more with gaps, competition, [Flanks], [Ends] or placing.
func (m *Matcher) Overlap() int {
	return m.context().Overlap()
}

// context returns the most that any part of the search needs: of overlap, and of knowing where a record ends.
func (m *Matcher) context() engine.Context {
	shared := m.sharedContext()
	overlap, after := shared.Overlap(), shared.After
	for _, g := range m.groups {
		overlap, after = max(overlap, g.context().Overlap()), max(after, g.context().After)
	}
	return engine.Context{Before: overlap - after, After: after}
}

// sharedContext is what all parts that search whole records go by, in deciding which piece of a record reports a hit.
// If each went by its own, a later piece could report a hit that ends before one of an earlier piece.
func (m *Matcher) sharedContext() (shared engine.Context) {
	if m.layout != nil {
		shared = engine.Context{Before: windowOverlap / 2, After: windowOverlap / 2}
	}
	for _, g := range m.groups {
		if g.options.Ends.total() == 0 {
			own := g.context()
			shared = engine.Context{Before: max(shared.Before, own.Before), After: max(shared.After, own.After)}
		}
	}
	return shared
}

// Window returns how best to cut records for this panel. A read is placed whole, so
// with other options, those placements may differ that lie near a cut.
func (m *Matcher) Window() window.Options {
	return window.Options{Size: m.ChunkSize(), Overlap: m.Overlap(), WholeRecords: m.layout != nil}
}

// Motifs returns the panel, in order. The caller must not change it.
func (m *Matcher) Motifs() []motif.Motif {
	return m.motifs
}

// Placed reports whether the panel's i-th motif is a locus or a catalogue's allele, whose hits come from placing reads.
func (m *Matcher) Placed(i int) bool {
	return i < m.variants.alleles() || m.motifs[i].Locus
}

// Layout returns nil if nothing in the panel is placed.
func (m *Matcher) Layout() *Layout {
	return (*Layout)(m.layout)
}

// Loci returns the sequences that reads are placed on: the reference around a catalogue's records, and then the targets.
func (m *Matcher) Loci() (loci []string) {
	if m.variants != nil {
		for _, locus := range m.variants.source.Loci {
			loci = append(loci, locus.Bases)
		}
	}
	for i := range m.motifs {
		if m.motifs[i].Locus {
			loci = append(loci, m.motifs[i].Sequence)
		}
	}
	return loci
}

// WithoutReference returns the same Matcher, but without hits for the reference alleles of its catalogue. A dense catalogue has hundreds for each read.
func (m *Matcher) WithoutReference() *Matcher {
	other := *m
	other.skipsReference = true
	return &other
}

// SkipsReference reports whether the Matcher came from [Matcher.WithoutReference].
func (m *Matcher) SkipsReference() bool { return m.skipsReference }

// Competes reports whether the panel's i-th motif competes, so that its hits have a confidence and a site.
func (m *Matcher) Competes(i int) bool {
	return !m.motifs[i].Locus && (m.options.Best || m.motifs[i].Allele)
}

// ByPValue reports whether the panel's i-th motif has hits with a score and a p-value in place of a probability.
func (m *Matcher) ByPValue(i int) bool {
	return len(m.motifs[i].Counts) > 0 && slices.ContainsFunc(m.groups, func(g *group) bool { return g.options.PValue > 0 })
}

// ChunkSize returns a good [window.Options.Size]. It is smaller for a large panel of matrices,
// whose many hits in a full chunk would keep the other workers waiting for their turn at the sink.
func (m *Matcher) ChunkSize() int {
	const matricesPerFullChunk, smallest = 128, 16 << 10
	matrices := 0
	for i := range m.motifs {
		if len(m.motifs[i].Counts) > 0 {
			matrices++
		}
	}
	return max(window.DefaultSize*matricesPerFullChunk/max(matrices, matricesPerFullChunk), smallest)
}

// PositionsRead returns how many positions the method of Barton, Liu and Pissis has looked
// at so far while filtering, repeats included. Other filters do not count.
func (m *Matcher) PositionsRead() (positions int64) {
	for _, g := range m.groups {
		positions += g.positionsRead.Load()
	}
	return positions
}
