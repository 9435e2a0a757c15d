// Package motif defines sequence and matrix motifs, and reads the files that hold them.
package motif

import "github.com/motifwatch/motifwatch/stream"

// Limits on a panel of motifs.
const (
	MaxLength = 100_000
	MaxCount  = 1_000_000
	// MaxLocusBases is the most that the loci of a panel may have between them.
	MaxLocusBases = 250_000_000
)

// A Motif is a named sequence or a named matrix. Exactly one of Sequence and Counts is set.
type Motif struct {
	Name string
	// Sequence is read in the alphabet of the text that it meets, in either case:
	// with IUPAC codes in DNA, literally in any other.
	Sequence string
	// Counts[j][c] is how many sites have letter c of Alphabet at position j. A matrix of
	// probabilities is scaled to its stated number of sites, or to 20.
	Counts [][]float64
	// Alphabet orders the letters of Counts. DNA and RNA matrices have [stream.DNA].
	Alphabet stream.Alphabet
	// Site names the motifs that are alternatives to each other, such as the barcodes of one kit.
	// They compete if the search asks for the best. An Allele competes at its site in any search.
	Site   string
	Allele bool
	// Target names what several motifs stand for, such as a pathogen or a gene. Hits carry it.
	Target string
	// Marker marks a k-mer of its target's genome, as against a guide or a barcode, which lies in a construct.
	Marker bool
	// Locus marks a sequence on which reads are placed, such as a gene or a genome. It may be longer than [MaxLength].
	Locus bool
}

// Len returns the number of positions.
func (m *Motif) Len() int {
	return len(m.Sequence) + len(m.Counts)
}
