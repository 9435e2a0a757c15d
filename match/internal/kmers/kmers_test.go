package kmers

import (
	"testing"

	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/engine/enginetest"
)

// With 8-mers of a 12-mer, the index looks at every fifth position.
func TestCases(t *testing.T) {
	const motif = "GATTACAGCTTG"
	build := func(job *engine.Job) engine.Filter { return New(job.Query, []int{0}, Shape{K: 8, Step: 5}) }
	enginetest.Run(t, build, []enginetest.Case{
		{Name: "on a sample", Motif: motif, Z: 100, Letters: motif, Want: "1-12 1"},
		{Name: "just after a sample", Motif: motif, Z: 100, Letters: "C" + motif, Want: "2-13 1"},
		{Name: "a neighbour at Q10", Motif: motif, Z: 100, Letters: "GATTTCAGCTTG", Qualities: "IIII+IIIIIII", Want: "1-12 0.033"},
		{Name: "no neighbour at Q20", Motif: motif, Z: 100, Letters: "GATTTCAGCTTG", Qualities: "IIII5IIIIIII"},
		{Name: "two changes", Motif: motif, Z: 1000, Letters: "GCTTTCAGCTTG", Qualities: "I+II+IIIIIII", Want: "1-12 0.0011"},
		{Name: "an N", Motif: motif, Z: 100, Letters: "GATTNCAGCTTG", Want: "1-12 0.25"},
		{Name: "the k-mer alone", Motif: motif, Z: 100, Letters: "GATTACAGCAAA"},
	})
}
