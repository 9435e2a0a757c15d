package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match/motif"
)

// The slow peers get this fraction of the input.
const (
	gapsFraction     = 10
	mismatchFraction = 20
)

// addSimulatedInputs adds the recipes of the files that the peers' rows name.
func (w *workspace) addSimulatedInputs(ctx context.Context, bases int) {
	simulator := simulate.New(1)
	// Reads cover the genome twenty times, whatever their number.
	genome := simulator.Genome(max(bases/20, 10_000))
	barcodes := simulator.Panel("BC", 12, 24)
	w.addPanel("one", simulator.PanelFrom(genome, "m", 1, 24))
	w.addPanel("p96", simulator.PanelFrom(genome, "m", 96, 24))
	w.addPanel("p10k", simulator.PanelFrom(genome, "m", 10_000, 31))
	w.addPanel("barcodes", barcodes)
	w.addLabInputs(genome, bases)
	w.addPlacedInputs(genome, bases)
	w.recipes["genome.fa"] = content(simulate.FASTA(motif.Motif{Name: "genome", Sequence: string(genome)}))
	w.recipes["matrices.jaspar"] = content(matrices(100))

	short := simulate.Library{Profile: simulate.Illumina, Genome: genome}
	long := simulate.Library{Profile: simulate.Nanopore, Genome: genome}
	barcoded := simulate.Library{Profile: simulate.Nanopore, Genome: genome, Plant: barcodes, Indels: true}
	w.recipes["short.fq"] = reads(short, bases)
	w.recipes["long.fq"] = reads(long, bases)
	w.recipes["barcoded.fq"] = reads(barcoded, bases/gapsFraction)
	w.recipes["few.fq"] = reads(short, bases/mismatchFraction)
	w.recipes["short.fq.gz"] = w.outputOf(ctx, "gzip", "-4nc", "short.fq")
	w.recipes["short.fq.bgz"] = w.outputOf(ctx, "bgzip", "-l4", "-c", "short.fq")
	w.recipes["short.fq.zst"] = w.outputOf(ctx, "zstd", "-3qc", "short.fq")
}

func (w *workspace) addPanel(name string, panel []motif.Motif) {
	w.recipes[name+".fa"], w.recipes[name+".txt"] = panelFiles(panel)
}

// panelFiles gives a panel as FASTA, and as the sequences of both strands for a text search.
func panelFiles(panel []motif.Motif) (fasta, text recipe) {
	var words []byte
	for _, motif := range panel {
		words = fmt.Appendln(fmt.Appendln(words, motif.Sequence), simulate.ReverseComplement(motif.Sequence))
	}
	return content(simulate.FASTA(panel...)), content(words)
}

func reads(library simulate.Library, bases int) recipe {
	return func(out io.Writer) error { return simulate.New(2).WriteFASTQ(out, library, bases) }
}

// matrices returns a JASPAR file shaped like transcription factors: 8 to 19 columns,
// sharp in the middle and vague at the ends.
func matrices(count int) []byte {
	random := rand.New(rand.NewPCG(3, 0))
	var text []byte
	for i := range count {
		var rows [4][]int
		length := 8 + random.IntN(6) + random.IntN(7)
		for j := range length {
			sharpness := 1 + 14*math.Sin(math.Pi*(float64(j)+0.5)/float64(length))*random.Float64()
			weights := []float64{random.Float64(), random.Float64(), random.Float64(), random.Float64()}
			top := slices.Max(weights)
			for letter, weight := range weights {
				rows[letter] = append(rows[letter], int(1000*math.Pow(weight/top, sharpness)))
			}
		}
		text = fmt.Appendf(text, ">M%03d\nA %v\nC %v\nG %v\nT %v\n", i+1, rows[0], rows[1], rows[2], rows[3])
	}
	return text
}

// decompressor returns the command that only decompresses a file, or nil for a plain one.
func decompressor(file string) []string {
	tool := map[string]string{".gz": "gzip", ".bgz": "gzip", ".bam": "gzip", ".zst": "zstd", ".xz": "xz", ".bz2": "bzip2"}[filepath.Ext(file)]
	if tool == "" {
		return nil
	}
	return []string{tool, "-dc", file}
}
