// Package service runs all that "motifwatch serve" does: a NATS server if there is no other,
// a worker, the alert rules, the live page, and a watch on the sequencer's folders.
package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/embedded"
	"github.com/motifwatch/motifwatch/internal/bus/relay"
	"github.com/motifwatch/motifwatch/internal/bus/runs"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/alerts"
	"github.com/motifwatch/motifwatch/internal/results/archive"
	"github.com/motifwatch/motifwatch/internal/results/page"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

// Settings are those of serve, but for the motifs.
type Settings struct {
	Serve   config.Serve
	Hits    config.Hits
	NATS    config.NATS
	Streams config.Streams
	Watch   config.Watch
	Input   config.Input
	Publish config.Publish
	Threads config.Threads
	Page    config.Page
	Alerts  config.Alerts
}

// Hooks connect the service to the command that presents it.
type Hooks struct {
	// Log takes alerts and faults, and Notices the lines about starting and stopping.
	Log, Notices *slog.Logger
	// Watched is told what the watch has published when it ends. It is needed only with a watch.
	Watched func(published nats.Published, skippedRecords int64)
	// Formerly, if set, returns the fingerprint that an earlier release gave to the same search, or "".
	Formerly func(context.Context) string
	// Described lists the settings, for the reports of ended runs.
	Described []report.Setting
	// ReloadRequests may be nil. At each, Reread gathers the settings again, and names those that have changed in vain.
	ReloadRequests <-chan os.Signal
	Reread         func() (_ *Settings, others []string, _ error)
	// Beside, if set, runs with the rules, and starts again when they do.
	Beside func(context.Context, Running) error
}

// Running describes a service that is ready. A URL is empty if the service does not serve it.
type Running struct {
	Bus                *nats.Bus
	ServerURL, PageURL string
	Panel              tally.Panel
	Monitor            *alerts.Monitor
	// Least decides what is found, for the rules, the page and the results alike.
	Least tally.Thresholds
	// Sheet is nil if none was given.
	Sheet *samplesheet.Sheet
}

type service struct {
	*Settings
	Hooks
	Running
	matcher *match.Matcher
	kept    tally.Kept
	edition atomic.Pointer[edition]
	page    *page.Server // nil without a page
	tasks   *errgroup.Group

	mu       sync.Mutex
	troubles []func() string
	room     roomGauge
}

// Run serves until ctx ends or a task fails. It starts things in an order that lets bad settings fail
// before a store is made, and lets the page answer health checks while NATS is still away.
func Run(ctx context.Context, matcher *match.Matcher, settings *Settings, hooks Hooks) error {
	s := &service{Settings: settings, Hooks: hooks, Running: Running{Panel: tally.PanelOf(matcher), Least: thresholdsOf(&settings.Serve)}}
	s.matcher, s.kept = Keeping(matcher, settings.Hits)
	own, err := serverOptions(&s.Serve, &s.NATS)
	if err != nil {
		return config.Usage(err)
	}
	if err := checkRelay(s.Serve.Relay, s.NATS.Prefix); err != nil {
		return config.Usage(err)
	}
	first, err := s.readEdition(settings)
	if err != nil {
		return err
	}
	s.edition.Store(first)
	if s.Serve.Results != "" {
		if err := archive.Prepare(s.Serve.Results); err != nil {
			return config.Usage(fmt.Errorf("--results: %w", err))
		}
	}
	if s.Page.Address != "" {
		s.page, err = startPage(&s.Page, s.trouble, s.Log)
		if err != nil {
			return err
		}
		defer s.page.Close()
		s.PageURL = s.page.URL()
		s.Notices.Info("the live page is at " + s.PageURL)
	}
	s.tasks, ctx = errgroup.WithContext(ctx)
	s.start(ctx, s.reloadOnRequest)
	s.alarm(ctx, alerts.Stalled(s.trouble))
	var closers []func()
	s.start(ctx, func(ctx context.Context) error {
		if err := s.connect(ctx, own, func(closer func()) { closers = append(closers, closer) }); err != nil {
			return err
		}
		return s.work(ctx, func() { s.startOthers(ctx) })
	})
	err = s.tasks.Wait()
	for _, closer := range slices.Backward(closers) {
		closer()
	}
	return err
}

