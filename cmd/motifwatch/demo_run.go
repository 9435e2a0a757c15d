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
	// Each virus is so long. A sample may have a fragment of the second.
	demoVirusLength, demoFragmentLength = 4000, 1000
	// The first virus has so many markers, evenly spread over its genome.
	demoMarkers, demoMarkerLength = 40, 31
)

// A demoSample is what is truly in one simulated sample.
type demoSample struct {
	name string
	// resistant has the share of parasites with the resistance allele at each site. It is nil for a sample without parasites.
	resistant []float64
	// virus says that it has the first virus, and fragment that it has only a piece of the second.
	virus, fragment bool
}

var (
	demoSites   = []string{"drugA", "drugB"}
	demoSamples = []demoSample{
		{name: "resistant", resistant: []float64{1, 1}},
		{name: "mixed", resistant: []float64{0.4, 0}, virus: true},
		{name: "sensitive", resistant: []float64{0, 0}, fragment: true},
		{name: "blank"},
	}
	demoViruses = []string{"virusA", "virusB", "virusC"}
	demoFinding = config.Rule{Name: "finding", When: "found"}
)

// A demoRun simulates the samples on one flow cell.
type demoRun struct {
	*simulate.Simulator
	amplicons []simulate.Amplicon
	viruses   [][]byte
	order     *rand.Rand
}

func newDemoRun(sites []string) *demoRun {
	simulator := simulate.New(demoSeed)
	run := &demoRun{Simulator: simulator, amplicons: simulator.Amplicons(sites...), order: rand.New(rand.NewPCG(demoSeed, 0))}
	for range demoViruses {
		run.viruses = append(run.viruses, simulator.Genome(demoVirusLength))
	}
	return run
}

func (r *demoRun) genomes() (genomes []motif.Motif) {
	for i, name := range demoViruses {
		genomes = append(genomes, motif.Motif{Name: name, Sequence: string(r.viruses[i])})
	}
	return genomes
}

func (r *demoRun) markers() (motifs []motif.Motif) {
	for i := range demoMarkers {
		sequence := r.viruses[0][i*demoVirusLength/demoMarkers:][:demoMarkerLength]
		motifs = append(motifs, motif.Motif{Name: fmt.Sprintf("marker%02d", i+1), Sequence: string(sequence)})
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
		reads = append(reads, r.Reads(simulate.Library{Profile: simulate.R10, Genome: r.viruses[0], Indels: true}, 1+depth/4)...)
	}
	if sample.fragment {
		reads = append(reads, r.Reads(simulate.Library{Profile: simulate.R10, Genome: r.viruses[1][:demoFragmentLength], Indels: true}, 1+depth/4)...)
	}
	r.order.Shuffle(len(reads), func(i, j int) { reads[i], reads[j] = reads[j], reads[i] })
	return reads
}
