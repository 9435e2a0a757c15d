package match

import (
	"slices"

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
	kind := textKind{sample.Alphabet, probability.FormOf(sample)}
	if sample.Len() == 0 {
		kind = textKind{stream.DNA, probability.Reads}
		if slices.ContainsFunc(m.panel.Motifs, isProtein) {
			kind = textKind{stream.Protein, probability.Letters}
		}
	}
	request, err := m.request(kind)
	if err != nil {
		return "", err
	}
	search := explain.Search{
		Request: request, Panel: &m.panel, PValue: m.options.PValue, Sample: sample,
		MinConfidence: m.options.MinConfidence, FirstEnd: m.options.Ends.First, LastEnd: m.options.Ends.Last,
	}
	for _, site := range m.sites {
		if site != noSite {
			search.Competing, search.Sites = search.Competing+1, max(search.Sites, site+1)
		}
	}
	return search.Describe(), nil
}

// Missed estimates the share of the true occurrences of the panel's median sequence that reads like a chunk's
// would not give as hits, before any competition. It trusts the qualities, so it is rough. It reports
// false if it cannot tell: for text without qualities, under 10,000 bases, matrices or mismatches.
func (m *Matcher) Missed(chunk *window.Chunk) (share float64, ok bool) {
	var sequences []int
	for i := range m.panel.Motifs {
		if m.panel.Motifs[i].Sequence != "" {
			sequences = append(sequences, i)
		}
	}
	if len(sequences) == 0 || m.options.Mismatches > 0 {
		return 0, false
	}
	slices.SortFunc(sequences, func(a, b int) int { return len(m.sequences[a]) - len(m.sequences[b]) })
	median := sequences[len(sequences)/2]
	return explain.Missed(chunk, probability.New(stream.DNA), int(tellingLength(&m.panel.Motifs[median])), m.panel.Z[median], m.options.Gaps)
}

// isProtein reports whether a motif is neither DNA nor a slip away from it.
func isProtein(m motif.Motif) bool {
	if m.Sequence == "" {
		return m.Alphabet != stream.DNA
	}
	return alphabet.NotDNA(m.Sequence) >= 0 && strayLetter(m.Sequence) < 0
}
