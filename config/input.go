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
	Alphabet    stream.Alphabet
	Sample, Run string
	// SampleFrom and SampleSheet are empty if they were not given.
	SampleFrom, SampleSheet                   string
	Paired, Interleaved                       bool
	SkipBad, IncludeFailed, SkipDuplexParents bool
	SkipFlagged                               bool

	alphabet string
}

func (*Input) title() string { return "Input" }

func (in *Input) bind(flags *pflag.FlagSet) {
	in.Phred, in.alphabet = 33, "auto"
	flags.Var(numberIn(&in.Phred, func(offset int) bool { return offset == 33 || offset == 64 }, "33 or 64"),
		"phred", "`OFFSET` of FASTQ qualities: 33 or 64")
	flags.Var(oneOf(&in.alphabet, "auto", "dna", "protein"), "alphabet", "`ALPHABET` of FASTA input: auto, dna or protein")
	flags.StringVar(&in.Sample, "sample", "", "sample `NAME` for every hit (default: the read's barcode, else its barcode folder, else its read group's sample, else the file's stem)")
	flags.Var(oneOf(&in.SampleFrom, "alias", "folder", "illumina", "file"), "sample-from",
		"`PLACE` of samples' names: the barcode's alias, the file's folder, an illumina file name without its lane, or the file's stem")
	flags.StringVar(&in.SampleSheet, "sample-sheet", "", "`FILE` that names the samples: MinKNOW's, Illumina's, nf-core's, or two columns")
	flags.StringVar(&in.Run, "run", "", "run `NAME` for every hit (default: the read's run id, else its run folder)")
	flags.BoolVar(&in.Paired, "paired", false, "read the files two by two as mates; a single one is interleaved or BAM")
	flags.BoolVar(&in.Interleaved, "interleaved", false, "read every file as pairs, with each read followed by its mate")
	flags.BoolVar(&in.SkipDuplexParents, "skip-duplex-parents", false, "leave out the reads that a duplex read was made from (dx:i:-1)")
	flags.BoolVar(&in.SkipFlagged, "skip-flagged", false, "leave out BAM reads that are marked as duplicates or as failed")
	flags.BoolVar(&in.SkipBad, "skip-bad", false, "report a damaged record and go on from the next good one")
	flags.BoolVar(&in.IncludeFailed, "include-failed", false, "also read the fastq_fail, bam_fail and fail_reads folders of a run")
	flags.Var(numberIn(&in.ChunkSize, func(size int) bool { return size >= 1 }, "at least 1"),
		"chunk-size", "about `N` new positions in a chunk; never changes the hits")
}

func (in *Input) validate() error {
	in.Alphabet = map[string]stream.Alphabet{"dna": stream.DNA, "protein": stream.Protein}[in.alphabet]
	return nil
}
