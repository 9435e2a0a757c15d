package stream

import (
	"fmt"
	"runtime"

	"github.com/motifwatch/motifwatch/internal/service/option"
)

// Limits, in bytes. Past one, a [Reader] stops with [ErrLimit].
const (
	// maxHeader leaves room for the per-base tags of an ultra-long read.
	maxHeader = 16 << 20
	// maxRecord bounds a FASTQ or BAM record, which must be held until its qualities arrive.
	maxRecord = 256 << 20
	// maxRow bounds a line of matrix text.
	maxRow = 64 << 10
	// maxWindow bounds the history of zstd and xz, and maxCappedWindow does when MaxBytes is set.
	maxWindow       = 512 << 20
	maxCappedWindow = 128 << 20
)

// Options adjust a [Reader]. The zero value suits most input.
type Options struct {
	// Phred is the offset of FASTQ qualities: 33 (the default) or 64. It is never guessed.
	Phred int
	// Alphabet is that of FASTA input: [DNA] or [Protein]. By default its first 64 KiB decide.
	Alphabet Alphabet
	// SkipBad, if set, is told of each damaged record, and reading goes on with the next good one.
	// Damage to the compression, and a passed limit, still end the input.
	SkipBad func(*Error)
	// SkipDuplexParents leaves out the reads tagged dx:i:-1, whose molecules are also there as duplex reads.
	SkipDuplexParents bool
	// SkipFlagged leaves out the BAM reads that are marked as duplicates or as having failed quality control.
	SkipFlagged bool
	// Warn, if set, is told once of each doubt about the input. The message names the file.
	Warn func(message string)
	// Wording is for the motifwatch command, whose warnings name flags in place of options. Leave it unset.
	Wording option.Wording
	// MaxBytes, if positive, caps the decompressed size of the input.
	MaxBytes int64
	// Workers is the number of BGZF blocks decoded at once. Default: [runtime.GOMAXPROCS].
	Workers int
	// ReadAhead is how many bytes decompression may run ahead of parsing. Default: 4 MiB.
	ReadAhead int
}

func (o *Options) validate() error {
	if o.Phred != 0 && o.Phred != 33 && o.Phred != 64 {
		return fmt.Errorf("the Phred offset must be 33 or 64, not %d", o.Phred)
	}
	if o.Alphabet != "" && o.Alphabet != DNA && o.Alphabet != Protein {
		return fmt.Errorf("the alphabet of FASTA must be DNA or protein, not %q", o.Alphabet)
	}
	return nil
}

func (o *Options) workers() int {
	if o.Workers > 0 {
		return o.Workers
	}
	return runtime.GOMAXPROCS(0)
}

func (o *Options) maxWindow() int {
	if o.MaxBytes > 0 {
		return maxCappedWindow
	}
	return maxWindow
}
