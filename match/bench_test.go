package match_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/plan"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// firstChunk returns the first chunk of a file.
func firstChunk(tb testing.TB, file []byte) *window.Chunk {
	tb.Helper()
	reader := stream.NewReader(bytes.NewReader(file), "input", stream.Options{})
	defer reader.Close()
	chunk := new(window.Chunk)
	if err := window.NewChunker(reader, window.Options{Repeatable: true}).Next(tb.Context(), chunk); err != nil {
		tb.Fatal(err)
	}
	return chunk
}

// simulatedChunk returns a full chunk of random reads.
func simulatedChunk(tb testing.TB, profile *simulate.Profile) *window.Chunk {
	return firstChunk(tb, simulate.FASTQ(simulate.New(1).Reads(simulate.Library{Profile: profile}, 2000)...))
}

func randomPanel(count, length int) []motif.Motif {
	return simulate.New(2).Panel("m", count, length)
}

func randomMatrices(count, length int) (motifs []motif.Motif) {
	rng := rand.New(rand.NewPCG(3, 0))
	for i := range count {
		m := motif.Motif{Name: fmt.Sprint("m", i), Alphabet: stream.DNA}
		for range length {
			column := make([]float64, 4)
			for range 3 {
				column[rng.IntN(4)] += float64(1 + rng.IntN(20))
			}
			m.Counts = append(m.Counts, column)
		}
		motifs = append(motifs, m)
	}
	return motifs
}

func compile(tb testing.TB, motifs []motif.Motif, options match.Options) *match.Matcher {
	tb.Helper()
	matcher, err := match.Compile(motifs, options)
	if err != nil {
		tb.Fatal(err)
	}
	return matcher
}

func countHits(tb testing.TB, matcher *match.Matcher, chunk *window.Chunk) (count int) {
	tb.Helper()
	if err := matcher.Search(tb.Context(), chunk, func(hits []match.Hit) error { count += len(hits); return nil }); err != nil {
		tb.Fatal(err)
	}
	return count
}

func benchmarkSearch(b *testing.B, matcher *match.Matcher, chunk *window.Chunk) {
	countHits(b, matcher, chunk)
	for b.Loop() {
		countHits(b, matcher, chunk)
	}
	b.ReportMetric(float64(b.N*chunk.Text.Len())/1e6/b.Elapsed().Seconds(), "Mbase/s")
}

// BenchmarkKernels searches both strands for one 24-mer on one core, at each level beside the naive scan.
func BenchmarkKernels(b *testing.B) {
	setups := []setup{naiveSetup()}
	for _, level := range kernel.Levels() {
		setups = append(setups, setup{method: plan.Vector, level: level})
	}
	for _, profile := range []*simulate.Profile{simulate.Illumina, simulate.Nanopore} {
		for _, s := range setups {
			b.Run(fmt.Sprintf("%s/%s/%s", profile.Name, s.method, s.level), func(b *testing.B) {
				matcher := compile(b, randomPanel(1, 24), match.Options{})
				matcher.Force(s.method, s.level)
				benchmarkSearch(b, matcher, simulatedChunk(b, profile))
			})
		}
	}
}

func BenchmarkPanels(b *testing.B) {
	panels := []struct {
		name    string
		motifs  []motif.Motif
		options match.Options
	}{
		{"96", randomPanel(96, 24), match.Options{}},
		{"10000", randomPanel(10_000, 31), match.Options{}},
		{"96-mismatch", randomPanel(96, 24), match.Options{Mismatches: 1}},
		{"12-gaps", randomPanel(12, 24), match.Options{Gaps: true, Z: 1e7}},
		{"100-matrices", randomMatrices(100, 12), match.Options{}},
	}
	texts := map[string]*window.Chunk{
		"illumina": simulatedChunk(b, simulate.Illumina),
		"nanopore": simulatedChunk(b, simulate.Nanopore),
		"genome":   firstChunk(b, append([]byte(">genome\n"), simulate.New(1).Genome(window.DefaultSize)...)),
	}
	for _, p := range panels {
		for _, text := range []string{"illumina", "nanopore", "genome"} {
			for _, p.options.Engine = range []match.Engine{match.Auto, match.Vector} {
				b.Run(fmt.Sprintf("%s/%s/%s", p.name, text, p.options.Engine), func(b *testing.B) {
					benchmarkSearch(b, compile(b, p.motifs, p.options), texts[text])
				})
			}
		}
	}
}
