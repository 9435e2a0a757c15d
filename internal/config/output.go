package config

import (
	"github.com/spf13/pflag"

	"github.com/motifwatch/motifwatch/internal/connectors/output"
)

// Output holds how hits are printed.
type Output struct {
	// Format is empty if it was not given.
	Format output.Format
}

// Title implements [Group].
func (*Output) Title() string { return "Output" }

// Flags implements [Group].
func (o *Output) Flags(flags *pflag.FlagSet) {
	flags.Var(Choice(&o.Format, output.Table, output.TSV, output.JSONL, output.BED, output.FASTQ, output.FASTA), "format",
		"`FORMAT` of hits: table, tsv, jsonl or bed; or, in scan, of the matching reads: fastq or fasta (default: table on a terminal, else tsv)")
}

// Validate implements [Group].
func (*Output) Validate() error { return nil }
