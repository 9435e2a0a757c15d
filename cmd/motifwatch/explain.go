package main

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/files"
	"github.com/motifwatch/motifwatch/internal/setup"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

func (a *app) explainCommand() *cobra.Command {
	var search config.Search
	var input config.Input
	cmd := &cobra.Command{
		Use:   "explain [FILE|DIR|-]",
		Short: "Say what these motifs and this threshold will do",
		Long: `Say what the threshold tolerates, which engine will search for each motif, and roughly
how many hits to expect by chance. Given reads, it goes by their first chunk.`,
		Example: `  motifwatch explain -p GTGYCAGCMGCCGCGGTAA -z 1000
  motifwatch explain -f barcodes.fa --gaps -z 1e7 reads.fq.gz`,
		Args: cobra.MaximumNArgs(1),
	}
	run := func(ctx context.Context, paths []string) error { return a.explain(ctx, &search, &input, paths) }
	return a.command(cmd, run, &search, &input)
}

func (a *app) explain(ctx context.Context, search *config.Search, input *config.Input, paths []string) error {
	matcher, err := a.compile(ctx, search)
	if err != nil {
		return err
	}
	sample := &stream.Text{}
	if len(paths) > 0 {
		source, err := files.Open(paths, setup.Files(input, window.Options{}, a.log))
		if err != nil {
			return err
		}
		defer source.Close()
		if chunk, _, err := source.Read(ctx); err == nil {
			sample = &chunk.Text
		} else if !errors.Is(err, io.EOF) {
			return err
		}
	}
	text, err := matcher.Explain(sample)
	if err != nil {
		return err
	}
	_, err = io.WriteString(a.results(ctx), text)
	return err
}
