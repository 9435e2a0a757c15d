package seeds

import (
	"encoding/binary"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/stream"
)

// A glance is a pattern's first and last eight letters. Without gaps, those at the end far from a seed
// turn most false seeds away, and the glances of a panel fit a cache that its patterns do not.
type glance struct {
	// An end has 0 for an IUPAC code, and else the letter in upper case.
	ends   [2]uint64
	length int32
}

const glanceLetters = 8

// glancesOf returns a glance for each of the query's patterns. That of a pattern that is not in the panel, or is too short, is empty.
func glancesOf(panel *Panel) []glance {
	glances := make([]glance, len(panel.Query.Patterns))
	for _, i := range panel.Members {
		sets := panel.Query.Patterns[i].Symbols
		if len(sets) < glanceLetters {
			continue
		}
		glances[i].length = int32(len(sets))
		for end, from := range [...]int{0, len(sets) - glanceLetters} {
			for j, set := range sets[from:][:glanceLetters] {
				if !alphabet.IsCode(set) {
					glances[i].ends[end] |= uint64(alphabet.Codes[set]) << (8 * j)
				}
			}
		}
	}
	return glances
}

// leastCost bounds from below the fine cost of a match without gaps that begins at a position of some reads.
func (g *glance) leastCost(text *stream.Text, begin, seedOffset int) int32 {
	const (
		ones, pairs = 0x0101010101010101, 0x00ff00ff00ff00ff
		// A wrong plain call has a factor of at most 10^(-Q/10)/3. These are its fine costs, rounded down.
		perWrongCall, perQuality = 1623, 340
	)
	far := affordable(g.length - glanceLetters - int32(2*seedOffset))
	at := begin + far*int(g.length-glanceLetters)
	if at < 0 || at+glanceLetters > len(text.Qualities) {
		return 0
	}
	letters, wanted := binary.LittleEndian.Uint64(text.Letters[at:]), g.ends[far]
	// Bits 1 and 2 tell the four letters apart, and bit 6 is set in all.
	differ := letters ^ wanted
	wrong := (differ>>1 | differ>>2) & (wanted >> 6) & ones &^ alphabet.NotPlain(letters)
	qualities := binary.LittleEndian.Uint64(text.Qualities[at:]) & (wrong * 0x7f)
	count, sum := int32(wrong*ones>>56), int32((qualities&pairs+qualities>>8&pairs)*0x0001000100010001>>48)
	return count*(perWrongCall-'!'*perQuality) + sum*perQuality
}
