// Package call reads a catalogue's variants from the placement of a read.
//
// A read is aligned to the plain reference, so the work does not grow with the catalogue. Only where it differs are
// the listed alleles weighed, against the reference and against a variant that nobody listed:
//
//	panel.go      records become alleles: trimmed, moved left, and shared by all records that spell the same
//	paint.go      each base, and each gap between two, is marked as agreeing, differing or in doubt
//	candidates.go each difference proposes the alleles that could explain it
//	weigh.go      the best of those are accepted, if they are clearly better than the others
//	junction.go   an allele too long to align across is called from either of its ends
//	describe.go   a verdict becomes a hit
package call
