package main

import (
	"fmt"
	"math/rand/v2"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match/motif"
)

const (
	demoSeed = 1
	// The virus has so many markers, evenly spread over its genome.
	demoMarkers, demoMarkerLength, demoVirusLength = 40, 31, 4000
)

// A demoSample is what is truly in one simulated sample.
type demoSample struct {
	name string
	// resistant has the share of parasites with the resistance allele at each site. It is nil for a sample without parasites.
	resistant []float64
	virus     bool
}

var (
	demoSites   = []string{"drugA", "drugB"}
	demoSamples = []demoSample{
		{name: "resistant", resistant: []float64{1, 1}},
		{name: "mixed", resistant: []float64{0.4, 0}, virus: true},
		{name: "sensitive", resistant: []float64{0, 0}},
		{name: "blank"},
	}
	demoRule = config.Rule{Name: "resistance", Motif: "*_alt", MinReads: 20, MinFraction: 0.2}
)

// A demoRun simulates the samples on one flow cell.
type demoRun struct {
	*simulate.Simulator
	amplicons []simulate.Amplicon
	virus     []byte
	order     *rand.Rand
}

func newDemoRun(sites []string) *demoRun {
	simulator := simulate.New(demoSeed)
	return &demoRun{simulator, simulator.Amplicons(sites...), simulator.Genome(demoVirusLength), rand.New(rand.NewPCG(demoSeed, 0))}
}

func (r *demoRun) alleles() (motifs []motif.Motif) {
	for _, amplicon := range r.amplicons {
		motifs = append(motifs, amplicon.Alleles()...)
	}
	return motifs
}

func (r *demoRun) markers() (motifs []motif.Motif) {
	for i := range demoMarkers {
		sequence := r.virus[i*demoVirusLength/demoMarkers:][:demoMarkerLength]
		motifs = append(motifs, motif.Motif{Name: fmt.Sprintf("marker%02d", i+1), Sequence: string(sequence), Target: "virus"})
	}
	return motifs
}

// reads returns depth reads of each site that a sample has, among some of nothing in particular.
func (r *demoRun) reads(sample demoSample, depth int) []simulate.Read {
	reads := r.Reads(simulate.Library{Profile: simulate.R10}, 1+depth/4)
	for site, share := range sample.resistant {
		reads = append(reads, r.AmpliconReads(r.amplicons[site], share, depth)...)
	}
	if sample.virus {
		reads = append(reads, r.Reads(simulate.Library{Profile: simulate.R10, Genome: r.virus, Indels: true}, 1+depth/4)...)
	}
	r.order.Shuffle(len(reads), func(i, j int) { reads[i], reads[j] = reads[j], reads[i] })
	return reads
}
