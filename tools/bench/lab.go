package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match/motif"
)

// basesPerGuideRead gives a screen two million reads at the default size.
const basesPerGuideRead = 50

// addLabInputs adds an amplicon run with barcodes and variant sites, and a CRISPR screen.
func (w *workspace) addLabInputs(genome []byte, bases int) {
	const left, right, genes = "GCTTGGGTGTTTAACC", "GTTTTCGCATTTATCG", 5000
	simulator := simulate.New(3)
	barcodes := simulator.Panel("BC", 96, 24)
	flanked := slices.Clone(barcodes)
	for i := range flanked {
		flanked[i].Sequence = left + flanked[i].Sequence + right
	}
	w.addPanel("bc96", barcodes)
	w.addPanel("flanked96", flanked)
	w.addPanel("p1k", simulator.PanelFrom(genome, "m", 1000, 31))
	w.recipes["genes.fa"] = content(simulate.FASTA(motif.Motif{Name: "genes", Sequence: string(genome[:genes])}))
	var vcf []byte
	for at := 250; at < genes; at += 500 {
		vcf = fmt.Appendf(vcf, "genes\t%d\t.\t%c\t%s\n", at+1, genome[at], simulate.ReverseComplement(string(genome[at])))
	}
	w.recipes["sites.vcf"] = content(vcf)
	w.recipes["r10.fq"] = func(out io.Writer) error {
		simulator := simulate.New(4)
		// A quarter of the reads are from the genes, and each starts with a barcode.
		for i, written := 0, 0; written < bases/2; i++ {
			library := simulate.Library{Profile: simulate.R10, Indels: true, Genome: genome}
			if i%4 == 0 {
				library.Genome = genome[:genes]
			}
			read, insert := simulator.Read(simulate.Library{Profile: simulate.R10, Indels: true, Length: 80, Plant: flanked}), simulator.Read(library)
			read.Bases, read.Qualities = append(read.Bases, insert.Bases...), append(read.Qualities, insert.Qualities...)
			if _, err := out.Write(simulate.FASTQ(read)); err != nil {
				return err
			}
			written += len(read.Bases)
		}
		return nil
	}
	guides := simulator.Panel("g", 100_000, 20)
	w.addPanel("guides", guides)
	for _, length := range []int{50, 150} {
		screen := simulate.Library{Profile: simulate.Illumina, Length: length, Indels: true, Plant: guides}
		w.recipes[fmt.Sprintf("guides%d.fq", length)] = reads(screen, length*bases/basesPerGuideRead)
	}
}
