package match

import (
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/explain"
	"github.com/motifwatch/motifwatch/match/internal/panel"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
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
	search := explain.Search{Request: request, Panel: &m.panel, PValue: m.options.PValue, Sample: sample}
	return search.Describe(), nil
}

// isProtein reports whether a motif is neither DNA nor a slip away from it.
func isProtein(m motif.Motif) bool {
	if m.Sequence == "" {
		return m.Alphabet != stream.DNA
	}
	return panel.NotDNA(m.Sequence) >= 0 && strayLetter(m.Sequence) < 0
}
