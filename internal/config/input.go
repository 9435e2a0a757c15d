package config

import (
	"github.com/rs/zerolog"
	"github.com/spf13/pflag"

	"github.com/motifwatch/motifwatch/internal/connectors/files"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// Input holds how reads are found, read and cut into chunks.
type Input struct {
	// ChunkSize is 0 if it was not given.
	ChunkSize int

	phred                  int
	alphabet, sample       string
	skipBad, includeFailed bool
}

// Title implements [Group].
func (*Input) Title() string { return "Input" }

// Flags implements [Group].
func (in *Input) Flags(flags *pflag.FlagSet) {
	in.phred, in.alphabet = 33, "auto"
	flags.Var(Number(&in.phred, func(offset int) bool { return offset == 33 || offset == 64 }, "33 or 64"),
		"phred", "`OFFSET` of FASTQ qualities: 33 or 64")
	flags.Var(Choice(&in.alphabet, "auto", "dna", "protein"), "alphabet", "`ALPHABET` of FASTA input: auto, dna or protein")
	flags.StringVar(&in.sample, "sample", "", "sample `NAME` for every hit (default: the read's barcode, else its barcode folder, else the file's stem)")
	flags.BoolVar(&in.skipBad, "skip-bad", false, "report a damaged record and go on from the next good one")
	flags.BoolVar(&in.includeFailed, "include-failed", false, "also read the fastq_fail and bam_fail folders of a run")
	flags.Var(Number(&in.ChunkSize, func(size int) bool { return size >= 1 }, "at least 1"),
		"chunk-size", "at most `N` new positions in a chunk; never changes the hits")
}

// Validate implements [Group].
func (*Input) Validate() error { return nil }

// Options returns the options of a file source whose chunks overlap by so much, and which reports to log.
func (in *Input) Options(overlap int, log zerolog.Logger) files.Options {
	o := files.Options{
		Stream: stream.Options{
			Phred:    in.phred,
			Alphabet: map[string]stream.Alphabet{"dna": stream.DNA, "protein": stream.Protein}[in.alphabet],
			Warn:     func(message string) { log.Warn().Msg(message) },
		},
		Window:        window.Options{Size: in.ChunkSize, Overlap: overlap, Sample: in.sample},
		IncludeFailed: in.includeFailed,
		PassOver:      func(path string, why error) { log.Info().Msgf("passing over %s: %v", path, why) },
	}
	if in.skipBad {
		o.Stream.SkipBad = func(bad *stream.Error) { log.Warn().Msgf("skipping %v", bad) }
	}
	return o
}
