package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match/motif"
)

// placedRows are panels shaped like the real ones that reads are placed on.
func placedRows() []row {
	f := strings.Fields
	minimap2 := func(arguments string) []string {
		return f(fmt.Sprintf("minimap2 -t%d %s", runtime.GOMAXPROCS(0), arguments))
	}
	return []row{
		{"catalogue", "A record for every base of 20 genes, Illumina", f("--variants dense.vcf --reference genome.fa"), "loci.fq", minimap2("-ax sr genome.fa loci.fq")},
		{"noisy", "The same, older nanopore reads", f("--variants dense.vcf --reference genome.fa"), "noisy.fq", minimap2("-ax map-ont genome.fa noisy.fq")},
		{"virus", "A viral genome, R10 reads of it", f("--target virus.fa"), "viral.fq", minimap2("-cx map-ont virus.fa viral.fq")},
		{"host", "The same, in reads of something else", f("--target virus.fa"), "host.fq", minimap2("-cx map-ont virus.fa host.fq")},
		{"genome", "A bacterial genome, R10", f("--target genome.fa"), "r10.fq", minimap2("-cx map-ont genome.fa r10.fq")},
		{"megabase", "The same, in reads of a megabase", f("--target genome.fa"), "megabase.fq", minimap2("-cx map-ont genome.fa megabase.fq")},
		{"satellite", "3,000 copies of 171 bases in a row, R10 reads of them", f("--target satellite.fa"), "satellite.fq", nil},
		{"alleles", "5,000 alleles of one gene, R10 reads of one", f("--target alleles.fa"), "allele.fq", nil},
	}
}

func (w *workspace) addPlacedInputs(genome []byte, bases int) {
	const alleles, geneLength, copies, unitLength, differences = 5000, 900, 3000, 171, 6
	simulator, random := simulate.New(5), rand.New(rand.NewPCG(5, 0))
	genes := genome[:min(20_000, len(genome)/2)]
	var vcf []byte
	for at, ref := range genes {
		for _, alt := range strings.ReplaceAll("ACGT", string(ref), "") {
			vcf = fmt.Appendf(vcf, "genome\t%d\t.\t%c\t%c\n", at+1, ref, alt)
		}
	}
	w.recipes["dense.vcf"] = content(vcf)
	w.recipes["loci.fq"] = reads(simulate.Library{Profile: simulate.Illumina, Genome: genes, Indels: true}, bases/2)
	w.recipes["noisy.fq"] = reads(simulate.Library{Profile: simulate.Nanopore, Genome: genes, Indels: true}, bases/10)
	w.recipes["megabase.fq"] = reads(simulate.Library{Profile: simulate.R10, Genome: genome, Length: min(1e6, bases), Indels: true}, bases/2)

	virus := simulator.Genome(30_000)
	w.addPanel("virus", []motif.Motif{{Name: "virus", Sequence: string(virus)}})
	w.recipes["viral.fq"] = reads(simulate.Library{Profile: simulate.R10, Genome: virus, Indels: true}, bases/2)
	w.recipes["host.fq"] = reads(simulate.Library{Profile: simulate.R10}, bases)

	mutated := func(bases []byte) []byte {
		changed := bytes.Clone(bases)
		for range differences {
			changed[random.IntN(len(changed))] = "ACGT"[random.IntN(4)]
		}
		return changed
	}
	var satellite []byte
	unit := simulator.Genome(unitLength)
	for range copies {
		satellite = append(satellite, mutated(unit)...)
	}
	w.addPanel("satellite", []motif.Motif{{Name: "satellite", Sequence: string(satellite)}})
	w.recipes["satellite.fq"] = reads(simulate.Library{Profile: simulate.R10, Genome: satellite, Indels: true}, bases/50)

	gene, family := simulator.Genome(geneLength), make([]motif.Motif, alleles)
	for i := range family {
		family[i] = motif.Motif{Name: fmt.Sprintf("allele%d target=gene", i), Sequence: string(mutated(gene))}
	}
	w.addPanel("alleles", family)
	w.recipes["allele.fq"] = reads(simulate.Library{Profile: simulate.R10, Genome: []byte(family[alleles-1].Sequence), Indels: true}, bases/50)
}
