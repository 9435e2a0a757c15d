package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/config"
	"github.com/motifwatch/motifwatch/internal/connectors/bus"
	"github.com/motifwatch/motifwatch/internal/connectors/files"
	"github.com/motifwatch/motifwatch/match"
)

type publishSettings struct {
	publish config.Publish
	follow  config.Follow
	input   config.Input
	bus     config.Bus
	streams config.Streams
}

func (a *app) publishCommand() *cobra.Command {
	var s publishSettings
	cmd := &cobra.Command{
		Use:   "publish [FILE|DIR|-]...",
		Short: "Feed reads to NATS",
		Long: `Feed reads to NATS, for serve to search.

Publish passes over what it has published before, so it is safe to run again: after a crash,
or on a file that has grown. It waits while the queue is full or the server is away.`,
		Example: `  motifwatch publish reads.fq.gz
  motifwatch publish --follow --nats nats://hub:4222 /data/run7
  samtools fastq reads.bam | motifwatch publish --sample patient12`,
	}
	run := func(ctx context.Context, paths []string) error {
		if s.follow.Enabled {
			return untilStopped(ctx, a.publish(ctx, &s, paths))
		}
		return a.publish(ctx, &s, paths)
	}
	return a.command(cmd, run, &s.publish, &s.follow, &s.input, &s.bus, &s.streams)
}

func (a *app) publish(ctx context.Context, s *publishSettings, paths []string) error {
	source, err := a.openReads(paths, &s.follow, a.messageSized(&s.input, s.publish.Options.Overlap))
	if err != nil {
		return err
	}
	defer source.Close()
	options := s.bus.Options(a.log)
	if s.follow.Enabled {
		options, s.publish.Options.Following = s.bus.PatientOptions(a.log), true
	}
	options.Limits = s.streams.Limits
	conn, err := bus.Connect(ctx, options)
	if err != nil {
		return err
	}
	defer conn.Close()

	progress := a.startProgress(source.Progress)
	published, err := conn.Publish(ctx, progress.counting(source), s.publish.Options)
	progress.stop()
	a.logPublished(published)
	a.logSkipped(source)
	return err
}

// messageSized returns the options of a source that is to be published.
func (a *app) messageSized(input *config.Input, overlap int) files.Options {
	o := input.Options(overlap, a.log)
	o.Window = bus.ForMessages(o.Window)
	return o
}

func (a *app) logPublished(p bus.Published) {
	a.log.Info().Msgf("published %s (%s) in %s", counted(p.Records, "record"), inBases(float64(p.Bases)), counted(p.Chunks, "chunk"))
	if p.Skipped > 0 {
		a.log.Info().Msgf("passed over %s already published", counted(p.Skipped, "chunk"))
	}
}

// publishHits connects scan to NATS. The source that it returns replaces the one given, and done must be called before that is closed.
func (a *app) publishHits(ctx context.Context, settings *config.Bus, source connectors.Source, matcher *match.Matcher, following bool,
) (_ connectors.Source, _ connectors.Sink, done func(), _ error) {
	options := settings.Options(a.log)
	options.AllowCore = true
	conn, err := bus.Connect(ctx, options)
	if err != nil {
		return nil, nil, nil, err
	}
	sink := conn.Sink(matcher.Fingerprint())
	if !conn.Stores() {
		return source, sink, conn.Close, nil
	}
	aligned := conn.Align(ctx, source, matcher.Overlap(), following)
	return aligned, sink, func() {
		aligned.Close()
		conn.Close()
		a.log.Info().Msgf("stored %s in NATS", counted(conn.Counters().Hits, "new hit"))
	}, nil
}
