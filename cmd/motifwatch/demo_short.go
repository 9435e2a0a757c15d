package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/output"
	"github.com/motifwatch/motifwatch/internal/service"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

// Few reads carry a barcode, so that the hits fit on a screen.
const (
	demoReads      = 2000
	demoPlantShare = 0.015
)

func (a *app) shortDemo(ctx context.Context) error {
	simulator := simulate.New(demoSeed)
	panel := simulator.Panel("BC", demoBarcodes, demoMotifLength)
	reads := simulator.Reads(simulate.Library{Profile: simulate.Nanopore, Plant: panel, PlantShare: demoPlantShare}, demoReads)
	for i := range reads {
		reads[i].Name = fmt.Sprint("read", i+1)
	}
	out := a.results(ctx)
	var hits []match.Hit
	err := a.serveDemo(ctx, panel, service.Settings{}, func(ctx context.Context, s service.Running) (err error) {
		fmt.Fprintf(out, "Publishing %s, simulated and gzipped, to a NATS server at %s.\nA worker searches them for %d barcodes at -z %d.\n\n",
			counted(demoReads, "nanopore read"), s.ServerURL, len(panel), demoZ)
		hits, err = searchDemo(ctx, s.Bus, reads)
		return err
	})
	if err != nil {
		return err
	}
	table := output.NewWriter(out, output.Options{Format: output.Table, Mark: true, Color: wantsColor(a.stdout)})
	if err := errors.Join(table.WriteHits(hits), table.Close()); err != nil {
		return err
	}
	return compareWithExact(out, hits, reads, panel)
}

// searchDemo publishes reads, and collects hits until the worker's markers account for every read.
func searchDemo(ctx context.Context, b *nats.Bus, reads []simulate.Read) (hits []match.Hit, err error) {
	if err := publishDemo(ctx, b, "demo.fastq.gz", reads); err != nil {
		return nil, err
	}
	errDone := errors.New("all reads are searched")
	var searched int64
	err = follow.Hits(ctx, (*bus.Conn)(b), follow.Options{All: true}, func(entry follow.Entry) error {
		if entry.Marker == nil {
			hits = append(hits, match.Hit{})
			return json.Unmarshal(entry.Data, &hits[len(hits)-1])
		}
		for _, sample := range entry.Marker.Samples {
			searched += sample.Reads
		}
		if searched >= int64(len(reads)) {
			return errDone
		}
		return nil
	})
	if !errors.Is(err, errDone) {
		return nil, err
	}
	return hits, nil
}

// A locus is where a motif lies.
type locus struct {
	record, motif string
	minus         bool
	start         int64
}

func compareWithExact(out io.Writer, hits []match.Hit, reads []simulate.Read, panel []motif.Motif) error {
	exact, planted := exactSearch(reads, panel), map[locus]bool{}
	for _, read := range reads {
		if p := read.Planted; p != nil {
			planted[locus{read.Name, p.Motif, p.Minus, int64(p.Start)}] = true
		}
	}
	var missed, right int
	for _, hit := range hits {
		at := locus{hit.Record, hit.Motif, hit.Strand == match.Minus, hit.Start}
		if !exact[at] {
			missed++
		}
		if planted[at] {
			right++
		}
	}
	_, err := fmt.Fprintf(out, `
Lower case marks uncertain bases. Of the %d barcodes put into these reads, motifwatch found %d, with %s.
An exact search finds %d: it would have missed %d of these %d hits.

Your own reads:  motifwatch scan -p GAATTC reads.fq.gz
The live page:   motifwatch demo --live
`, len(planted), right, counted(int64(len(hits)-right), "false hit"), len(exact), missed, len(hits))
	return err
}

// exactSearch looks for each motif letter for letter, on both strands.
func exactSearch(reads []simulate.Read, panel []motif.Motif) map[locus]bool {
	found := map[locus]bool{}
	for _, m := range panel {
		for strand, sequence := range []string{m.Sequence, simulate.ReverseComplement(m.Sequence)} {
			for _, read := range reads {
				for _, start := range occurrences(read.Bases, []byte(sequence)) {
					found[locus{read.Name, m.Name, strand == 1, int64(start)}] = true
				}
			}
		}
	}
	return found
}

// occurrences returns 1-based starts.
func occurrences(text, sequence []byte) (starts []int) {
	for from := 0; ; {
		ahead := bytes.Index(text[from:], sequence)
		if ahead < 0 {
			return starts
		}
		from += ahead + 1
		starts = append(starts, from)
	}
}
