package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/service"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match/motif"
)

const (
	demoTick = 500 * time.Millisecond
	// Each sample gets about so many reads with its barcode in a tick. Their number swells and ebbs.
	demoTickReads = 12
	demoSwell     = time.Minute
	// One read in so many ticks carries another sample's barcode, as happens in real runs.
	demoStrayTicks = 12
)

// demoTargetTicks says which samples hold the target, as the ticks from one read with it to the next.
var demoTargetTicks = map[string]int{"barcode05": 1, "barcode09": 8, "barcode02": 20}

var demoRules = []config.Rule{
	{Name: "target-found", Motif: "target", MinReads: 20},
	{Name: "run-stalled", Stall: 30 * time.Second},
}

func (a *app) liveDemo(ctx context.Context, page *config.Page) error {
	if page.Address == "" {
		return config.Usage(errors.New("--live shows the page, so --http cannot be off"))
	}
	simulator := simulate.New(demoSeed)
	barcodes := simulator.Panel("BC", demoBarcodes, demoMotifLength)
	target := motif.Motif{Name: "target", Sequence: string(simulator.Genome(demoMotifLength))}
	panel := append([]motif.Motif{target}, barcodes...)
	settings := service.Settings{Page: *page, Alerts: config.Alerts{Rules: demoRules}}
	return a.serveDemo(ctx, panel, settings, func(ctx context.Context, s service.Running) error {
		fmt.Fprintf(a.results(ctx), `The live page is at %s

A simulated run has %d barcoded samples, and some hold a target. The first alert comes within half a minute.
To follow the hits: motifwatch tail --nats %s
Press Ctrl-C to stop.

`, s.PageURL, len(barcodes), s.ServerURL)
		return (&flowCell{simulator, barcodes, target}).sequence(ctx, s.Bus)
	})
}

// sequence publishes every sample's reads, tick after tick.
func (c *flowCell) sequence(ctx context.Context, b *nats.Bus) error {
	ticker := time.NewTicker(demoTick)
	defer ticker.Stop()
	for tick := 1; ; tick++ {
		var reads []simulate.Read
		for barcode := range c.barcodes {
			reads = append(reads, c.reads(barcode, tick)...)
		}
		rand.Shuffle(len(reads), func(i, j int) { reads[i], reads[j] = reads[j], reads[i] })
		if err := publishDemo(ctx, b, fmt.Sprintf("batch%d.fastq.gz", tick), reads); err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
		}
	}
}

// A flowCell holds one sample for each barcode.
type flowCell struct {
	simulator *simulate.Simulator
	barcodes  []motif.Motif
	target    motif.Motif
}

// reads returns what the sample of a barcode yields in a tick.
func (c *flowCell) reads(barcode, tick int) (reads []simulate.Read) {
	sample := fmt.Sprintf("barcode%02d", barcode+1)
	add := func(count int, planted motif.Motif) {
		library := simulate.Library{Profile: simulate.Nanopore, Plant: []motif.Motif{planted}, Barcode: sample}
		reads = append(reads, c.simulator.Reads(library, count)...)
	}
	loading := 0.4 + 0.3*float64(barcode*7%5) // Samples are never pooled evenly.
	swell := 1 + 0.3*math.Sin(2*math.Pi*float64(tick)*demoTick.Seconds()/demoSwell.Seconds())
	add(int(demoTickReads*loading*swell), c.barcodes[barcode])
	if every := demoTargetTicks[sample]; every > 0 && tick%every == 0 {
		add(1, c.target)
	}
	if tick%(demoStrayTicks*(1+barcode%4)) == barcode {
		add(1, c.barcodes[(barcode*5+3)%len(c.barcodes)])
	}
	return reads
}
