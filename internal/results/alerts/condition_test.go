package alerts

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// byHand shows a rule parts that a test has made, a second apart.
type byHand struct {
	*replica
	at bus.Position
}

func newByHand(t *testing.T, rule Rule) *byHand {
	t.Parallel()
	rule.Name = "rule"
	return &byHand{newRig(t, bustest.Start(t)).replica(rule, nil, nil), goldenAt}
}

func (b *byHand) show(replaced *bus.Part, hits ...[]match.Hit) *bus.Part {
	b.Helper()
	b.at = bus.Position{Sequence: b.at.Sequence + 2, Time: b.at.Time.Add(time.Second)}
	part := partOf(b.at, slices.Concat(hits...)...)
	if replaced != nil {
		part.Panel, part.Replaced, part.Searched = "later", []*bus.Part{replaced}, replaced.At.Time
		part.Again, part.Last = true, true
	}
	if err := b.observe(b.Context(), part); err != nil {
		b.Fatal(err)
	}
	return part
}

func alts(stem string, n int) []match.Hit { return inRun("r", "s", "crt_alt", numbered(stem, n)...) }
func refs(stem string, n int) []match.Hit { return inRun("r", "s", "crt_ref", numbered(stem, n)...) }

func withProb(prob float64, hits []match.Hit) []match.Hit {
	for i := range hits {
		hits[i].Prob = prob
	}
	return hits
}

func TestAFractionLeavesOutReplacedParts(t *testing.T) {
	b := newByHand(t, Rule{Motif: "*_alt", MinReads: 3, MinFraction: 0.5})
	first := b.show(nil, alts("a", 3), refs("r", 20))
	b.expect()
	b.show(first, alts("a", 3), refs("r", 1))
	if a := b.expect("firing s crt_alt 3")[0]; a.SiteReads != 4 {
		t.Errorf("the alert is %+v", a)
	}
}

func TestReplacedHitsDoNotAddUpWithLaterOnes(t *testing.T) {
	b := newByHand(t, Rule{Motif: "crt_alt", MinReads: 3})
	b.show(b.show(nil, alts("a", 2)), alts("a", 1))
	b.show(nil, alts("b", 1))
	b.expect()
	b.show(nil, alts("c", 1))
	b.expect("firing s crt_alt 3")
}

func TestAFractionIsOfTheProbableHitsOfTheRulesSamples(t *testing.T) {
	b := newByHand(t, Rule{Motif: "*_alt", Sample: "s", MinReads: 2, MinFraction: 0.5, MinProb: 0.5})
	b.show(nil, withProb(0.1, refs("r", 20)), withProb(0.1, alts("a", 5)), refs("q", 1), alts("b", 2), inRun("r", "other", "crt_alt", "x", "y"))
	if a := b.expect("firing s crt_alt 2")[0]; a.SiteReads != 3 || b.tally.Holds("r", "other") {
		t.Errorf("the alert is %+v, and the tally holds %v", a, b.tally.Samples())
	}
}

func TestAWindowResolvesOnlyOnceItsIntervalIsTooLow(t *testing.T) {
	b := newByHand(t, Rule{Motif: "*_alt", MinReads: 5, MinFraction: 0.5, Within: time.Hour})
	sweep := func() {
		if err := b.advance(t.Context(), b.at, b.at.Time); err != nil {
			t.Fatal(err)
		}
	}
	b.show(nil, alts("a", 5))
	b.show(nil, refs("r", 7))
	sweep()
	b.expect("firing s crt_alt 5")
	b.show(nil, refs("q", 20))
	sweep()
	b.expect("firing s crt_alt 5", "resolved s crt_alt 5")
}

func TestAnAlertDoesNotResolveWhileItsReadsAreBeingReplaced(t *testing.T) {
	b := newByHand(t, Rule{Motif: "*_alt", MinReads: 3, MinFraction: 0.5, Within: time.Hour})
	first := b.show(nil, alts("a", 3))
	b.expect("firing s crt_alt 3")
	// The chunk's new search has the reads of the alt in its second part.
	parts := []*bus.Part{first}
	for i, hits := range [][]match.Hit{inRun("r", "other", "crt_ref", "x"), refs("r", 1), alts("a", 3)} {
		part := partOf(bus.Position{Sequence: b.at.Sequence + 10*uint64(i+1), Time: b.at.Time.Add(time.Second)}, hits...)
		if i > 0 {
			part.Panel, part.Again, part.Searched, part.Last = "later", true, first.At.Time, i == 2
		}
		parts = append(parts, part)
	}
	parts[2].Replaced = parts[:1]
	behind := b.rig.replica(b.rule, nil, nil)
	behind.backlog = backlog{replaced: map[uint64]bool{first.At.Sequence: true}, end: parts[2].At.Sequence}
	for _, worker := range []*replica{behind, b.replica} {
		for _, part := range parts {
			if err := errors.Join(worker.observe(t.Context(), part), worker.advance(t.Context(), part.At, part.At.Time)); err != nil {
				t.Fatal(err)
			}
		}
	}
	b.expect("firing s crt_alt 3")
}

func TestANewRulePassesOverSupersededHits(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		search := func(panel, sample string, reads int) {
			chunk := &window.Chunk{Sample: sample, Origin: window.Origin{Run: "r"}, Segments: []window.Segment{{Last: true}}}
			batch := connectors.Batch{Chunk: chunk, Hits: inRun("r", sample, "crt_alt", numbered("a", reads)...), Last: true}
			if err := bustest.Sink(t, r.conn, panel).Write(t.Context(), batch); err != nil {
				t.Fatal(err)
			}
		}
		search("loose", "falls", 20)
		search("loose", "stays", 20)
		search("tight", "falls", 1)
		search("tight", "stays", 10)
		r.settle(r.start(
			Rule{Name: "reads", Motif: "*", MinReads: 10},
			Rule{Name: "window", Motif: "*", MinReads: 10, Within: time.Hour},
			Rule{Name: "fraction", Motif: "*_alt", MinReads: 10, MinFraction: 0.5},
		))
		r.expect("firing stays crt_alt 10", "firing stays crt_alt 10", "firing stays crt_alt 10")
	})
}
