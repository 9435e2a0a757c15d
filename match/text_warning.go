package match

import (
	"bytes"
	"slices"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/window"
)

// WarningFor says why the search cannot do what was asked in a chunk's kind of text, or returns "".
// Competing motifs get gaps by default, and those draw a warning only if gapsAsked says that the user chose them too.
func (m *Matcher) WarningFor(chunk *window.Chunk, gapsAsked bool) string {
	gapsAsked = m.options.Gaps && (gapsAsked || m.sites == nil || !m.options.AutoZ)
	switch {
	case len(chunk.Text.Qualities) > 0 && m.options.Z == 1 && slices.Contains(m.panel.Tables, nil):
		return m.options.Wording.Sprintf("%[1]v 1 asks for certainty, but no base with a quality is certain, so even perfect matches are missed; use %[1]v 2 for close to exact matches", option.Z)
	case gapsAsked && len(chunk.Text.Letters) > 0 && len(bytes.TrimLeft(chunk.Text.Qualities, "~")) == 0:
		return m.options.Wording.Sprintf("%v allows gaps only beside uncertain bases, and this text has no qualities, or only Q93, so none will be found except at an N; %v allows substitutions",
			option.Gaps, option.Mismatches)
	}
	return ""
}
