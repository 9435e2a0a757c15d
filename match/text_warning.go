package match

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/window"
)

// WarningFor says why the search cannot do what was asked in a chunk's kind of text, or returns "".
// Competing motifs get gaps by default, and those draw a warning only if gapsAsked says that the user chose them too.
//
// It also says what the reads so far have shown: motifs or targets that they fit alike, and flanks that they lack.
func (m *Matcher) WarningFor(chunk *window.Chunk, gapsAsked bool) string {
	var ofText string
	var ofReads []string
	for _, g := range m.groups {
		ofText = cmp.Or(ofText, g.warningFor(chunk, gapsAsked))
		ofReads = append(ofReads, g.warnOfTies(), g.warnOfWrongFlanks())
	}
	all := slices.Concat([]string{ofText}, ofReads, []string{cmp.Or(m.targets.warnOfTies(m.options.Wording), m.variants.warnOfDistance(m.options.Wording))})
	return strings.Join(slices.DeleteFunc(all, func(warning string) bool { return warning == "" }), "; also, ")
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

// warnOfWrongFlanks speaks up if the reads so far have had the motifs, but hardly ever between the flanks.
func (g *group) warnOfWrongFlanks() string {
	const least, timesTheKept = 20, 10
	f := g.flanks
	if f == nil || f.lost.Load() < max(least, timesTheKept*f.kept.Load()) {
		return ""
	}
	return g.options.Wording.Sprintf("the reads hold the motifs, but hardly ever between the flanks %s,%s, so they do not count; "+
		"%v takes the bases just before a motif and just after it, in the motif's own direction", f.Left, f.Right, option.Flanks)
}
