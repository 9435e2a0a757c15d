package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/motifwatch/motifwatch/cmd/motifwatch/internal/heap"
	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/service"
	"github.com/motifwatch/motifwatch/internal/service/panel"
)

func (a *app) serveCommand() *cobra.Command {
	var search config.Search
	var s service.Settings
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Search reads from NATS, and publish hits and alerts",
		Long: `Search reads from NATS, and publish hits and alerts.

Without --nats, serve runs a NATS server of its own. With it, any number of workers share the
reads, and each hit is stored once. SIGINT or SIGTERM ends a worker when its chunks are done.`,
		Example: `  # One machine: a server, a worker and a watch on the sequencer's folder
  motifwatch serve -f barcodes.fa --watch /data/run7

  # One of several workers on a cluster
  motifwatch serve -f barcodes.fa --nats nats://a:4222,nats://b:4222,nats://c:4222 --replicas 3`,
		Args: cobra.NoArgs,
	}
	return a.command(cmd, func(ctx context.Context, _ []string) error {
		matcher, err := a.compile(ctx, &search, &s.Input)
		if err != nil {
			return err
		}
		if s.NATS.URL == "" {
			heap.ExpectLarge() // The embedded server caches its streams.
		}
		hooks := a.hooks()
		hooks.Formerly = func(ctx context.Context) string { return panel.UnplacedFingerprint(ctx, &search) }
		return untilStopped(ctx, service.Run(ctx, matcher, &s, hooks))
	}, &search, &s.Serve, &s.Hits, &s.NATS, &s.Streams, &s.Watch, &s.Input, &s.Publish, &s.Threads, &s.Page, &s.Alerts)
}

func (a *app) hooks() service.Hooks {
	return service.Hooks{Log: a.log, Notices: a.log, Watched: a.logPublished}
}
