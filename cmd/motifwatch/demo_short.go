package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/internal/service"
)

var demoDone = config.Rule{Name: "done", When: "run_ended"}

// errDemoDone stops following a stream that has brought all that the demo waits for.
var errDemoDone = errors.New("the demo has what it waited for")

func (a *app) shortDemo(ctx context.Context) error {
	run, out := newDemoRun(demoSites), a.results(ctx)
	files := run.panelFiles()
	reads := run.addReads(files)
	settings := service.Settings{Alerts: config.Alerts{Rules: []config.Rule{demoFinding, demoDone}}}
	// The alerts are printed below, and need not be logged too.
	return a.serveDemo(ctx, files, settings, slog.New(slog.DiscardHandler), func(ctx context.Context, s service.Running) error {
		fmt.Fprint(out, `A simulated nanopore run is searched for two resistance mutations and the genomes of three viruses.
Of its four samples, one resists both drugs, one is 40% resistant to drug A and also has virus A,
one is sensitive and has a mere fragment of virus B, and one is a blank.

`)
		table := tally.New(s.Panel)
		if err := awaitDemo(ctx, s, table, reads); err != nil {
			return err
		}
		if err := printDemoAlerts(ctx, out, s.Bus); err != nil {
			return err
		}
		r := report.Report{Table: table, Samples: table.Samples(), By: tally.ByMotif, Least: s.Least, Sheet: s.Sheet}
		if err := r.Write(out, report.Table); err != nil {
			return err
		}
		_, err := fmt.Fprint(out, `
Your own reads:  motifwatch count --variants sites.vcf --reference genes.fa --target genomes.fa run/
The live page:   motifwatch demo --live
These files:     motifwatch demo --write tutorial
`)
		return err
	})
}

// awaitDemo counts the stored parts until they account for every read, and the rules have judged them.
func awaitDemo(ctx context.Context, s service.Running, table *tally.Tally, reads int64) error {
	var end bus.Position
	err := follow.Parts(ctx, (*bus.Conn)(s.Bus), bus.Position{}, func(part *bus.Part) error {
		table.Add(part.Counted())
		for _, sample := range part.Samples {
			reads -= sample.Reads
		}
		end = part.At
		if reads > 0 {
			return nil
		}
		return errDemoDone
	})
	if !errors.Is(err, errDemoDone) {
		return err
	}
	for !s.Monitor.HasJudged(end) {
		if err := bus.Sleep(ctx, 10*time.Millisecond); err != nil {
			return err
		}
	}
	return nil
}

// printDemoAlerts prints the alerts on findings, which are all stored by now, and then waits for the run's end.
func printDemoAlerts(ctx context.Context, out io.Writer, b *nats.Bus) error {
	err := b.FollowAlerts(ctx, nats.FollowOptions{All: true, Idle: 50 * time.Millisecond}, func(alert nats.Alert) error {
		if alert.Rule != demoFinding.Name {
			return nil
		}
		_, err := fmt.Fprintln(out, "ALERT", alert.Text)
		return err
	})
	if err != nil {
		return err
	}
	err = b.FollowAlerts(ctx, nats.FollowOptions{All: true}, func(alert nats.Alert) error {
		if alert.Rule != demoDone.Name {
			return nil
		}
		fmt.Fprintf(out, "ALERT %s\n\n", alert.Text)
		return errDemoDone
	})
	if errors.Is(err, errDemoDone) {
		return nil
	}
	return err
}