// connect starts the embedded server, if there are options for it, and opens the bus. AtEnd takes what must be closed.
func (s *service) connect(ctx context.Context, own *embedded.Options, atEnd func(func())) (err error) {
	connection := Connection{Unattended: true, Streams: s.Streams, ReadsStream: s.Serve.ReadsStream, Relay: s.Serve.Relay}
	var server *embedded.Server
	if own != nil {
		disk := embedded.Disk(own.Store)
		s.watchFor(disk.Trouble)
		s.room.disk = disk
		if err := disk.AwaitStart(ctx, s.Log); err != nil {
			return err
		}
		own.Log = s.Log
		server, err = embedded.Start(*own)
		if err != nil {
			return err
		}
		atEnd(server.Close)
		s.watchFor(server.Trouble)
		connection.InProcess, connection.Room, s.ServerURL = server, disk.Room, server.URL()
		s.Notices.Info("the NATS server is listening", "url", s.ServerURL, "store", own.Store)
	}
	var presence bus.Presence
	presence.Expect()
	s.watchFor(presence.Trouble)
	var disconnect func()
	s.Bus, disconnect, err = Connect(ctx, &s.NATS, connection, s.Log)
	if err != nil {
		return err
	}
	atEnd(disconnect)
	if s.conn().Stores() {
		s.start(ctx, func(ctx context.Context) error { return presence.Watch(ctx, s.conn()) })
		s.warnOf(ctx, presence.Weakness, "the NATS cluster has all its servers")
	}
	// The guard comes after the streams, whose limits cannot be changed while it refuses writes.
	s.watchFor(s.conn().Trouble)
	if server != nil {
		s.start(ctx, server.Guard)
	}
	return nil
}

func (s *service) start(ctx context.Context, task func(context.Context) error) {
	s.tasks.Go(func() error {
		if err := task(ctx); ctx.Err() == nil || !errors.Is(err, context.Canceled) {
			return err
		}
		return nil
	})
}

// startOthers is called only once the worker has joined. One that is refused
// for its panel must raise no alerts, and must not mark any reads as published.
func (s *service) startOthers(ctx context.Context) {
	s.startRenewed(ctx, sameEdition, s.judge)
	s.start(ctx, s.followRuns)
	s.start(ctx, func(ctx context.Context) error { return runs.KeepIndex(ctx, s.conn()) })
	s.start(ctx, func(ctx context.Context) error { return s.room.watch(ctx, s.conn()) })
	s.warnOf(ctx, s.room.Shortage, roomAgain)
	if s.Serve.Results != "" {
		s.startRenewed(ctx, sameSheet, s.keepResults)
	}
	if s.Serve.Relay != "" {
		copier := relay.New(s.conn(), s.Serve.Relay)
		s.start(ctx, copier.Run)
		s.warnOf(ctx, copier.HeldUp, "the relay is going on")
		s.warnOf(ctx, copier.GivenUp, "the relay has given up no more hits for a minute")
	}
}

// judge runs the rules, and all that shows their progress.
func (s *service) judge(ctx context.Context, e *edition) error {
	running := s.Running
	running.Sheet, running.Monitor = e.sheet, alerts.NewMonitor(s.conn(), e.rules, s.Panel, s.Log)
	running.Monitor.UseSheet(e.sheet)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return running.Monitor.Run(ctx) })
	if s.page != nil {
		search := page.Search{Matcher: s.matcher, Panel: s.Panel, Least: s.Least, Sheet: e.sheet, Shortage: s.room.Shortage}
		group.Go(func() error { return s.page.Show(ctx, s.conn(), search, running.Monitor) })
	}
	if s.Beside != nil {
		group.Go(func() error { return s.Beside(ctx, running) })
	}
	return group.Wait()
}

func (s *service) conn() *bus.Conn { return (*bus.Conn)(s.Bus) }
