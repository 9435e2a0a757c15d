package main

import (
	"cmp"
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/service"
)

// demoKeep bounds the disk that a demo takes when it is left running.
const demoKeep = 30 * time.Minute

func (a *app) demoCommand() *cobra.Command {
	var which config.Demo
	var page config.Page
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Show findings and alerts on a simulated run",
		Long: `The demo starts a NATS server on a free port, and searches four nanopore samples for a list of
mutations and three genomes. It prints the alerts and each sample's findings. With --live it keeps
a run going for the live page. Either way it leaves nothing behind.`,
		Example: `  # See the alerts and findings of a short run
  motifwatch demo
  # Watch a run on the live page
  motifwatch demo --live
  # Get the files, to follow docs/tutorial.md
  motifwatch demo --write tutorial`,
		Annotations: commonFlags("live", "write", "http"),
		Args:        cobra.NoArgs,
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

// serveDemo runs the service for as long as demo takes. It listens on a free port, and keeps its store in a
// temporary folder, beside the run's files. If those include reads, it watches them.
func (a *app) serveDemo(ctx context.Context, files demoFiles, s service.Settings, log *slog.Logger, demo func(context.Context, service.Running) error) error {
	folder, err := os.MkdirTemp("", "motifwatch-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	if err := files.write(folder); err != nil {
		return err
	}
	in := func(name string) string { return filepath.Join(folder, name) }
	search := config.Search{Variants: in(demoVariants), Reference: in(demoReference), Targets: []config.Target{{File: in(demoGenomes)}}}
	matcher, err := a.compile(ctx, &search, &s.Input)
	if err != nil {
		return err
	}
	s.Serve = config.Serve{Listen: "127.0.0.1:0", Store: in("store"), MinReads: config.DefaultMinReads, MinFraction: config.DefaultMinFraction}
	s.Streams.Keep = demoKeep
	s.Input.SampleSheet = in(demoSheet)
	if _, hasReads := files[demoSummary]; hasReads {
		s.Watch.Folders = []string{in(demoFolder)}
	}

	serving, stop := context.WithCancel(ctx)
	defer stop()
	hooks := service.Hooks{Log: log, Notices: slog.New(slog.DiscardHandler), Watched: func(nats.Published, int64) {}}
	hooks.Beside = func(ctx context.Context, running service.Running) error {
		err := demo(ctx, running)
		if err == nil {
			stop()
		}
		return err
	}
	return cmp.Or(service.Run(serving, matcher, &s, hooks), ctx.Err())
}
