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
	"github.com/motifwatch/motifwatch/match"
)

// demoDepth is the reads of each site in a sample.
const demoDepth = 200

func (a *app) shortDemo(ctx context.Context) error {
	run, out := newDemoRun(demoSites), a.results(ctx)
	settings := service.Settings{Alerts: config.Alerts{Rules: []config.Rule{demoRule}}}
	// The alerts are printed below, and need not be logged too.
	return a.serveDemo(ctx, run.alleles(), match.Options{}, settings, slog.New(slog.DiscardHandler), func(ctx context.Context, s service.Running) error {
		fmt.Fprintf(out, `Four simulated nanopore samples go through a NATS server at %s, and are searched at two sites.
One is resistant to both drugs, one is a mixture with 40%% resistant to drug A, one is sensitive, and one is a blank.
The rule: alert when a resistance allele (_alt) is in %d reads, and in %s of those at its site.

`, s.ServerURL, demoRule.MinReads, report.Percent(demoRule.MinFraction))
		published := 0
		for _, sample := range demoSamples {
			reads := run.reads(sample, demoDepth)
			if err := publishDemo(ctx, s.Bus, sample.name, sample.name+".fastq.gz", reads); err != nil {
				return err
			}
			published += len(reads)
		}
		table := tally.New(s.Panel)
		if err := awaitDemo(ctx, s, table, int64(published)); err != nil {
			return err
		}
		return printDemo(ctx, out, s.Bus, table)
	})
}

// awaitDemo counts the stored parts until they account for every read, and the rule has judged them.
func awaitDemo(ctx context.Context, s service.Running, table *tally.Tally, reads int64) error {
	errDone := errors.New("all reads are searched")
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
		return errDone
	})
	if !errors.Is(err, errDone) {
		return err
	}
	for !s.Monitor.HasJudged(end) {
		if err := bus.Sleep(ctx, 10*time.Millisecond); err != nil {
			return err
		}
	}
	return nil
}

func printDemo(ctx context.Context, out io.Writer, b *nats.Bus, table *tally.Tally) error {
	err := b.FollowAlerts(ctx, nats.FollowOptions{All: true, Idle: 50 * time.Millisecond}, func(alert nats.Alert) error {
		_, err := fmt.Fprintln(out, "ALERT", alert.Text)
		return err
	})
	if err != nil {
		return err
	}
	fmt.Fprintln(out)
	r := report.Report{Table: table, Samples: table.Samples(), By: tally.ByMotif, Least: report.DefaultThresholds(), AllRows: true}
	if err := r.Write(out, report.Table); err != nil {
		return err
	}
	_, err = fmt.Fprint(out, `
Your own reads:  motifwatch count --variants sites.vcf --reference genes.fa run/
The live page:   motifwatch demo --live
`)
	return err
}
