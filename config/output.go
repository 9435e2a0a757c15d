package config

import (
	"github.com/spf13/pflag"
)

// Output holds how hits are printed.
type Output struct {
	// Format is empty if it was not given.
	Format string
	// Invert keeps the reads without a hit.
	Invert bool
	// Out1 and Out2 take the two mates in place of standard output.
	Out1, Out2 string
}

func (*Output) title() string { return "Output" }

func (o *Output) bind(flags *pflag.FlagSet) {
	flags.Var(oneOf(&o.Format, "table", "tsv", "jsonl", "bed", "fastq", "fasta"), "format",
		"`FORMAT` of hits: table, tsv, jsonl or bed; or, in scan, of the matching reads: fastq or fasta (default: table on a terminal, else tsv)")
	flags.BoolVar(&o.Invert, "invert", false, "in scan, with fastq or fasta, write the reads or pairs that have no hit")
	flags.StringVar(&o.Out1, "out1", "", "in scan, with --paired, `FILE` for the first mates; compressed if it ends in .gz (default: interleaved on standard output)")
	flags.StringVar(&o.Out2, "out2", "", "`FILE` for the second mates")
}

func (o *Output) validate() error {
	reads := o.Format == "fastq" || o.Format == "fasta"
	switch {
	case o.Invert && !reads:
		return invalid("invert", "needs --format fastq or fasta, since reads without a hit have no row")
	case o.Out1 == "" && o.Out2 != "":
		return invalid("out2", "needs --out1")
	case o.Out1 != "" && o.Out2 == "":
		return invalid("out1", "needs --out2")
	case o.Out1 != "" && !reads:
		return invalid("out1", "needs --format fastq or fasta")
	}
	return nil
}

// Hits holds which hits scan prints and serve stores.
type Hits struct {
	// Which is all, findings or none. It is empty if it was not given.
	Which string
}

func (*Hits) title() string { return "Output" }

func (h *Hits) bind(flags *pflag.FlagSet) {
	flags.Var(oneOf(&h.Which, "all", "findings", "none"), "hits",
		"`WHICH` hits scan prints and serve stores: all, findings (no _ref hits) or none; counts and alerts stay the same (default: all, or findings for a dense catalogue)")
}

func (*Hits) validate() error { return nil }
