package alerts

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

func when(what string) Rule { return Rule{Name: what, When: what, MinReads: 10, MinFraction: 0.2} }

func endOf(run string, at bus.Position) *bus.Part {
	return &bus.Part{Receipt: bus.Receipt{Listed: true, Last: true, End: &bus.RunEnd{Run: run}}, At: at}
}

func (b *byHand) showPart(part *bus.Part) {
	b.Helper()
	b.at = bus.Position{Sequence: b.at.Sequence + 2, Time: b.at.Time.Add(time.Second)}
	part.At = b.at
	if err := b.observe(b.Context(), part); err != nil {
		b.Fatal(err)
	}
}

func (b *byHand) end() { b.showPart(endOf("r", b.at)) }

func TestAFindingAtItsThresholdAlertsOnceAndIsSettledAtTheEnd(t *testing.T) {
	b := newByHand(t, when(config.WhenFound))
	b.show(nil, alts("a", 9), refs("r", 30))
	b.expect()
	for i := range 20 {
		b.show(nil, alts(fmt.Sprint("a", i, "-"), 5))
		b.show(nil, refs(fmt.Sprint("r", i, "-"), 20+10*max(1-i, 0)))
	}
	b.expect("firing s crt_alt 14")
	b.end()
	const want = "rule: withdrawn, crt_alt no longer counts as found in sample s, run r. It is in 109 of 549 reads (19.8%), and a finding needs 20%."
	if got := b.expect("firing s crt_alt 14", "resolved s crt_alt 109")[1].Text; got != want {
		t.Errorf("the text is %q", got)
	}
}

func TestAnEndedRunKeepsItsCountsAndNotItsReads(t *testing.T) {
	b := newByHand(t, when(config.WhenFound))
	b.show(nil, alts("a", 9))
	before := b.counter.held
	b.end()
	if before != 9 || b.counter.held != 0 {
		t.Errorf("the rule holds %d reads before the end, and %d after", before, b.counter.held)
	}
	b.show(nil, alts("late", 1))
	b.expect("firing s crt_alt 10")
}

func TestAFractionIsWithdrawnOnceItsIntervalIsTooLowAndCanFireAgain(t *testing.T) {
	for name, rule := range map[string]Rule{"found": when(config.WhenFound), "fraction": {Motif: "*_alt", MinReads: 10, MinFraction: 0.2}} {
		t.Run(name, func(t *testing.T) {
			b := newByHand(t, rule)
			b.show(nil, alts("a", 10), refs("r", 30))
			b.show(nil, refs("q", 30))
			b.expect("firing s crt_alt 10")
			b.show(nil, refs("p", 30))
			b.show(nil, alts("b", 20))
			b.expect("firing s crt_alt 10", "resolved s crt_alt 10", "firing s crt_alt 30")
		})
	}
}

// placeOn shows a chunk whose hits come a part before their placements, which lie evenly on the first bases of a gene.
func (b *byHand) placeOn(chunk string, reads, bases int32) (finish func()) {
	hits := partOf(b.at, inRun("r", "s", "allele1", numbered(chunk, int(reads))...)...)
	hits.Panel, hits.Chunk, hits.Placed = "placed", chunk, true
	b.showPart(hits)
	last := &bus.Part{Receipt: hits.Receipt}
	last.Last = true
	for i := range reads {
		begin := i * (bases - 200) / max(reads-1, 1)
		read := calls.Read{Placements: []calls.Placement{{Begin: begin, End: begin + 200, Identity: calls.FullIdentity}}}
		last.Molecules = append(last.Molecules, tally.Molecule{Run: "r", Sample: "s", Reads: []calls.Read{read}})
	}
	return func() { b.showPart(last) }
}

