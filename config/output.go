package config

import (
	"github.com/spf13/pflag"
)

// Output holds how hits are printed.
type Output struct {
	// Format is empty if it was not given.
	Format string
}

func (*Output) title() string { return "Output" }

func (o *Output) bind(flags *pflag.FlagSet) {
	flags.Var(oneOf(&o.Format, "table", "tsv", "jsonl", "bed", "fastq", "fasta"), "format",
		"`FORMAT` of hits: table, tsv, jsonl or bed; or, in scan, of the matching reads: fastq or fasta (default: table on a terminal, else tsv)")
}

func (*Output) validate() error { return nil }
