package config

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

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
	// Targets are files of genomes, genes or markers. TargetTable, if set, is a file that gives sequences their targets.
	Targets     []Target
	TargetTable string
	// Variants is a list such as a VCF, and Reference the FASTA that it refers to.
	Variants, Reference string
	// NameField is where the list has its names. Annotation is a GFF3, and Primers a BED file. Each may be empty.
	NameField, Annotation, Primers string
	// NoGaps and NoMismatches say that those were turned off in so many words, which
	// matters where motifs compete, since the default is then an automatic z with gaps.
	NoGaps, NoMismatches bool

	strand, logOdds string
	targets         []string
	flags           *pflag.FlagSet
}

// A Target names the sequences of a file. Without a Name, each has its own target.
type Target struct{ Name, File string }

func (*Search) title() string { return "Search" }

func (s *Search) bind(flags *pflag.FlagSet) {
	o := &s.Options
	o.Engine, o.MinConfidence, s.strand, s.flags = match.Auto, match.DefaultMinConfidence, "both", flags
	flags.StringArrayVarP(&s.Patterns, "pattern", "p", nil, "a motif's `SEQUENCE`, with IUPAC codes or a variant such as [A/T] in DNA; repeat it, or use commas, for more")
	flags.StringArrayVarP(&s.MotifFiles, "motif-file", "f", nil, "`FILE` of motifs: FASTA, list, CSV, TSV, XLSX, BED, JASPAR, MEME, TRANSFAC, HOMER or bare matrices; repeatable")
	flags.StringArrayVar(&s.targets, "target", nil, "`FILE` of genomes, genes or markers to find, or NAME=FILE if they are all one thing; repeatable")
	flags.StringVar(&s.TargetTable, "target-table", "", "`FILE` with two columns, which give sequences their targets")
	flags.Var(numberIn(&o.MinIdentity, func(i float64) bool { return 0 < i && i <= 1 }, "above 0 and at most 1, such as 0.95"),
		"min-identity", "least `IDENTITY` of a placed read, net of its qualities (default 0.9)")
	flags.StringVar(&s.Variants, "variants", "", "`FILE` of variants to call: a VCF, a table, or lines such as C241T or S:N501Y; needs --reference")
	flags.StringVar(&s.NameField, "name-field", "", "INFO `KEY` or column that names the variants; those with one name are one row")
	flags.StringVar(&s.Annotation, "annotation", "", "`GFF3` with the genes that changes such as S:N501Y refer to")
	flags.StringVar(&s.Primers, "primers", "", "`BED` file of a primer scheme; no variant is called from a read's primers")
	flags.StringVar(&s.Reference, "reference", "", "`FASTA` that the variants, or the rows of a BED file, refer to")
	flags.BoolVar(&o.Best, "best", false, "let motifs compete, and report the one that a read fits best: for barcodes, guides and alleles")
	flags.Var(numberIn(&o.MinConfidence, func(c float64) bool { return 0 <= c && c <= 1 }, "from 0 to 1"),
		"min-confidence", "least `CONFIDENCE` of an allele, a target or another hit that competes")
	flags.VarP(threshold{o}, "z", "z", "report matches whose probability is at least 1/`Z`, or auto (default 100; auto with --gaps where motifs compete)")
	flags.Var((*flanks)(&o.Flanks), "flanks", "constant bases `LEFT,RIGHT` around each guide or barcode, such as CACCG,GTTTT; either may be empty")
	flags.Var((*ends)(&o.Ends), "ends", "search only `N` positions at each end of a record, or FIRST,LAST")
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
	columns := &s.Reading.Columns
	flags.StringArrayVar(&columns.Sequences, "sequence-column", nil, "a table's `COLUMN` of sequences, by its heading or its number from 1; repeatable")
	flags.StringVar(&columns.Name, "name-column", "", "a table's `COLUMN` of names")
	flags.StringVar(&columns.Site, "site-column", "", "a table's `COLUMN` of sites")
	flags.StringVar(&columns.Target, "target-column", "", "a table's `COLUMN` of targets")
	flags.BoolVar(&s.Reading.NumberRepeats, "number-repeats", false, "rename different motifs that share a name to name, name_2, ...")
}

