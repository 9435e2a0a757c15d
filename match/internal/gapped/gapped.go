// Package gapped finds sequences through insertions and deletions.
//
// An alignment starts and ends with a motif letter on a base. With u = 1 - the top probability
// of a base, a base that the motif lacks has the factor u/(σ-1), and a motif letter missing
// between two bases has that of the less certain one. A filter marks where an alignment
// may end, and an exact dynamic program decides.
//
// One place gives one hit, by three rules for each pattern:
//
//  1. Of the alignments with one end, keep the best.
//  2. Of those left with one start, keep the best.
//  3. Of those left, report each that no better one overlaps.
//
// Better means more probable, then ending earlier. Rule 2 keeps a hit's own weaker alignments from
// knocking out a weaker neighbour.
//
// No alignment is longer than its [Reach] L. To judge one that ends at e, rule 3 needs the
// alignments that end after e-L and so start after e-2L, rule 2 needs all that share such a start
// and so end before e+L, and rule 1 needs the L positions before each of those ends. So a hit
// depends on the text from e-3L to e+L, and on nothing else.
package gapped

import (
	"math"

	"github.com/motifwatch/motifwatch/match/internal/engine"
)

// MaxLength is the longest pattern. It bounds the table that an alignment is traced back through.
const MaxLength = 2000

// Reach returns the most positions that an alignment of a pattern can cover.
// Whatever the alphabet, an inserted base has a factor of at most 1/2.
func Reach(length int, z float64) int {
	return length + int(math.Log2(z)+1e-6)
}

// Context returns how far before and after a hit's end the text can bear on it.
func Context(reach int) engine.Context {
	return engine.Context{Before: 3 * reach, After: reach}
}
