// Package engine is the contract of every engine. A [Query] says what a hit is, a [Job] asks
// for the hits in a stretch of text, and a [Filter] proposes candidates for the job to verify.
package engine

// Tolerance is the share by which a probability may fall short of 1/z, so that exact ties are hits.
const Tolerance = 1e-9

// Threshold returns the least probability of a hit.
func Threshold(z float64) float64 {
	return 1 / z * (1 - Tolerance)
}

// A Pattern is one motif on one strand, in the alphabet of a text.
// Exactly one of Symbols and Weights is set.
type Pattern struct {
	// Motif is the index of the motif in its panel.
	Motif int
	// Minus marks a reverse complement.
	Minus bool
	// Len is the number of positions.
	Len int
	// Z is the threshold, unless the pattern is scored.
	Z float64
	// Symbols holds a sequence: sets of letters in DNA, else indexes into the alphabet.
	Symbols []uint8
	// Weights holds a matrix: one value for each letter of the alphabet at each position.
	Weights []float64
	// Scored says that Weights are log-odds scores, to be summed and compared with Cutoff.
	Scored bool
	Cutoff float64
}

// A Hit is a verified occurrence of a pattern.
type Hit struct {
	// Pattern is the index of the pattern in its panel.
	Pattern int
	// Begin and End bound the occurrence in the chunk's text.
	Begin, End int
	// Value is the probability, or the score of a scored pattern.
	Value float64
}
