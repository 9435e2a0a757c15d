package match

import (
	"errors"

	"github.com/motifwatch/motifwatch/internal/service/option"
)

// An Engine is a way to find candidates. Every engine gives the same hits.
type Engine string

// The engines.
const (
	// Auto lets the planner choose for each motif and stretch of text.
	Auto Engine = "auto"
	// Fragments is the method of Barton, Liu and Pissis wherever it applies, and Auto elsewhere.
	Fragments Engine = "fragments"
	// Vector adds up 8-bit costs for many positions at once.
	Vector Engine = "vector"
	// Naive verifies every position.
	Naive Engine = "naive"
)

// Defaults for the zero values of [Options].
const (
	DefaultZ             = 100
	DefaultPValue        = 1e-4
	DefaultPseudocount   = 0.1
	DefaultMinConfidence = 0.9
	DefaultMinIdentity   = 0.9
)

// Options say what counts as a hit. The zero value searches both strands at the default thresholds.
// Each kind of motif in a panel gets the defaults that it would have alone: alleles, others that compete, and the rest.
type Options struct {
	// Z makes a hit of every match whose probability is at least 1/Z. At least 1.
	Z float64
	// AutoZ, in place of Z, gives each motif a z from its length and the size of the panel.
	// Where motifs compete and none of Z, AutoZ and Mismatches is set, the default is AutoZ with Gaps.
	AutoZ bool
	// PValue is the threshold of matrices. They use Z instead if Z is set and PValue is not.
	PValue float64
	// Background gives the frequency of each letter of the matrices' alphabet, in its order,
	// for p-values. It is scaled to sum to 1. Default: uniform.
	Background []float64
	// Pseudocount is added to each column of a matrix, shared out by Background, for p-values.
	Pseudocount float64
	// Mismatches leaves that many of the smallest factors out of the probability.
	Mismatches int
	// Gaps allows insertions and deletions, each as likely as the nearby bases are uncertain.
	Gaps bool
	// NoGaps keeps motifs that compete from getting Gaps by default.
	NoGaps bool
	// Best lets the motifs of each site compete, and all those without a site with each other.
	// The alleles of a variant compete without it. See [Hit.Confidence].
	// Of identical rivals, the first gets the hits, unless they are alleles or markers or MinConfidence is negative.
	Best bool
	// MinConfidence is the least confidence at which a competing hit is reported. A negative value reports all.
	MinConfidence float64
	// MinIdentity is the least [Hit.Identity] of a read that is placed on a locus, or that variants are called from.
	MinIdentity float64
	// Ends limits the search to the ends of each record. It does not apply to alleles or loci.
	Ends Ends
	// Flanks must lie around each motif. They do not apply to alleles or loci, nor to markers beside other motifs.
	Flanks Flanks
	// ForwardOnly leaves out the minus strand.
	ForwardOnly bool
	// WeightedCodes reads an IUPAC code in a motif as equal weights on its letters, not as a set.
	WeightedCodes bool
	// Engine defaults to Auto.
	Engine Engine
	// Wording is for the motifwatch command, whose warnings name flags in place of options. Leave it unset.
	Wording option.Wording
}

// Errors of a search, for [errors.Is].
var (
	// ErrAlphabet means that a motif has a letter that the text's alphabet lacks.
	ErrAlphabet = errors.New("motif does not fit the text's alphabet")
	// ErrOverlap means that a chunk repeats too little of the one before it, so hits could be missed.
	ErrOverlap = errors.New("chunk overlap is too short for these motifs")
)
