package match

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"strings"
)

// Fingerprint identifies the hits that a Matcher gives, and their order: the motifs, in
// order, and the options that bear on them. The engine does not count, nor do the
// targets of motifs other than loci, which only label hits. Streams store it,
// so it stays the same from one release to the next.
func (m *Matcher) Fingerprint() string { return m.fingerprint() }

func (m *Matcher) computeFingerprint() string {
	return digest(func(w io.Writer) {
		for _, g := range m.groups {
			g.identify(w)
		}
		if v := m.variants; v != nil {
			fmt.Fprintf(w, "variants 1 %b %b %t\n", v.minIdentity, v.minConfidence, m.forwardOnly)
			v.source.Identify(w)
		}
		if t := m.targets; t != nil {
			fmt.Fprintf(w, "loci 1 %b %b %t\n", t.rules.MinIdentity, t.rules.MinConfidence, m.forwardOnly)
			for _, i := range t.motifs {
				fmt.Fprintf(w, "%q %q %d\n", m.motifs[i].Name, m.motifs[i].Target, len(m.motifs[i].Sequence))
			}
			_, _ = w.Write(t.index.Text) // A hash takes all that it is given.
		}
	})
}

// UngroupedFingerprint is the fingerprint that a panel of motifs had while alleles shared their thresholds and ends
// with all other motifs. A stream that was stored under it is of the same panel. It is empty if reads are placed.
func (m *Matcher) UngroupedFingerprint() string {
	if m.layout != nil {
		return ""
	}
	g, err := newGroup(m.motifs, m.options)
	if err != nil {
		return ""
	}
	return digest(g.identify)
}

func digest(write func(io.Writer)) string {
	hash := sha256.New()
	buffered := bufio.NewWriter(hash)
	write(buffered)
	_ = buffered.Flush() // A hash takes all that it is given.
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

func (g *group) identify(w io.Writer) {
	o := &g.options
	fmt.Fprintf(w, "1 %d %t %t %t\n", o.Mismatches, o.Gaps, o.ForwardOnly, o.WeightedCodes)
	for i := range g.panel.Motifs {
		source := &g.panel.Motifs[i]
		fmt.Fprintf(w, "%q %q %q %b ", source.Name, strings.ToUpper(source.Sequence), source.Alphabet, source.Counts)
		if o.byPValue(source) {
			fmt.Fprintf(w, "p %b %b %b\n", o.PValue, o.Pseudocount, background(o, source))
		} else {
			fmt.Fprintf(w, "z %b\n", g.panel.Z[i])
		}
		// What follows is written only where it is used, so that other panels keep their fingerprints.
		if g.competes(i) {
			fmt.Fprintf(w, "site %q %b\n", source.Site, max(o.MinConfidence, 0))
		}
		if g.flanks.has(i) {
			fmt.Fprintf(w, "flanks %q %q %b\n", strings.ToUpper(o.Flanks.Left), strings.ToUpper(o.Flanks.Right), g.flanks.whole[i])
		}
	}
	if o.Ends.total() > 0 {
		fmt.Fprintf(w, "ends %d %d\n", o.Ends.First, o.Ends.Last)
	}
}