func TestAPartialTargetIsNoFinding(t *testing.T) {
	b := newByHand(t, when(config.WhenFound))
	layout, err := calls.NewLayout(calls.Description{Sequences: []calls.Sequence{{Name: "allele1", Length: 2000}}, Targets: []calls.Target{{Name: "gene"}}})
	if err != nil {
		t.Fatal(err)
	}
	b.usePanel(tally.Panel{Fingerprint: "placed", Motifs: []tally.Motif{{Name: "allele1", Target: "gene"}}, Layout: layout})
	// One read is spread well enough, but the others are not placed yet.
	finish := b.placeOn("a", 50, 300)
	b.placeOn("b", 1, 300)()
	finish()
	b.end()
	b.expect()
	b.placeOn("c", 20, 2000)()
	if a := b.expect("firing s  71")[0]; a.Target != "gene" || a.Text != "rule: gene is in 71 reads of sample s, run r. They cover 100% of it, at 100.0% identity." {
		t.Errorf("the alert is %+v", a)
	}
}

func TestAFindingOutlastsAPanelThatChangesHalfWayThroughItsChunk(t *testing.T) {
	b := newByHand(t, when(config.WhenFound))
	placedPanel := func(fingerprint string) tally.Panel {
		return tally.Panel{Fingerprint: fingerprint, Motifs: testPanel.Motifs}
	}
	b.usePanel(placedPanel("old"))
	first := partOf(b.at, alts("a", 20)...)
	first.Panel, first.Placed, first.Last = "old", true, false
	first.Samples = []bus.SampleCount{{Share: tally.Share{Run: "r", Name: "s"}}}
	b.showPart(first)
	b.expect("firing s crt_alt 20")
	b.restart(encode(t, b.evaluator), placedPanel("new"))
	if err := b.observe(b.Context(), first); err != nil {
		t.Fatal(err)
	}
	b.expect("firing s crt_alt 20")
}

func TestTheEndOfARunIsToldAgainOnlyIfItsResultChanges(t *testing.T) {
	b := newByHand(t, when(config.WhenRunEnded))
	b.show(nil, alts("a", 10))
	b.expect()
	b.end()
	b.show(nil, alts("b", 10))
	b.end()
	if *update {
		wantGolden(t, "rule-ended-v3.jsonl", encode(t, b.evaluator))
	}
	b.restart(readGolden(t, "rule-ended-v3.jsonl"), testPanel)
	b.end()
	b.expect("firing   0")
	b.show(nil, refs("r", 200))
	b.end()
	alerts := b.expect("firing   0", "firing   0")
	data, _ := json.Marshal(alerts[0])
	wantGolden(t, "alert-ended-v1.json", data)
	if got := alerts[1].Text; !strings.HasPrefix(got, "rule: the result of run r has changed") || !strings.Contains(got, "Nothing was found.") {
		t.Errorf("the text is %q", got)
	}
}

// wanderingParts returns the random parts of a run that ends twice, and adds them to a table.
func wanderingParts(random *rand.Rand, table *tally.Tally) []*bus.Part {
	var parts []*bus.Part
	for i := range 80 {
		at := bus.Position{Sequence: uint64(i + 1), Time: goldenAt.Time.Add(time.Duration(i) * time.Second)}
		motif := []string{"crt_alt", "crt_ref", "crt_ref", "crt_ref", "crt_ref", "m1", "BC01"}[random.IntN(7)]
		part := partOf(at, inRun("r", fmt.Sprint("s", random.IntN(3)), motif, numbered(fmt.Sprint(i, "-"), 1+random.IntN(15))...)...)
		if i%40 == 39 {
			part = endOf("r", at)
		}
		parts = append(parts, part)
		table.Add(part.Counted())
	}
	return parts
}

