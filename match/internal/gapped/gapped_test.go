package gapped

import (
	"slices"
	"testing"

	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/engine/enginetest"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/probability"
)

var cases = []enginetest.Case{
	{Name: "exact", Motif: "GATTACAG", Z: 100, Letters: "CGATTACAGC", Qualities: "IIIIIIIIII", Want: "2-9 1"},
	{Name: "a base too many at Q10", Motif: "GATTACAG", Z: 100, Letters: "GATTGACAG", Qualities: "IIII+IIII", Want: "1-9 0.033"},
	{Name: "a base too many at Q20", Motif: "GATTACAG", Z: 100, Letters: "GATTGACAG", Qualities: "IIII5IIII"},
	{Name: "a base missing beside Q10", Motif: "GATTACAG", Z: 100, Letters: "GATTCAG", Qualities: "IIII+II", Want: "1-7 0.03"},
	{Name: "no gaps between certain letters", Motif: "GATTACAG", Z: 1e9, Letters: "GATTCAG"},
	{Name: "no gap across a stop", Motif: "GATTACAG", Z: 1e9, Letters: "GATT*ACAG"},
	{Name: "one hit for one place", Motif: "GATTACAG", Z: 1e4, Letters: "GGATTACAGG", Qualities: "++++++++++", Want: "2-9 0.43"},
	{Name: "copies that touch", Motif: "GATC", Z: 100, Letters: "GATCGATC", Want: "1-4 1, 5-8 1"},
}

func callsOf(job *engine.Job) *costs.Calls {
	return costs.NewCalls(job.Model, probability.FormOf(job.Text))
}

func TestCases(t *testing.T) {
	enginetest.Run(t, func(job *engine.Job) engine.Filter {
		return ByVector(job.Query, []int{0}, callsOf(job), kernel.Best())
	}, cases)
	enginetest.Run(t, func(job *engine.Job) engine.Filter { return Unfiltered(job.Query, []int{0}) }, cases)
}

// The longest chain that the rules allow. Hit H is overlapped by a better R, which loses its start to
// a better S, unless S has lost its end to T. So T's first base, nearly 3L before H's end, decides H.
func TestContextCoversTheLongestChain(t *testing.T) {
	const reach, end = 20, 100
	h := engine.Hit{Begin: end - reach, End: end, Value: 0.1}
	r := engine.Hit{Begin: h.Begin + 1 - reach, End: h.Begin + 1, Value: 0.2}
	s := engine.Hit{Begin: r.Begin, End: r.Begin + 2, Value: 0.3}
	tt := engine.Hit{Begin: s.End - reach, End: s.End, Value: 0.4}
	reportsH := func(seenFrom int) bool {
		bestOfItsEnd := tt
		if tt.Begin < seenFrom {
			bestOfItsEnd = s
		}
		return slices.Contains(winners([]engine.Hit{bestOfItsEnd, r, h}, reach), h)
	}
	// The worst segment is that in which the last position of H's context is the first new one.
	context := Context(reach)
	firstNew := end + context.After - 1
	if reportsH(0) || !reportsH(tt.Begin+1) || reportsH(firstNew-context.Overlap()) {
		t.Error("the overlap does not reach the first base of T")
	}
	// A better alignment that starts on H's last base shows only when it ends.
	late := engine.Hit{Begin: end - 1, End: end - 1 + reach, Value: 0.2}
	if slices.Contains(winners([]engine.Hit{h, late}, reach), h) || late.End > end+context.After {
		t.Error("the context ends before an alignment that beats H")
	}
}
