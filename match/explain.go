package match

import (
	"fmt"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/explain"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// Explain describes what a search will do: what the threshold tolerates, and each motif's
// engine and chance hits. With the engine [Fragments] it adds the paper's view.
// The wording is for people and may change. Given an empty sample of
// the text, it assumes reads, or protein if the motifs are. It may fail with [ErrAlphabet].
func (m *Matcher) Explain(sample *stream.Text) (string, error) {
	var parts []string
	if m.variants != nil {
		parts = append(parts, m.variants.explain())
	}
	if m.targets != nil {
		parts = append(parts, m.targets.explain())
	}
	for _, g := range m.groups {
		part, err := g.explain(sample)
		if err != nil {
			return "", err
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, "\n"), nil
}

func (g *group) explain(sample *stream.Text) (string, error) {
	kind := textKind{sample.Alphabet, probability.FormOf(sample)}
	if sample.Len() == 0 {
		kind = textKind{stream.DNA, probability.Reads}
		if slices.ContainsFunc(g.panel.Motifs, isProtein) {
			kind = textKind{stream.Protein, probability.Letters}
		}
	}
	request, err := g.request(kind)
	if err != nil {
		return "", err
	}
	search := explain.Search{
		Request: request, Panel: &g.panel, PValue: g.options.PValue, Sample: sample,
		MinConfidence: g.options.MinConfidence, FirstEnd: g.options.Ends.First, LastEnd: g.options.Ends.Last,
	}
	for _, site := range g.sites {
		if site != noSite {
			search.Competing, search.Sites = search.Competing+1, max(search.Sites, site+1)
		}
	}
	return search.Describe() + g.flanks.explain(), nil
}

// Missed estimates the share of the true occurrences of the panel's median sequence that reads like a chunk's
// would not give as hits, before any competition. It trusts the qualities, so it is rough. It reports
// false if it cannot tell: for text without qualities, under 10,000 bases, matrices or mismatches.
func (m *Matcher) Missed(chunk *window.Chunk) (share float64, ok bool) {
	if len(m.groups) == 0 {
		return 0, false
	}
	return slices.MaxFunc(m.groups, func(a, b *group) int { return len(a.sequences) - len(b.sequences) }).missed(chunk)
}

func (g *group) missed(chunk *window.Chunk) (share float64, ok bool) {
	var sequences []int
	for i := range g.panel.Motifs {
		if g.panel.Motifs[i].Sequence != "" {
			sequences = append(sequences, i)
		}
	}
	if len(sequences) == 0 || g.options.Mismatches > 0 {
		return 0, false
	}
	slices.SortFunc(sequences, func(a, b int) int { return len(g.sequences[a]) - len(g.sequences[b]) })
	median := sequences[len(sequences)/2]
	return explain.Missed(chunk, probability.New(stream.DNA), int(tellingLength(&g.panel.Motifs[median])), g.panel.Z[median], g.options.Gaps)
}

// isProtein reports whether a motif is neither DNA nor a slip away from it.
func isProtein(m motif.Motif) bool {
	if m.Sequence == "" {
		return m.Alphabet != stream.DNA
	}
	return alphabet.NotDNA(m.Sequence) >= 0 && strayLetter(m.Sequence) < 0
}

func (f *flanking) explain() string {
	if f == nil {
		return ""
	}
	return fmt.Sprintf("\nThose figures are for the motifs alone. A hit must also have the flanks %s,%s as far as its record reaches,\n"+
		"and with them a probability of at least 1/%g, so chance hits are fewer.\n", f.Left, f.Right, slices.Max(f.whole))
}
