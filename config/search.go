package config

import (
	"errors"
	"math"
	"slices"

	"github.com/spf13/pflag"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

// Search holds the motifs and what counts as a hit.
type Search struct {
	// Options has zero for each threshold that was not given.
	Options match.Options

	// Patterns are sequences, or lists of them with commas between.
	Patterns []string
	// MotifFiles are read as Reading says.
	MotifFiles []string
	Reading    motif.Options

	strand, logOdds string
}

func (*Search) title() string { return "Search" }

func (s *Search) bind(flags *pflag.FlagSet) {
	o := &s.Options
	o.Engine, s.strand = match.Auto, "both"
	flags.StringArrayVarP(&s.Patterns, "pattern", "p", nil, "a motif's `SEQUENCE`, with IUPAC codes in DNA; repeat it, or use commas, for more")
	flags.StringArrayVarP(&s.MotifFiles, "motif-file", "f", nil, "`FILE` of motifs: FASTA, list, CSV, TSV, JASPAR, MEME, TRANSFAC, HOMER or bare matrices; repeatable")
	flags.VarP(numberIn(&o.Z, func(z float64) bool { return z >= 1 }, "at least 1 (a hit has probability 1/z or more)"),
		"z", "z", "report matches whose probability is at least 1/`Z` (default 100)")
	flags.Var(numberIn(&o.PValue, func(p float64) bool { return 0 < p && p <= 1 }, "above 0 and at most 1"),
		"pvalue", "threshold `P` for matrices (default 1e-4, or -z if only that is given)")
	flags.VarP(numberIn(&o.Mismatches, func(k int) bool { return k >= 0 }, "at least 0"),
		"mismatches", "m", "allow `K` mismatches, whatever their quality")
	flags.BoolVar(&o.Gaps, "gaps", false, "allow insertions and deletions where bases are uncertain")
	flags.Var(oneOf(&s.strand, "both", "forward"), "strand", "`STRANDS` to search: both or forward")
	flags.Float64SliceVar(&o.Background, "background", nil, "letter `FREQUENCIES` for p-values, such as 0.3,0.2,0.2,0.3 for A,C,G,T (default uniform)")
	flags.Lookup("background").DefValue = "" // else the help says "[]"
	flags.Var(numberIn(&o.Pseudocount, func(n float64) bool { return n > 0 }, "above 0"),
		"pseudocount", "`COUNT` added to each matrix column for p-values (default 0.1)")
	flags.BoolVar(&o.WeightedCodes, "weighted-codes", false, "read an IUPAC code in a motif as equal weights on its letters, not as a set")
	flags.Var(oneOf(&o.Engine, match.Auto, match.Fragments, match.Vector, match.Naive),
		"engine", "`ENGINE`: auto, fragments, vector or naive; all give the same hits")
	flags.Var(oneOf(&s.Reading.Layout, motif.Rows, motif.Columns),
		"matrix-layout", "`LAYOUT` of a 4x4 matrix without labels: A, C, G and T are its rows or columns")
	flags.Var(oneOf(&s.logOdds, "2", "e", "10"), "log-odds", "read matrices as log-odds to this `BASE`: 2, e or 10")
	flags.BoolVar(&s.Reading.NumberRepeats, "number-repeats", false, "rename different motifs that share a name to name, name_2, ...")
}

// validate leaves what depends on the motifs until they are read.
func (s *Search) validate() error {
	if len(s.Patterns)+len(s.MotifFiles) == 0 {
		return errors.New("no motifs: give a sequence with -p GAATTC, or a file with -f motifs.fa")
	}
	if slices.ContainsFunc(s.Options.Background, func(b float64) bool { return !(b > 0) || math.IsInf(b, 0) }) {
		return invalid("background", "every frequency must be above 0, as in 0.3,0.2,0.2,0.3")
	}
	s.Options.ForwardOnly = s.strand == "forward"
	s.Reading.LogOddsBase = map[string]float64{"2": 2, "e": math.E, "10": 10}[s.logOdds]
	return nil
}