// validate leaves what depends on the motifs until they are read.
func (s *Search) validate() error {
	if len(s.Patterns)+len(s.MotifFiles)+len(s.targets) == 0 && s.Variants == "" {
		return errors.New("no motifs: give a sequence with -p GAATTC, a file with -f motifs.fa, --variants or --target")
	}
	if s.Variants != "" && s.Reference == "" {
		return invalid("variants", "needs --reference, the FASTA that the VCF refers to")
	}
	for _, flag := range []string{"name-field", "annotation", "primers"} {
		if s.Variants == "" && s.flags.Lookup(flag).Value.String() != "" {
			return invalid(flag, "is for a list of variants: give one with --variants")
		}
	}
	for _, target := range s.targets {
		name, file, named := strings.Cut(target, "=")
		if !named {
			name, file = "", target
		}
		if named && name == "" || file == "" {
			return invalid("target", "must be a file, or a name and a file as in SARS-CoV-2=genome.fa")
		}
		s.Targets = append(s.Targets, Target{name, file})
	}
	if s.Options.MinConfidence == 0 {
		s.Options.MinConfidence = -1 // In the options, 0 stands for the default.
	} else if !s.flags.Changed("min-confidence") {
		s.Options.MinConfidence = 0
	}
	s.NoGaps = s.flags.Changed("gaps") && !s.Options.Gaps
	s.NoMismatches = s.flags.Changed("mismatches") && s.Options.Mismatches == 0
	if slices.ContainsFunc(s.Options.Background, func(b float64) bool { return !(b > 0) || math.IsInf(b, 0) }) {
		return invalid("background", "every frequency must be above 0, as in 0.3,0.2,0.2,0.3")
	}
	s.Options.ForwardOnly = s.strand == "forward"
	s.Reading.LogOddsBase = map[string]float64{"2": 2, "e": math.E, "10": 10}[s.logOdds]
	return nil
}

// A threshold is the value of -z: a number, or the word auto.
type threshold struct{ *match.Options }

func (threshold) Type() string { return "number" }

func (t threshold) String() string {
	if t.AutoZ {
		return "auto"
	}
	return fmt.Sprint(t.Z)
}

func (t threshold) Set(text string) error {
	t.Z, t.AutoZ = 0, strings.EqualFold(strings.TrimSpace(text), "auto")
	if t.AutoZ {
		return nil
	}
	return numberIn(&t.Z, func(z float64) bool { return z >= 1 }, "at least 1 (a hit has probability 1/z or more), or auto").Set(text)
}

// flanks is the value of --flanks.
type flanks match.Flanks

func (*flanks) Type() string { return "flanks" }

func (f *flanks) String() string {
	if *f == (flanks{}) {
		return ""
	}
	return f.Left + "," + f.Right
}

func (f *flanks) Set(text string) error {
	sides := strings.Split(text, ",")
	if len(sides) == 2 {
		*f = flanks{Left: strings.TrimSpace(sides[0]), Right: strings.TrimSpace(sides[1])}
	}
	if len(sides) != 2 || *f == (flanks{}) {
		return wanted("the bases before each motif, a comma and the bases after it, such as CACCG,GTTTT or ,GTTTT")
	}
	return nil
}

// ends is the value of --ends.
type ends match.Ends

func (*ends) Type() string { return "ends" }

func (e *ends) String() string {
	if *e == (ends{}) {
		return ""
	}
	return fmt.Sprintf("%d,%d", e.First, e.Last)
}

func (e *ends) Set(text string) error {
	first, last, both := strings.Cut(text, ",")
	if !both {
		last = first
	}
	positions := func(n int) bool { return n >= 0 }
	if numberIn(&e.First, positions, "").Set(first) != nil || numberIn(&e.Last, positions, "").Set(last) != nil || *e == (ends{}) {
		return wanted("a number of positions above 0, such as 150, or one for each end, such as 150,0")
	}
	return nil
}
