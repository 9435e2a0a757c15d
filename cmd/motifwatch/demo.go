package main

import (
	"bytes"
	"context"
	"os"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/config"
	"github.com/motifwatch/motifwatch/internal/connectors/bus"
	"github.com/motifwatch/motifwatch/internal/connectors/bus/embedded"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/internal/wire"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// What both demos search for.
const (
	demoSeed        = 1
	demoBarcodes    = 12
	demoMotifLength = 24
	demoZ           = 100_000
)

// demoKeep bounds the disk that a demo takes when it is left running.
const demoKeep = 30 * time.Minute

func (a *app) demoCommand() *cobra.Command {
	var which config.Demo
	var page config.Web
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run simulated reads through all of it",
		Long: `Run simulated reads through all of it.

The demo starts a NATS server on a free port, publishes compressed nanopore reads to it, and
prints the hits that a worker stores, beside what an exact search finds. With --live it keeps
a barcoded run going for the live page. Either way it leaves nothing behind.`,
		Example: `  motifwatch demo
  motifwatch demo --live`,
		Args: cobra.NoArgs,
	}
	return a.command(cmd, func(ctx context.Context, _ []string) error {
		if which.Live {
			return untilStopped(ctx, a.liveDemo(ctx, &page))
		}
		return a.shortDemo(ctx)
	}, &which, &page)
}

// A stage is a server and a worker that last for one demo.
type stage struct {
	url  string
	conn *bus.Conn
}

// onStage runs a show while a worker searches for the panel.
func (a *app) onStage(ctx context.Context, panel []motif.Motif, show func(context.Context, *stage) error) error {
	matcher, err := match.Compile(panel, match.Options{Z: demoZ})
	if err != nil {
		return err
	}
	store, err := os.MkdirTemp("", "motifwatch-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(store)
	log := a.log.Level(max(a.log.GetLevel(), zerolog.WarnLevel))
	server, err := embedded.Start(embedded.Options{Listen: "127.0.0.1:0", Store: store, Log: log})
	if err != nil {
		return err
	}
	defer server.Close()
	conn, err := bus.Connect(ctx, bus.Options{URL: server.URL(), Limits: bus.Limits{Keep: demoKeep}, Log: log})
	if err != nil {
		return err
	}
	defer conn.Close()

	group, ctx := errgroup.WithContext(ctx)
	working, finish := context.WithCancel(ctx)
	defer finish()
	group.Go(func() error { return conn.Work(working, matcher, bus.WorkOptions{}) })
	group.Go(func() error {
		defer finish()
		return show(ctx, &stage{server.URL(), conn})
	})
	return group.Wait()
}

// publish feeds the worker a gzipped FASTQ file that exists only in memory.
func (s *stage) publish(ctx context.Context, name string, reads []simulate.Read) error {
	file := stream.NewReader(bytes.NewReader(simulate.Gzip(simulate.FASTQ(reads...))), name, stream.Options{})
	defer file.Close()
	chunker := window.NewChunker(file, window.Options{Sample: "demo", Overlap: bus.DefaultOverlap, MaxBytes: wire.ChunkBytes, Repeatable: true})
	_, err := s.conn.Publish(ctx, connectors.NewSource(chunker), bus.PublishOptions{Overlap: bus.DefaultOverlap})
	return err
}
