// Package service runs all that "motifwatch serve" does: a NATS server if there is no other,
// a worker, the alert rules, the live page, and a watch on the sequencer's folders.
package service

import (
	"context"
	"errors"
	"log/slog"

	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/alerts"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/embedded"
	"github.com/motifwatch/motifwatch/internal/page"
	"github.com/motifwatch/motifwatch/internal/setup"
	"github.com/motifwatch/motifwatch/match"
)

// Settings are those of serve, but for the motifs.
type Settings struct {
	Serve   config.Serve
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
	// Reword puts a library's message in the user's terms, for the page.
	Reword func(string) string
	// Watched is told what the watch has published when it ends. It is needed only with a watch.
	Watched func(published nats.Published, skippedRecords int64)
	// Beside, if set, runs with the other tasks.
	Beside func(context.Context, Running) error
}

// Running describes a service that is ready. A URL is empty if the service does not serve it.
type Running struct {
	Bus                *nats.Bus
	ServerURL, PageURL string
}

type service struct {
	*Settings
	Hooks
	Running
	matcher *match.Matcher
	rules   []alerts.Rule
	page    *page.Server // nil without a page
}

// Run serves until ctx ends or a task fails. It starts things in an order that lets bad settings fail
// before a store is made, and lets the page answer health checks while NATS is still away.
func Run(ctx context.Context, matcher *match.Matcher, settings *Settings, hooks Hooks) error {
	s := &service{Settings: settings, Hooks: hooks, matcher: matcher}
	own, err := serverOptions(&s.Serve, &s.NATS)
	if err != nil {
		return config.Usage(err)
	}
	if s.rules, err = checkRules(s.Alerts.Rules, matcher); err != nil {
		return config.Usage(err)
	}
	if s.Page.Address != "" {
		if s.page, err = startPage(&s.Page, s.Log); err != nil {
			return err
		}
		defer s.page.Close()
		s.PageURL = s.page.URL()
		s.Notices.Info("the live page is at " + s.PageURL)
	}
	connection := setup.Connection{Unattended: true, Streams: s.Streams, ReadsStream: s.Serve.ReadsStream}
	if own != nil {
		own.Log = s.Log
		server, err := embedded.Start(*own)
		if err != nil {
			return err
		}
		defer server.Close()
		connection.InProcess, s.ServerURL = server, server.URL()
		s.Notices.Info("the NATS server is listening", "url", s.ServerURL, "store", own.Store)
	}
	var disconnect func()
	if s.Bus, disconnect, err = setup.Connect(ctx, &s.NATS, connection, s.Log); err != nil {
		return err
	}
	defer disconnect()
	return s.runTasks(ctx)
}

// runTasks starts the other tasks only once the worker has joined. One that is refused
// for its panel must raise no alerts, and must not mark any reads as published.
func (s *service) runTasks(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	start := func(task func(context.Context) error) {
		group.Go(func() error {
			if err := task(ctx); ctx.Err() == nil || !errors.Is(err, context.Canceled) {
				return err
			}
			return nil
		})
	}
	ready := func() {
		monitor := alerts.NewMonitor(s.conn(), s.rules, alerts.PanelOf(s.matcher), s.Log)
		start(monitor.Run)
		if s.page != nil {
			start(func(ctx context.Context) error { return s.show(ctx, monitor) })
		}
		if len(s.Watch.Folders) > 0 {
			start(s.watch)
		}
		if s.Beside != nil {
			start(func(ctx context.Context) error { return s.Beside(ctx, s.Running) })
		}
	}
	start(func(ctx context.Context) error { return s.work(ctx, ready) })
	return group.Wait()
}

func (s *service) conn() *bus.Conn { return (*bus.Conn)(s.Bus) }
