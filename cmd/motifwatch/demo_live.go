package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/service"
	"github.com/motifwatch/motifwatch/match"
)

const (
	demoTick = 500 * time.Millisecond
	// Each site of a sample gets about so many reads in a tick. Their number swells and ebbs.
	demoTickDepth = 3
	demoSwell     = time.Minute
)

var (
	liveSites   = []string{"drugA", "drugB", "drugC", "drugD", "drugE", "drugF"}
	liveSamples = []demoSample{
		{name: "resistant", resistant: []float64{1, 1, 0, 1, 0, 0}},
		{name: "mixed", resistant: []float64{0.4, 0, 0, 0.4, 0, 0}, virus: true},
		{name: "sensitive", resistant: []float64{0, 0, 0, 0, 0, 0}},
		{name: "blank"},
	}
	liveRules = []config.Rule{
		demoRule,
		{Name: "pathogen", Target: "virus", MinReads: 10, MinMotifs: 5},
		{Name: "run-stalled", Stall: 30 * time.Second},
	}
)

func (a *app) liveDemo(ctx context.Context, page *config.Page) error {
	if page.Address == "" {
		return config.Usage(errors.New("--live shows the page, so --http cannot be off"))
	}
	run, settings := newDemoRun(liveSites), service.Settings{Page: *page, Alerts: config.Alerts{Rules: liveRules}}
	// At the alleles' own z, chance hits of the markers would add up to a false alert.
	search := match.Options{Z: 1e7, Gaps: true}
	return a.serveDemo(ctx, slices.Concat(run.alleles(), run.markers()), search, settings, a.log, func(ctx context.Context, s service.Running) error {
		fmt.Fprintf(a.results(ctx), `The live page is at %s

A simulated run has a resistant sample, a mixed one that also has a virus, a sensitive one and a blank. The first alerts come within seconds.
To count its reads: motifwatch count --nats %s
Press Ctrl-C to stop.

`, s.PageURL, s.ServerURL)
		ticker := time.NewTicker(demoTick)
		defer ticker.Stop()
		for tick := 1; ; tick++ {
			swell := 1 + 0.4*math.Sin(2*math.Pi*float64(tick)*demoTick.Seconds()/demoSwell.Seconds())
			for _, sample := range slices.Backward(liveSamples) {
				reads := run.reads(sample, int(math.Round(demoTickDepth*swell)))
				if err := publishDemo(ctx, s.Bus, sample.name, fmt.Sprintf("%s_%d.fastq.gz", sample.name, tick), reads); err != nil {
					return err
				}
			}
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-ticker.C:
			}
		}
	})
}
