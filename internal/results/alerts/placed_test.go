package alerts

import (
	"bytes"
	"encoding/json"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// placedPanel has one variant, at the base whose span is snv.
func placedPanel(t *testing.T, fingerprint string) tally.Panel {
	layout, err := calls.NewLayout(calls.Description{Sites: []string{"crt"}, Alts: []calls.Alt{{Name: "crt_alt"}}, Records: []calls.Record{{Span: snv}}})
	if err != nil {
		t.Fatal(err)
	}
	return tally.Panel{Fingerprint: fingerprint, Motifs: testPanel.Motifs, Layout: layout}
}

var snv = calls.Span{Begin: 21, End: 22}

func (b *byHand) usePanel(panel tally.Panel) {
	b.watched = b.rule.watch(panel)
	b.counted = b.newCounted()
}

// call shows a part without hits, with a mate of each of so many pairs.
func (b *byHand) call(alt bool, from, pairs uint64) {
	b.at = bus.Position{Sequence: b.at.Sequence + 1, Time: b.at.Time.Add(time.Second)}
	part := &bus.Part{Receipt: bus.Receipt{Panel: b.tallied.Fingerprint, Listed: true, Placed: true}, At: b.at}
	for id := range pairs {
		m := tally.Molecule{Sample: "s", Open: true, ID: from + id, Reads: []calls.Read{{Stretches: []calls.Stretch{{Span: snv, Differs: alt}}}}}
		if alt {
			m.Reads[0].Spelled, m.Probs = []int32{0}, []float64{0.5}
		}
		part.Molecules = append(part.Molecules, m)
	}
	if err := b.observe(b.Context(), part); err != nil {
		b.Fatal(err)
	}
}

func (b *byHand) restart(snapshot []byte, panel tally.Panel) {
	b.usePanel(panel)
	if err := b.restore(json.NewDecoder(bytes.NewReader(snapshot))); err != nil {
		b.Fatal(err)
	}
}

func TestAWindowOfCallsSurvivesARestartResolvesAndFiresAgain(t *testing.T) {
	b := newByHand(t, Rule{Motif: "*_alt", MinReads: 3, Within: time.Minute})
	b.usePanel(placedPanel(t, "placed"))
	b.call(true, 0, 2)
	wantGolden(t, "rule-placed-v3.jsonl", encode(t, b.evaluator))
	b.restart(readGolden(t, "rule-placed-v3.jsonl"), placedPanel(t, "placed"))
	b.call(false, 0, 1) // This pair's mates disagree.
	b.call(true, 1, 2)
	b.expect()
	b.call(true, 3, 1)
	b.expect("firing s crt_alt 3")
	b.at.Time = b.at.Time.Add(time.Hour)
	b.call(true, 10, 4)
	b.expect("firing s crt_alt 3", "resolved s crt_alt 0", "firing s crt_alt 4")
}

func TestAnotherLayoutCountsAfreshAndKeepsItsAlerts(t *testing.T) {
	b := newByHand(t, Rule{Motif: "crt_*", MinReads: 3})
	b.usePanel(placedPanel(t, "placed"))
	b.call(true, 0, 3)
	b.call(false, 3, 2)
	b.restart(encode(t, b.evaluator), placedPanel(t, "another"))
	b.call(true, 0, 3)
	b.call(false, 10, 2)
	b.expect("firing s crt_alt 3")
}
