package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match/motif"
)

// The screen has so many genes, each with so many guides, and so many reads on each day.
const demoGenes, demoGuides, demoGuideReads = 3, 4, 2400

// demoDepth is the reads of each site in a sample.
const demoDepth = 200

// These are the files that the demo itself searches.
const (
	demoVariants  = "sites.vcf"
	demoReference = "genes.fa"
	demoGenomes   = "genomes.fa"
	demoSheet     = "samples.csv"
	demoFolder    = "run"
	demoSummary   = demoFolder + "/final_summary.txt"
)

// demoFiles has the content of files, by their paths within a folder.
type demoFiles map[string][]byte

// panelFiles returns what a lab brings to a run: its mutations, its genomes and its sample sheet.
func (r *demoRun) panelFiles() demoFiles {
	files := demoFiles{
		demoGenomes: simulate.FASTA(r.genomes()...),
		demoSheet:   []byte("sample,type\n"),
	}
	files[demoVariants], files[demoReference] = simulate.Variants(r.amplicons)
	for _, sample := range demoSamples {
		kind := "test_sample"
		if sample.resistant == nil {
			kind = "negative_control"
		}
		files[demoSheet] = fmt.Appendf(files[demoSheet], "%s,%s\n", sample.name, kind)
	}
	return files
}

// addReads adds the folder of a run that has ended, and returns the number of its reads.
func (r *demoRun) addReads(files demoFiles) (count int64) {
	for _, sample := range demoSamples {
		reads := r.reads(sample, demoDepth)
		files[demoFolder+"/fastq_pass/"+sample.name+"/reads.fastq.gz"] = simulate.Gzip(simulate.FASTQ(reads...))
		count += int64(len(reads))
	}
	files[demoSummary] = nil
	return count
}

// addScreen adds a guide library, and its reads on two days.
func (r *demoRun) addScreen(files demoFiles) {
	guides, library := r.Panel("guide", demoGenes*demoGuides, 20), []byte("name\tsequence\ttarget\n")
	for i, guide := range guides {
		library = fmt.Appendf(library, "%s\t%s\tgene%d\n", guide.Name, guide.Sequence, i/demoGuides+1)
	}
	files["guides.tsv"] = library
	// Cells cannot live without the first gene, so its guides are gone by the second day.
	for name, living := range map[string][]motif.Motif{"day0.fq.gz": guides, "day14.fq.gz": guides[demoGuides:]} {
		reads := simulate.New(demoSeed).Reads(simulate.Library{Profile: simulate.Illumina, Plant: living, Length: 50}, demoGuideReads)
		files[name] = simulate.Gzip(simulate.FASTQ(reads...))
	}
}

func (files demoFiles) write(folder string) error {
	for name, content := range files {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
			return err
		}
		if err := os.WriteFile(path, content, 0o600); err != nil {
			return err
		}
	}
	return nil
}

// writeDemo writes the files of docs/tutorial.md into a new folder.
func (a *app) writeDemo(ctx context.Context, folder string) error {
	run := newDemoRun(demoSites)
	files := run.panelFiles()
	run.addReads(files)
	run.addScreen(files)
	files["markers.fa"] = simulate.FASTA(run.markers()...)
	if err := os.Mkdir(folder, 0o750); err != nil {
		return fmt.Errorf("--write makes a new folder: %w", err)
	}
	if err := files.write(folder); err != nil {
		return err
	}
	_, err := fmt.Fprintf(a.results(ctx), "Wrote %d simulated files to %s.\n", len(files), folder)
	return err
}
