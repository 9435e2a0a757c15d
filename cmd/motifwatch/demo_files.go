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

// writeDemo writes the files of docs/tutorial.md into a new folder.
func (a *app) writeDemo(ctx context.Context, folder string) error {
	run := newDemoRun(demoSites)
	files := map[string][]byte{"markers.fa": simulate.FASTA(run.markers()...)}
	files["sites.vcf"], files["genes.fa"] = simulate.Variants(run.amplicons)
	for _, sample := range demoSamples {
		files["run/fastq_pass/"+sample.name+"/reads.fastq.gz"] = simulate.Gzip(simulate.FASTQ(run.reads(sample, demoDepth)...))
	}
	guides, library := run.Panel("guide", demoGenes*demoGuides, 20), []byte("name\tsequence\ttarget\n")
	for i, guide := range guides {
		library = fmt.Appendf(library, "%s\t%s\tgene%d\n", guide.Name, guide.Sequence, i/demoGuides+1)
	}
	files["guides.tsv"] = library
	// Cells cannot live without the first gene, so its guides are gone by the second day.
	for name, living := range map[string][]motif.Motif{"day0.fq.gz": guides, "day14.fq.gz": guides[demoGuides:]} {
		reads := simulate.New(demoSeed).Reads(simulate.Library{Profile: simulate.Illumina, Plant: living, Length: 50}, demoGuideReads)
		files[name] = simulate.Gzip(simulate.FASTQ(reads...))
	}

	if err := os.Mkdir(folder, 0o750); err != nil {
		return fmt.Errorf("--write makes a new folder: %w", err)
	}
	for name, content := range files {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
			return err
		}
		if err := os.WriteFile(path, content, 0o600); err != nil {
			return err
		}
	}
	_, err := fmt.Fprintf(a.results(ctx), "Wrote %d simulated files to %s.\n", len(files), folder)
	return err
}
