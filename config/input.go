package config

import (
	"github.com/spf13/pflag"

	"github.com/motifwatch/motifwatch/stream"
)

// Input holds how reads are found, read and cut into chunks.
type Input struct {
	// ChunkSize is 0 if it was not given.
	ChunkSize int
	Phred     int
	// Alphabet is zero if each file's own should be found out.
	Alphabet               stream.Alphabet
	Sample, Run            string
	SkipBad, IncludeFailed bool

	alphabet string
}

func (*Input) title() string { return "Input" }

func (in *Input) bind(flags *pflag.FlagSet) {
	in.Phred, in.alphabet = 33, "auto"
	flags.Var(numberIn(&in.Phred, func(offset int) bool { return offset == 33 || offset == 64 }, "33 or 64"),
		"phred", "`OFFSET` of FASTQ qualities: 33 or 64")
	flags.Var(oneOf(&in.alphabet, "auto", "dna", "protein"), "alphabet", "`ALPHABET` of FASTA input: auto, dna or protein")
	flags.StringVar(&in.Sample, "sample", "", "sample `NAME` for every hit (default: the read's barcode, else its barcode folder, else the file's stem)")
	flags.StringVar(&in.Run, "run", "", "run `NAME` for every hit (default: the read's run id, else its run folder)")
	flags.BoolVar(&in.SkipBad, "skip-bad", false, "report a damaged record and go on from the next good one")
	flags.BoolVar(&in.IncludeFailed, "include-failed", false, "also read the fastq_fail and bam_fail folders of a run")
	flags.Var(numberIn(&in.ChunkSize, func(size int) bool { return size >= 1 }, "at least 1"),
		"chunk-size", "at most `N` new positions in a chunk; never changes the hits")
}

func (in *Input) validate() error {
	in.Alphabet = map[string]stream.Alphabet{"dna": stream.DNA, "protein": stream.Protein}[in.alphabet]
	return nil
}
