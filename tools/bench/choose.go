package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/window"
)

var choiceZs = []float64{10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10}

// A trial is reads of one profile with a planted motif each, and others with none.
type trial struct {
	panel           []motif.Motif
	sites           map[string]*simulate.Site
	planted, random *text
}

func chooseZ(ctx context.Context, s *settings, out io.Writer) error {
	const motifs, length = 24, 24
	bases := s.bases(4)
	sites := max(bases/400, 1)
	fmt.Fprintf(out, "%d planted %d-mers, read with substitutions, insertions and deletions. Chance hits are per motif and Gbase,\n"+
		"counted for %d motifs on both strands of %g Mbase of random reads, where one hit makes %s.\n",
		sites, length, motifs, float64(bases)/1e6, figure(1e9/float64(motifs*bases), ""))
	printHeader(out, "Reads", "z", "Found", "Chance hits", "Found with gaps", "Chance hits with gaps")
	for _, profile := range []*simulate.Profile{simulate.Illumina, simulate.HiFi, simulate.Nanopore} {
		simulator := simulate.New(1)
		t, err := newTrial(ctx, simulator, profile, simulator.Panel("m", motifs, length), sites, bases)
		if err != nil {
			return err
		}
		printRow(out, profile.Name, "exact search", t.percent(t.flawless()), none, none, none)
		for _, z := range choiceZs {
			cells := []string{profile.Name, formatZ(z)}
			for _, gaps := range []bool{false, true} {
				found, chance, err := t.run(ctx, match.Options{Z: z, Gaps: gaps})
				if err != nil {
					return err
				}
				cells = append(cells, t.percent(found), figure(float64(chance)*1e9/float64(motifs*t.random.bases), ""))
			}
			printRow(out, cells...)
		}
	}
	return nil
}

func newTrial(ctx context.Context, simulator *simulate.Simulator, profile *simulate.Profile, panel []motif.Motif, sites, bases int) (*trial, error) {
	const plantedLength, randomLength = 100, 1000
	t := &trial{panel: panel, sites: map[string]*simulate.Site{}}
	planted := simulator.Reads(simulate.Library{Profile: profile, Length: plantedLength, Indels: true, Plant: panel}, sites)
	for _, read := range planted {
		t.sites[read.Name] = read.Planted
	}
	var plantedErr, randomErr error
	t.planted, plantedErr = newText(ctx, planted, window.DefaultSize)
	t.random, randomErr = newText(ctx, simulator.Reads(simulate.Library{Profile: profile, Length: randomLength}, max(bases/randomLength, 1)), window.DefaultSize)
	return t, errors.Join(plantedErr, randomErr)
}

func (t *trial) percent(sites int) string {
	return fmt.Sprintf("%.1f%%", 100*float64(sites)/float64(len(t.sites)))
}

// flawless counts the sites that were read without error.
func (t *trial) flawless() (count int) {
	for _, site := range t.sites {
		if site.Errors == 0 {
			count++
		}
	}
	return count
}

// run counts the sites that a hit of their motif and strand overlaps, and the hits in the random reads.
func (t *trial) run(ctx context.Context, options match.Options) (found, chance int, err error) {
	matcher, err := match.Compile(t.panel, options)
	if err != nil {
		return 0, 0, err
	}
	reads := map[string]bool{}
	_, plantedErr := t.planted.search(ctx, matcher, func(hit *match.Hit) {
		site := t.sites[hit.Record]
		if hit.Motif == site.Motif && (hit.Strand == match.Minus) == site.Minus && hit.Start <= int64(site.End) && hit.End >= int64(site.Start) {
			reads[hit.Record] = true
		}
	})
	chance, randomErr := t.random.search(ctx, matcher, nil)
	return len(reads), chance, errors.Join(plantedErr, randomErr)
}