// Workers run ahead, lag, die and come back from any worker's checkpoint, while the fractions wander about the threshold.
func TestAtTheEndTheFiringAlertsAreTheTablesWhateverTheWorkersDo(t *testing.T) {
	t.Parallel()
	r, withdrawn := newRig(t, bustest.Start(t)), 0
	for seed := range uint64(8) {
		random, table := rand.New(rand.NewPCG(seed, 1)), tally.New(testPanel)
		parts := wanderingParts(random, table)
		rule, before := when(config.WhenFound), len(r.stored())
		rule.Name = fmt.Sprint(seed)
		replicas := []*replica{r.replica(rule, nil, nil), r.replica(rule, nil, nil)}
		var saved []byte
		for slices.ContainsFunc(replicas, func(p *replica) bool { return p.next < len(parts) }) {
			i := random.IntN(len(replicas))
			switch p, fate := replicas[i], random.IntN(60); {
			case fate == 0:
				replicas[i] = r.replica(rule, nil, saved)
			case fate < 6:
				saved = encode(t, p.evaluator)
			case p.next < len(parts):
				if err := p.observe(t.Context(), parts[p.next]); err != nil {
					t.Fatal(err)
				}
				p.next++
			}
		}
		var firing, want []string
		for _, a := range r.stored()[before:] {
			name := a.Sample + " " + a.Motif + a.Target
			if at := slices.Index(firing, name); at < 0 && a.State == nats.AlertFiring {
				firing = append(firing, name)
			} else if at >= 0 && a.State == nats.AlertResolved {
				firing, withdrawn = slices.Delete(firing, at, at+1), withdrawn+1
			} else {
				t.Fatalf("seed %d: %s is %s twice", seed, name, a.State)
			}
		}
		for _, sample := range table.Samples() {
			for _, finding := range table.Findings(sample, rule.thresholds()) {
				want = append(want, sample.Name+" "+finding.Name)
			}
		}
		slices.Sort(firing)
		slices.Sort(want)
		if !slices.Equal(firing, want) {
			t.Errorf("seed %d: %q are firing, and the table has %q", seed, firing, want)
		}
	}
	if withdrawn == 0 {
		t.Error("no trial withdrew a finding")
	}
}

func TestAGlobThatLeavesOutFurtherAltsIsDoubted(t *testing.T) {
	panel := append(slices.Clone(testPanel.Motifs), tally.Motif{Name: "crt_alt2", Competes: true, Site: "crt", Allele: true})
	for glob, doubted := range map[string]bool{"*_alt": true, "crt*alt": true, "*_alt*": false, "crt_alt": false, "BC*": false} {
		rule := Rule{Motif: glob}
		if doubt := rule.Doubt(panel); strings.Contains(doubt, "leaves out crt_alt2") != doubted {
			t.Errorf("%s: %q", glob, doubt)
		}
	}
}

func TestAHugeResultFitsAMessageAndLeadsWithContamination(t *testing.T) {
	result := &nats.Result{}
	for i := range 96 {
		findings := numbered(strings.Repeat("target", 6), 3000)
		result.Samples = append(result.Samples, nats.SampleResult{
			Sample: fmt.Sprint("s", i), Reads: 1, Found: 3000, Findings: findings, NotCovered: 1, Gaps: findings, Contamination: i == 95,
		})
	}
	if text := resultText(result); len(text) > 1700 || !strings.HasPrefix(text, " CONTAMINATION, in a negative control: s95 has") || !strings.Contains(text, "and 94 more samples") {
		t.Errorf("the text has %d bytes: %s", len(text), text)
	}
	shorten(result, resultBytes)
	if data, _ := json.Marshal(result); len(data) > resultBytes || !result.Shortened || len(result.Samples) != 96 || len(result.Samples[0].Findings) < 10 {
		t.Errorf("%d samples take %d bytes", len(result.Samples), len(data))
	}
}

func TestAChangeOfBaseStaysReadable(t *testing.T) {
	if got := sanitize("inhA_c.-777C>T <!channel> >a"); got != "inhA_c.-777C>T _!channel_ _a" {
		t.Errorf("got %q", got)
	}
}

func TestSamplesBelowAFractionAreWithdrawnAsTheirReadsGrow(t *testing.T) {
	b, random := newByHand(t, Rule{Motif: "*_alt", MinReads: 10, MinFraction: 0.2}), rand.New(rand.NewPCG(1, 2))
	for batch := range 50 {
		for _, sample := range numbered("s", 96) {
			var hits []match.Hit
			for _, read := range numbered(fmt.Sprint(batch, "-"), 25) {
				motif := "crt_ref"
				if random.Float64() < 0.15 {
					motif = "crt_alt"
				}
				hits = append(hits, inRun("r", sample, motif, read)...)
			}
			b.show(nil, hits)
		}
	}
	if alerts := len(b.stored()); alerts == 0 || len(b.history.firing) > 0 {
		t.Errorf("after %d alerts, %d are firing", alerts, len(b.history.firing))
	}
}
