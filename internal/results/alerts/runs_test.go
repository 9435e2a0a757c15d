package alerts

import (
	"fmt"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/match"
)

func inRun(run, sample, motif string, records ...string) (hits []match.Hit) {
	for _, record := range records {
		hit := bustest.Hit(sample, motif, record)
		hit.Run = run
		hits = append(hits, hit)
	}
	return hits
}

func numbered(stem string, count int) (records []string) {
	for i := range count {
		records = append(records, fmt.Sprint(stem, i))
	}
	return records
}

func TestRunsCountApartUnlessTheRuleSaysOtherwise(t *testing.T) {
	t.Parallel()
	r := newRig(t, bustest.Start(t))
	w := r.start(Rule{Name: "each", Motif: "BC01", MinReads: 2}, Rule{Name: "all", Motif: "BC02", MinReads: 2, AcrossRuns: true})
	for _, run := range []string{"monday", "tuesday"} {
		bustest.StoreHits(t, r.conn, inRun(run, "rich", "BC01", run+"a", run+"b")...)
		bustest.StoreHits(t, r.conn, inRun(run, "poor", "BC01", run+"c")...)
		bustest.StoreHits(t, r.conn, inRun(run, "poor", "BC02", run+"c")...)
	}
	r.settle(w)
	alerts := r.expect("firing rich BC01 2", "firing rich BC01 2", "firing poor BC02 2")
	if alerts[0].Run != "monday" || alerts[1].Run != "tuesday" || alerts[2].Run != "" {
		t.Errorf("the alerts are %+v", alerts)
	}
}

func TestAFractionIsOfTheSitesReadsAndSurvivesARestart(t *testing.T) {
	t.Parallel()
	r := newRig(t, bustest.Start(t))
	rule := Rule{Name: "resistant", Motif: "*_alt", MinReads: 3, MinFraction: 0.2}
	w := r.start(rule)
	// The miscalls come first, and are judged with the reads that were stored beside them.
	bustest.StoreHits(t, r.conn, append(inRun("r", "s", "crt_alt", "a", "b", "c", "c"), inRun("r", "s", "crt_ref", numbered("ref", 20)...)...)...)
	bustest.StoreHits(t, r.conn, inRun("r", "s", "crt_alt", "d")...)
	r.settle(w)
	r.expect()
	w.stop()
	r.start(rule)
	r.start(rule)
	bustest.StoreHits(t, r.conn, inRun("r", "s", "crt_alt", "e")...)
	if a := r.expect("firing s crt_alt 5")[0]; a.SiteReads != 25 || a.Fraction != 0.2 || a.Low > 0.09 || a.High < 0.39 {
		t.Errorf("the alert is %+v", a)
	}
}

func TestATargetNeedsReadsAndReceipts(t *testing.T) {
	t.Parallel()
	r := newRig(t, bustest.Start(t))
	w := r.start(Rule{Name: "pathogen", Target: "virus", MinReads: 3, MinMotifs: 2})
	r.store("look-alike", "m1", numbered("r", 10)...)
	bustest.StoreHits(t, r.conn, bustest.Hit("one read", "m1", "a"), bustest.Hit("one read", "m2", "a"), bustest.Hit("one read", "m3", "a"))
	r.store("infected", "m1", "a", "b", "c")
	r.store("infected", "m3", "d")
	r.settle(w)
	if a := r.expect("firing infected  4")[0]; a.Target != "virus" || a.Motifs != 2 {
		t.Errorf("the alert is %+v", a)
	}
}

func TestAYearOfRunsHoldsBoundedState(t *testing.T) {
	t.Parallel()
	r := newRig(t, bustest.Start(t))
	p := r.replica(Rule{Name: "resistant", Motif: "*_alt", MinReads: 2, MinFraction: 0.2}, nil, nil)
	for day := range 365 {
		run := fmt.Sprint("run", day)
		at := bus.Position{Sequence: uint64(day + 1), Time: goldenAt.Time.Add(time.Duration(day) * 24 * time.Hour)}
		if err := p.observe(t.Context(), partOf(at, append(inRun(run, "fired", "crt_alt", "a", "b"), inRun(run, "open", "crt_alt", "c")...)...)); err != nil {
			t.Fatal(err)
		}
	}
	if len(r.stored()) != 365 || len(p.runs) != 31 || len(p.history.firing) != 31 || len(p.counter.sets) != 2*31 || p.tally.Cells() != 4*31 {
		t.Errorf("after %d alerts it holds %d runs, %d alerts, %d topics and %d tallies", len(r.stored()), len(p.runs), len(p.history.firing), len(p.counter.sets), p.tally.Cells())
	}
}
