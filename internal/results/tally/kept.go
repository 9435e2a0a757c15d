package tally

import "github.com/motifwatch/motifwatch/match"

// Kept says which hits are printed or stored. It changes no count. The zero value keeps all.
type Kept string

// KeepFindings leaves out the hits of reference alleles.
const (
	KeepAll      Kept = "all"
	KeepFindings Kept = "findings"
	KeepNone     Kept = "none"
)

// Has reports whether a hit is kept.
func (k Kept) Has(hit *match.Hit) bool {
	return k != KeepNone && (k != KeepFindings || !IsReference(hit.Motif, hit.Site))
}
