package main

import (
	"bytes"
	"cmp"
	"context"
	"log/slog"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/service"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// demoKeep bounds the disk that a demo takes when it is left running.
const demoKeep = 30 * time.Minute

func (a *app) demoCommand() *cobra.Command {
	var which config.Demo
	var page config.Page
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run simulated reads through all of it",
		Long: `Run simulated reads through all of it.

The demo starts a NATS server on a free port, publishes four nanopore samples to it, and prints
the resistance alerts and the table of what each sample has. With --live it keeps a run going
for the live page. Either way it leaves nothing behind. --write gives you its files to try.`,
		Example: `  motifwatch demo
  motifwatch demo --live
  motifwatch demo --write tutorial`,
		Args: cobra.NoArgs,
	}
	return a.command(cmd, func(ctx context.Context, _ []string) error {
		if which.Write != "" {
			return a.writeDemo(ctx, which.Write)
		}
		if which.Live {
			return untilStopped(ctx, a.liveDemo(ctx, &page))
		}
		return a.shortDemo(ctx)
	}, &which, &page)
}

// serveDemo runs the service on a free port and a temporary store for as long as demo takes.
func (a *app) serveDemo(ctx context.Context, motifs []motif.Motif, o match.Options, s service.Settings, log *slog.Logger, demo func(context.Context, service.Running) error) error {
	matcher, err := match.Compile(motifs, o)
	if err != nil {
		return err
	}
	store, err := os.MkdirTemp("", "motifwatch-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(store)
	s.Serve, s.Streams.Keep = config.Serve{Listen: "127.0.0.1:0", Store: store}, demoKeep

	serving, stop := context.WithCancel(ctx)
	defer stop()
	hooks := a.hooks()
	hooks.Log, hooks.Notices = log, slog.New(slog.DiscardHandler)
	hooks.Beside = func(ctx context.Context, running service.Running) error {
		err := demo(ctx, running)
		if err == nil {
			stop()
		}
		return err
	}
	return cmp.Or(service.Run(serving, matcher, &s, hooks), ctx.Err())
}

// publishDemo feeds the worker a gzipped FASTQ file that exists only in memory.
func publishDemo(ctx context.Context, b *nats.Bus, sample, name string, reads []simulate.Read) error {
	file := stream.NewReader(bytes.NewReader(simulate.Gzip(simulate.FASTQ(reads...))), name, stream.Options{})
	defer file.Close()
	var o nats.PublishOptions
	cut := o.Window()
	cut.Sample, cut.Repeatable = sample, true
	_, err := b.Publish(ctx, connectors.NewSource(window.NewChunker(file, cut)), o)
	return err
}
