// Package enginetest lets an engine's tests be written as motifs, a read and the hits in it.
package enginetest

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// A Case is one motif, searched for on the forward strand of one read.
type Case struct {
	Name, Motif string
	Z           float64
	Mismatches  int
	// Qualities are Phred+33: '+' is Q10, '5' Q20 and 'I' Q40.
	Letters, Qualities string
	// Want lists each hit as "start-end probability".
	Want string
}

// Job returns the job of searching the whole read.
func (c *Case) Job() *engine.Job {
	symbols := []uint8(c.Motif)
	for j, letter := range symbols {
		symbols[j] = alphabet.SetOf(letter)
	}
	return &engine.Job{
		Query: &engine.Query{
			Model: probability.New(stream.DNA), Z: c.Z, Mismatches: c.Mismatches,
			Patterns: []engine.Pattern{{Len: len(symbols), Z: c.Z, Symbols: symbols}},
		},
		Text:     &stream.Text{Alphabet: stream.DNA, Letters: []byte(c.Letters), Qualities: []byte(c.Qualities)},
		Segments: []window.Segment{{End: len(c.Letters), Last: true}},
		To:       len(c.Letters), Room: math.MaxInt,
	}
}

// Run checks each case against the filter that build makes for its job.
func Run(t *testing.T, build func(job *engine.Job) engine.Filter, cases []Case) {
	t.Helper()
	for _, c := range cases {
		job := c.Job()
		build(job).Search(job)
		slices.SortFunc(job.Hits, func(a, b engine.Hit) int { return cmp.Compare(a.End, b.End) })
		var got []string
		for _, hit := range slices.Compact(job.Hits) {
			got = append(got, fmt.Sprintf("%d-%d %.2g", hit.Begin+1, hit.End, hit.Value))
		}
		if strings.Join(got, ", ") != c.Want {
			t.Errorf("%s: got %q, want %q", c.Name, got, c.Want)
		}
	}
}
