package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/internal/config"
	"github.com/motifwatch/motifwatch/internal/connectors/bus"
	"github.com/motifwatch/motifwatch/internal/connectors/bus/embedded"
	"github.com/motifwatch/motifwatch/internal/connectors/directory"
	"github.com/motifwatch/motifwatch/match"
)

type serveSettings struct {
	search  config.Search
	serve   config.Serve
	bus     config.Bus
	streams config.Streams
	watch   config.Watch
	input   config.Input
	publish config.Publish
	threads config.Threads
	web     config.Web
	alerts  config.Alerts
}

func (s *serveSettings) groups() []config.Group {
	return []config.Group{&s.search, &s.serve, &s.bus, &s.streams, &s.watch, &s.input, &s.publish, &s.threads, &s.web, &s.alerts}
}

// A node is what the services of serve share.
type node struct {
	settings *serveSettings
	matcher  *match.Matcher
	conn     *bus.Conn
	live     *live
	// ready is closed once the worker has joined the others.
	ready chan struct{}
}

// A service runs until ctx ends. If one fails, serve stops.
type service func(ctx context.Context, n *node) error

func (a *app) services() []service {
	return []service{
		a.work,
		a.watch,
		serveLive,
	}
}

func (a *app) serveCommand() *cobra.Command {
	var s serveSettings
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
		return untilStopped(ctx, a.serve(ctx, &s))
	}, s.groups()...)
}

func (a *app) serve(ctx context.Context, s *serveSettings) error {
	own, err := s.serve.Embedded(&s.bus, a.log)
	if err != nil {
		return err
	}
	n := &node{settings: s, ready: make(chan struct{})}
	if n.matcher, err = a.compile(&s.search); err != nil {
		return err
	}
	if n.live, err = a.prepareLive(s); err != nil {
		return err
	}
	defer n.live.close()
	options := s.bus.PatientOptions(a.log)
	options.Limits, options.ReadsStream = s.streams.Limits, s.serve.ReadsStream
	if own != nil {
		server, err := embedded.Start(*own)
		if err != nil {
			return err
		}
		defer server.Close()
		options.InProcess = server
		a.log.Info().Str("url", server.URL()).Str("store", own.Store).Msg("the NATS server is listening")
	}
	if n.conn, err = bus.Connect(ctx, options); err != nil {
		return err
	}
	defer n.conn.Close()

	group, running := errgroup.WithContext(ctx)
	for _, run := range a.services() {
		group.Go(func() error { return untilStopped(running, run(running, n)) })
	}
	return group.Wait()
}

func (a *app) work(ctx context.Context, n *node) error {
	s, names := n.settings, n.conn.Names()
	reading := s.input.Options(0, a.log).Stream
	err := n.conn.Work(ctx, n.matcher, bus.WorkOptions{
		Workers:      s.threads.Count,
		ReplacePanel: s.serve.ReplacePanel,
		Phred:        reading.Phred,
		Alphabet:     reading.Alphabet,
		Ready: func() {
			a.log.Info().Str("stream", n.conn.ReadsStream()).Msgf("ready: hits go to %s.hits.<sample>.<motif>", names.Prefix())
			close(n.ready)
		},
	})
	if errors.Is(err, bus.ErrPanel) {
		return config.Usage(fmt.Errorf("%w. Use theirs, stop them and give --replace-panel, or run a second panel under another --subject", err))
	}
	if err == nil {
		done := n.conn.Counters()
		a.log.Info().Int64("chunks", done.Chunks).Int64("hits", done.Hits).Int64("rejected", done.Rejected).Msg("stopped")
	}
	return err
}

// watch publishes the reads in the watched folders. When their run ends, the other services carry on.
func (a *app) watch(ctx context.Context, n *node) error {
	s := n.settings
	if len(s.watch.Folders) == 0 {
		return nil
	}
	// What counts as published depends on the panel, so a refused worker must not start on it.
	select {
	case <-n.ready:
	case <-ctx.Done():
		return nil
	}
	o := s.publish.Options
	o.Overlap, o.Following = max(o.Overlap, n.matcher.Overlap()), true
	source, err := directory.Watch(s.watch.Folders, s.watch.Options(a.messageSized(&s.input, o.Overlap), a.log))
	if err != nil {
		return err
	}
	defer source.Close()
	published, err := n.conn.Publish(ctx, source, o)
	a.logPublished(published)
	a.logSkipped(source)
	switch {
	case errors.Is(err, directory.ErrDamaged):
		a.log.Error().Err(err).Msg("the run has ended; still serving")
	case err == nil:
		a.log.Info().Msg("the run has ended; still serving")
	default:
		return err
	}
	return nil
}
