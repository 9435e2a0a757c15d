package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/input/watch"
	"github.com/motifwatch/motifwatch/internal/service"
)

type publishSettings struct {
	publish config.Publish
	follow  config.Follow
	input   config.Input
	nats    config.NATS
	streams config.Streams
}

func (a *app) publishCommand() *cobra.Command {
	var s publishSettings
	cmd := &cobra.Command{
		Use:   "publish [FILE|DIR|-]...",
		Short: "Feed reads to NATS, for serve to search",
		Long: `Publish passes over what it has published before, so it is safe to run again: after a crash,
or on a file that has grown. It waits while the queue is full or the server is away.`,
		Example: `  # To a serve on this machine
  motifwatch publish reads.fq.gz
  # From the sequencer's computer, as the files are written
  motifwatch publish --follow --nats nats://hub:4222 /data/run7
  # From a pipe
  samtools fastq reads.cram | motifwatch publish --sample patient12`,
		Annotations: commonFlags("nats", "follow", "stop-at-summary", "sample", "sample-sheet", "run", "paired", "resend", "config"),
	}
	run := func(ctx context.Context, paths []string) error {
		if s.follow.Enabled {
			return untilStopped(ctx, a.publish(ctx, &s, paths))
		}
		return a.publish(ctx, &s, paths)
	}
	return a.command(cmd, run, &s.publish, &s.follow, &s.input, &s.nats, &s.streams)
}

func (a *app) publish(ctx context.Context, s *publishSettings, paths []string) error {
	o := service.PublishOptions(s.publish, s.follow.Enabled)
	sheet, err := service.OpenSheet(&s.input, a.log)
	if err != nil {
		return err
	}
	reading := service.FileOptions(&s.input, o.Window(), a.log)
	reading.Sheet, reading.ListEmpty, reading.TellEndings = sheet, true, true
	source, err := a.openReads(paths, &s.follow, reading)
	if err != nil {
		return err
	}
	defer source.Close()
	b, disconnect, err := service.Connect(ctx, &s.nats, service.Connection{Unattended: s.follow.Enabled, Streams: s.streams}, a.log)
	if err != nil {
		return err
	}
	defer disconnect()
	if err := service.NoteOlderReads(ctx, b, paths, reading); err != nil {
		return err
	}

	progress := a.startProgress(source.Progress)
	reads := progress.counting(source)
	if !s.follow.Enabled {
		reads = watch.WithEndings(reads, paths)
	}
	published, err := b.Publish(ctx, reads, o)
	progress.stop()
	a.logPublished(published, source.Skipped())
	return err
}

func (a *app) logPublished(p nats.Published, skippedRecords int64) {
	a.log.Info(fmt.Sprintf("published %s (%s) in %s", counted(p.Records, "record"), inBases(float64(p.Bases)), counted(p.Chunks, "chunk")))
	if p.Skipped > 0 {
		a.log.Info("passed over " + counted(p.Skipped, "chunk") + " already published; if their hits have expired or were purged, --resend searches them again")
	}
	a.logSkipped(skippedRecords)
}
