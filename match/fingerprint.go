package match

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
)

// Fingerprint identifies the hits that a Matcher gives, and their order: the motifs, in
// order, and the options that bear on them. The engine does not count, nor do
// targets, which only label hits. Streams store it,
// so it stays the same from one release to the next.
func (m *Matcher) Fingerprint() string {
	o, hash := &m.options, sha256.New()
	fmt.Fprintf(hash, "1 %d %t %t %t\n", o.Mismatches, o.Gaps, o.ForwardOnly, o.WeightedCodes)
	for i := range m.panel.Motifs {
		source := &m.panel.Motifs[i]
		fmt.Fprintf(hash, "%q %q %q %b ", source.Name, strings.ToUpper(source.Sequence), source.Alphabet, source.Counts)
		if o.byPValue(source) {
			fmt.Fprintf(hash, "p %b %b %b\n", o.PValue, o.Pseudocount, background(o, source))
		} else {
			fmt.Fprintf(hash, "z %b\n", m.panel.Z[i])
		}
		// What follows is written only where it is used, so that other panels keep their fingerprints.
		if m.Competes(i) {
			fmt.Fprintf(hash, "site %q %b\n", source.Site, max(o.MinConfidence, 0))
		}
	}
	if o.Ends.total() > 0 {
		fmt.Fprintf(hash, "ends %d %d\n", o.Ends.First, o.Ends.Last)
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}
