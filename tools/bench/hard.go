package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match/motif"
)

// A hardCase is an input on which a filter passes much, with the panel that suffers from it.
type hardCase struct {
	name, job string
	flags     []string
	panel     []motif.Motif
	input     func(bases int) recipe
}

func hardCases() []hardCase {
	simulator := simulate.New(1)
	random := simulator.Panel("m", 96, 24)
	template := string(simulator.Genome(40))
	nearA := variants(strings.Repeat("A", 32), 96)
	polyA := []motif.Motif{{Name: "polyA", Sequence: strings.Repeat("A", 24)}}
	longNearA := []motif.Motif{{Name: "long", Sequence: strings.Repeat("A", 999) + "C"}}
	illumina := func(plant ...motif.Motif) func(int) recipe {
		library := simulate.Library{Profile: simulate.Illumina, Plant: plant}
		return func(bases int) recipe { return reads(library, bases) }
	}
	f := strings.Fields
	return []hardCase{
		{"ordinary", "96 24-mers in Illumina reads, for comparison", nil, random, illumina()},
		{"homopolymer-hits", "Poly-A in one record of A: a hit at every base", nil, polyA, runOf("A")},
		{"homopolymer-misses", "96 motifs one letter from poly-A, in the same", nil, nearA, runOf("A")},
		{"homopolymer-long", "999 A and a C at z = 2, in the same", f("-z 2"), longNearA, runOf("A")},
		{"n-run", "96 24-mers at z = 1e8 in one record of N", f("-z 1e8"), random, runOf("N")},
		{"n-run-gaps", "12 24-mers with gaps at z = 1e7, in the same", f("--gaps -z 1e7"), random[:12], runOf("N")},
		{"all-q2", "96 24-mers in reads that are all Q2", nil, random, allQ2},
		{"all-q2-loose", "The same at z = 1e8", f("-z 1e8"), random, allQ2},
		{"all-q2-gaps", "12 24-mers with gaps at z = 1e7, in the same", f("--gaps -z 1e7"), random[:12], allQ2},
		{
			"near-equal", "1,000 40-mers one or two letters from a sequence in every read",
			nil, variants(template, 1000), illumina(motif.Motif{Sequence: template}),
		},
	}
}

// variants returns distinct motifs that differ from a template in one letter, then in two.
func variants(template string, count int) []motif.Motif {
	var panel []motif.Motif
	seen := map[string]bool{template: true}
	for parent := 0; len(panel) < count; parent++ {
		for i := range 4 * len(template) {
			if variant := template[:i/4] + "ACGT"[i%4:i%4+1] + template[i/4+1:]; !seen[variant] {
				seen[variant] = true
				panel = append(panel, motif.Motif{Name: fmt.Sprint("v", len(panel)), Sequence: variant})
			}
		}
		template = panel[parent].Sequence
	}
	return panel[:count]
}

func runOf(letter string) func(int) recipe {
	return func(bases int) recipe {
		return content(simulate.FASTA(motif.Motif{Name: "run", Sequence: strings.Repeat(letter, bases)}))
	}
}

func allQ2(bases int) recipe {
	const length = 1000
	reads := simulate.New(2).Reads(simulate.Library{Profile: simulate.Nanopore, Length: length}, bases/length)
	for i := range reads {
		reads[i].Qualities = bytes.Repeat([]byte{'!' + 2}, length)
	}
	return content(simulate.FASTQ(reads...))
}

func timeHardInputs(ctx context.Context, s *settings, out io.Writer) error {
	cases, err := selectRows(hardCases(), func(c hardCase) string { return c.name }, s.rows)
	if err != nil {
		return err
	}
	bases := s.bases(5)
	w, err := newWorkspace(ctx, s, bases)
	if err != nil {
		return err
	}
	defer w.close()
	fmt.Fprintf(out, "%s.\n%g Mbase, then ten times as much. A growth of 10 or less is linear.\n", hardware(), float64(bases)/1e6)
	printHeader(out, "Row", "Job", "Hits", "Time", "At 10×", "Growth", "Peak memory", "At 10×")
	for _, c := range cases {
		w.addPanel(c.name, c.panel)
		once, small, err := w.timeHardCase(ctx, c, bases, s.runs)
		if err != nil {
			return err
		}
		tenfold, large, err := w.timeHardCase(ctx, c, 10*bases, 1)
		if err != nil {
			return err
		}
		printRow(out, c.name, c.job, fmt.Sprint(small.hits), figure(once, " s"), figure(tenfold, " s"), figure(tenfold/once, ""),
			figure(small.megabytes, " MB"), figure(large.megabytes, " MB"))
	}
	return nil
}

func (w *workspace) timeHardCase(ctx context.Context, c hardCase, bases, runs int) (float64, footprint, error) {
	input := fmt.Sprint(c.name, "-", bases)
	w.recipes[input] = c.input(bases)
	defer delete(w.recipes, input)
	words := w.scan(append(c.flags, "-f", c.name+".fa", input)...)
	used, err := w.probe(ctx, words)
	times := make([]float64, runs)
	for i := 0; i < runs && err == nil; i++ {
		times[i], err = w.seconds(ctx, words)
	}
	return median(times), used, err
}
