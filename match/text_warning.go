package match

import (
	"bytes"
	"slices"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/window"
)

// WarningFor says why the search cannot do what was asked in a chunk's kind of text, or returns "".
// Competing motifs get gaps by default, and those draw a warning only if gapsAsked says that the user chose them too.
//
// It also names two targets that the reads so far have mostly fitted alike, so that neither could be found.
func (m *Matcher) WarningFor(chunk *window.Chunk, gapsAsked bool) string {
	for _, g := range m.groups {
		if warning := g.warningFor(chunk, gapsAsked); warning != "" {
			return warning
		}
	}
	return m.targets.warnOfTies(m.options.Wording)
}

func (g *group) warningFor(chunk *window.Chunk, gapsAsked bool) string {
	gapsAsked = g.options.Gaps && (gapsAsked || g.sites == nil || !g.options.AutoZ)
	switch {
	case len(chunk.Text.Qualities) > 0 && g.options.Z == 1 && slices.Contains(g.panel.Tables, nil):
		return g.options.Wording.Sprintf("%[1]v 1 asks for certainty, but no base with a quality is certain, so even perfect matches are missed; use %[1]v 2 for close to exact matches", option.Z)
	case len(chunk.Text.Qualities) > 0 && g.longest > longestMarker && slices.ContainsFunc(g.panel.Motifs, isLongSequence):
		return g.options.Wording.Sprintf("a motif of %d bases hits only a read that holds all of it with hardly an error; to find the reads of a gene or a genome, give it with %v, and without %v or %v",
			g.longest, option.Target, option.Z, option.Mismatches)
	case gapsAsked && len(chunk.Text.Letters) > 0 && len(bytes.TrimLeft(chunk.Text.Qualities, "~")) == 0:
		return g.options.Wording.Sprintf("%v allows gaps only beside uncertain bases, and this text has no qualities, or only Q93, so none will be found except at an N; %v allows substitutions",
			option.Gaps, option.Mismatches)
	}
	return ""
}

// longestMarker is the length past which a sequence is more likely a gene or a genome.
const longestMarker = 200

func isLongSequence(m motif.Motif) bool { return len(m.Sequence) > longestMarker }
