package service

import (
	"cmp"
	"log/slog"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/files"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// FileOptions returns how to read files, given how they would best be cut into chunks.
func FileOptions(in *config.Input, cut window.Options, log *slog.Logger) files.Options {
	cut.Size, cut.Sample = cmp.Or(in.ChunkSize, cut.Size), in.Sample
	cut.Origin.Run = in.Run
	o := files.Options{
		Stream: stream.Options{Phred: in.Phred, Alphabet: in.Alphabet, SkipDuplexParents: in.SkipDuplexParents, SkipFlagged: in.SkipFlagged, Wording: option.Flags},
		Window: cut, IncludeFailed: in.IncludeFailed, Log: log,
		SampleFrom: in.SampleFrom, SampleSheet: in.SampleSheet, Paired: in.Paired, Interleaved: in.Interleaved,
	}
	if in.SkipBad {
		o.Stream.SkipBad = func(bad *stream.Error) { log.Warn("skipping " + option.Flags.Text(bad)) }
	}
	return o
}

// OpenSheet reads the sample sheet, or returns nil if none was given. It may be a pipe, so read it once and pass it on.
func OpenSheet(in *config.Input, log *slog.Logger) (*samplesheet.Sheet, error) {
	return samplesheet.Open(in.SampleSheet, func(message string) { log.Warn(message) })
}

// PublishOptions returns how to publish.
func PublishOptions(p config.Publish, following bool) nats.PublishOptions {
	// The setting 0 means no overlap, where the option would take it for the default.
	return nats.PublishOptions{Overlap: cmp.Or(p.Overlap, -1), Resend: p.Resend, Following: following}
}
