package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/service"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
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
		{name: "sensitive", resistant: []float64{0, 0, 0, 0, 0, 0}, fragment: true},
		{name: "blank"},
	}
	liveRules = []config.Rule{
		demoFinding,
		{Name: "enough", When: "covered"},
		{Name: "run-stalled", Stall: 30 * time.Second},
	}
)

func (a *app) liveDemo(ctx context.Context, page *config.Page) error {
	if page.Address == "" {
		return config.Usage(errors.New("--live shows the page, so --http cannot be off"))
	}
	run, settings := newDemoRun(liveSites), service.Settings{Page: *page, Alerts: config.Alerts{Rules: liveRules}}
	return a.serveDemo(ctx, run.panelFiles(), settings, a.log, func(ctx context.Context, s service.Running) error {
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
