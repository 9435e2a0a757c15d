package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/internal/config"
	"github.com/motifwatch/motifwatch/internal/connectors/alerts"
	"github.com/motifwatch/motifwatch/internal/connectors/bus"
	"github.com/motifwatch/motifwatch/internal/connectors/web"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

// live is a worker's alerts and its page.
type live struct {
	rules  []alerts.Rule
	panel  alerts.Panel
	motifs []string
	page   *web.Server // nil with --http off
	log    zerolog.Logger
}

// startLive does all that can fail on the settings, before NATS is needed. Close what it returns.
func (a *app) startLive(page *config.Web, rules *config.Alerts, motifs []motif.Motif, o match.Options) (*live, error) {
	l := &live{rules: rules.Rules, panel: alerts.Panel{}, log: a.log}
	matricesByPValue := o.PValue > 0 || o.Z == 0
	for _, m := range motifs {
		l.panel[m.Name] = matricesByPValue && len(m.Counts) > 0
		l.motifs = append(l.motifs, m.Name)
	}
	if err := rules.Check(l.panel); err != nil {
		return nil, err
	}
	if page.Address == "" {
		return l, nil
	}
	var err error
	if l.page, err = web.Start(page.Address, string(page.Token), a.log); errors.Is(err, web.ErrExposed) {
		return nil, config.Usage(fmt.Errorf("--http: %w", err))
	} else if err != nil {
		return nil, fmt.Errorf("cannot serve the live page (choose another --http, or off): %w", err)
	}
	return l, nil
}

func (l *live) close() {
	if l.page != nil {
		l.page.Close()
	}
}

func (l *live) run(ctx context.Context, conn *bus.Conn) error {
	monitor := alerts.NewMonitor(conn, l.rules, l.panel, l.log)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return monitor.Run(ctx) })
	if l.page != nil {
		group.Go(func() error { return l.page.Show(ctx, conn, l.motifs, monitor) })
	}
	return group.Wait()
}

// prepareLive is serve's call of startLive.
func (a *app) prepareLive(s *serveSettings) (*live, error) {
	motifs, err := s.search.Motifs()
	if err != nil {
		return nil, err
	}
	l, err := a.startLive(&s.web, &s.alerts, motifs, s.search.Options)
	if err == nil && l.page != nil {
		a.log.Info().Msg("the live page is at " + l.page.URL())
	}
	return l, err
}

// serveLive waits for the worker, since one that is refused must raise no alerts.
func serveLive(ctx context.Context, n *node) error {
	select {
	case <-n.ready:
		return n.live.run(ctx, n.conn)
	case <-ctx.Done():
		return nil
	}
}
