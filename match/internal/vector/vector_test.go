package vector

import (
	"testing"

	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/engine/enginetest"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/probability"
)

func TestCases(t *testing.T) {
	build := func(job *engine.Job) engine.Filter {
		return New(job.Query, []int{0}, probability.FormOf(job.Text), kernel.Best())
	}
	enginetest.Run(t, build, []enginetest.Case{
		{Name: "exact", Motif: "GAATTC", Z: 100, Letters: "CCGAATTCC", Qualities: "IIIIIIIII", Want: "3-8 1"},
		{Name: "a wrong call at Q10", Motif: "GAATTC", Z: 100, Letters: "CCGACTTCC", Qualities: "IIII+IIII", Want: "3-8 0.033"},
		{Name: "a wrong call at Q20", Motif: "GAATTC", Z: 100, Letters: "CCGACTTCC", Qualities: "IIII5IIII"},
		{Name: "right but poor calls", Motif: "GAATTC", Z: 100, Letters: "GAATTC", Qualities: "######"},
		{Name: "a code in the motif", Motif: "GANTC", Z: 1, Letters: "GACTCGATTC", Want: "1-5 1, 6-10 1"},
		{Name: "a code in the text", Motif: "GAATTC", Z: 2, Letters: "GARTTC", Want: "1-6 0.5"},
		{Name: "a mismatch", Motif: "GAATTC", Z: 1, Mismatches: 1, Letters: "GACTTC", Want: "1-6 1"},
	})
}
