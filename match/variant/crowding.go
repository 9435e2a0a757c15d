package variant

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/motifwatch/motifwatch/internal/service/option"
)

// mostCodes is how many letters of a site's flanks may stand for its neighbours' alleles before the flanks say too little.
const mostCodes = 5

// warnOfCrowding names the sites that motifs will miscall. Coded has how many letters of each one's flanks became IUPAC codes.
func (f *Files) warnOfCrowding(sites []*site, coded []int) {
	disturbed := disturbedSites(sites)
	var crowded, shared tally
	for i, s := range sites {
		if disturbed[s] || coded[i] > mostCodes {
			crowded.add(strconv.Quote(s.name))
		}
		if s.shared {
			shared.add(strconv.Quote(s.name))
		}
	}
	advice := f.Wording.Sprintf("; place the reads instead, by leaving out %v and %v", option.Z, option.Mismatches)
	crowded.report(f.warn, "site", "the flanks of %s cannot tell them from their neighbours, which overlap them, crowd them or change their length (%s)"+advice)
	shared.report(f.warn, "site", "merged records with different IDs into %s, named after the first (%s)"+advice)
}

// disturbedSites finds those that overlap another, or have another's insertion or deletion in a flank.
func disturbedSites(sites []*site) map[*site]bool {
	sorted := slices.SortedFunc(slices.Values(sites), func(a, b *site) int {
		return cmp.Or(strings.Compare(a.contig, b.contig), cmp.Compare(a.position, b.position))
	})
	disturbed := map[*site]bool{}
	for i, s := range sorted {
		// The limits on an allele and a flank bound how many sites are within reach.
		for _, next := range sorted[i+1:] {
			gap := int(next.position-s.position) - len(s.alleles[0])
			if next.contig != s.contig || gap >= maxFlank {
				break
			}
			if gap < 0 || gap < len(s.right) && next.hasIndel() {
				disturbed[s] = true
			}
			if gap < 0 || gap < len(next.left) && s.hasIndel() {
				disturbed[next] = true
			}
		}
	}
	return disturbed
}

func (s *site) hasIndel() bool {
	return slices.ContainsFunc(s.alleles, func(allele string) bool { return len(allele) != len(s.alleles[0]) })
}
