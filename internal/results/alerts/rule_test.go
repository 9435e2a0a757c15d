package alerts

import (
	"strings"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

func TestCheck(t *testing.T) {
	panel := []tally.Motif{{Name: "BC05", Competes: true}, {Name: "Oct4/POU5F1", ByPValue: true}, {Name: "site[2]", Target: "virus"}}
	for _, c := range []struct {
		rule Rule
		want string
	}{
		{Rule{Motif: "BC0[1-6]"}, ""},
		{Rule{Motif: "Oct*"}, ""},
		{Rule{Motif: "site[2]"}, ""},
		{Rule{Motif: "*", MinProb: 0.5}, ""},
		{Rule{Stall: time.Minute}, ""},
		{Rule{Motif: "bc05"}, `motif "bc05" matches none of the 3 motifs`},
		{Rule{Motif: "BC["}, "matches none"},
		{Rule{Motif: "Oct*", MinProb: 0.5}, "p-value"},
		{Rule{Motif: "BC05", MinFraction: 0.2}, ""},
		{Rule{Motif: "*", MinFraction: 0.2}, "no rivals"},
		{Rule{Target: "vir*", MinMotifs: 1}, ""},
		{Rule{Target: "virus", MinMotifs: 2}, "has only 1"},
		{Rule{Target: "fungus"}, "matches that of none"},
	} {
		if err := c.rule.Check(panel); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %q", c.rule, err, c.want)
		}
	}
}

func TestWhichHitsCount(t *testing.T) {
	rule := Rule{Sample: "barcode0?", MinProb: 0.1}
	for hit, want := range map[match.Hit]bool{
		{Sample: "barcode05", Prob: 0.1 - 1e-12}: true,
		{Sample: "barcode05", Prob: 0.099}:       false,
		{Sample: "barcode05", PValue: 1e-5}:      true,
		{Sample: "barcode15", Prob: 1}:           false,
	} {
		if rule.counts(new(tally.HitOf(&hit))) != want {
			t.Errorf("%+v: want %v", hit, want)
		}
	}
}

func TestTextHasNoMarkupButFieldsAreExact(t *testing.T) {
	rule := Rule{Name: "r", MinReads: 1, Within: 90 * time.Minute}
	about := topic{"", "<!channel> @all\n\x1b[2J", "[x](y)"}
	alert := rule.newAlert(nats.AlertFiring, about, evidence{reads: 1}, bus.Position{})
	if want := "r: _x_(y) is in 1 read of sample _!channel_ _all___2J within 1h30m."; alert.Text != want || about != (topic{alert.Run, alert.Sample, alert.Motif}) {
		t.Errorf("got %q about %q, want %q", alert.Text, topic{alert.Run, alert.Sample, alert.Motif}, want)
	}
}

func TestLongNamesStayApart(t *testing.T) {
	long := strings.Repeat("é", 5000)
	if a, b := clip(long+"a"), clip(long+"b"); a == b || len(a) > maxName {
		t.Errorf("clipped to %q and %q", a, b)
	}
}
