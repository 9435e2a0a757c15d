package alerts

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/match"
)

var three = Rule{Name: "three reads", Motif: "*", MinReads: 3}

func onBothServers(t *testing.T, test func(*testing.T, *rig)) {
	t.Parallel()
	for name, start := range bustest.Versions(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, newRig(t, start(t)))
		})
	}
}

func TestTwoWorkersCountDistinctReadsAndAlertOnce(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		plain, err := r.conn.NATS().SubscribeSync("motifwatch.alerts.three%20reads")
		if err != nil {
			t.Fatal(err)
		}
		a, b := r.start(three), r.start(three)
		r.store("s 1", "Ahr::Arnt", "x", "x", "y")
		r.store("s2", "Ahr::Arnt", "z")
		r.store("s 1", "BC01", "z")
		r.store("s 1", "Ahr::Arnt", "x")
		r.settle(a, b)
		r.expect()
		if got, want := b.Progress()[0].In("").Leaders[0], (Leader{topic: topic{"", "s 1", "Ahr::Arnt"}, Reads: 2, rank: 2}); got != want {
			t.Errorf("the leader is %v, want %v", got, want)
		}

		namesake := bustest.Hit("s 1", "Ahr::Arnt", "x")
		namesake.Source = "b.fq"
		bustest.StoreHits(t, r.conn, namesake)
		r.store("s 1", "Ahr::Arnt", "u", "v", "w")
		r.settle(a, b)
		alert := r.expect("firing s 1 Ahr::Arnt 3")[0]
		if want := []match.Hit{bustest.Hit("s 1", "Ahr::Arnt", "y"), bustest.Hit("s 1", "Ahr::Arnt", "x"), namesake}; !slices.Equal(alert.Hits, want) {
			t.Errorf("its hits are %v, want %v", alert.Hits, want)
		}
		if waiting, _, _ := plain.Pending(); waiting != 1 {
			t.Errorf("a plain subscriber got %d alerts", waiting)
		}
	})
}

func TestWindowResolvesAndFiresAgain(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		rule := Rule{Name: "burst", Motif: "BC01", MinReads: 2, Within: 300 * time.Millisecond}
		a, b := r.start(rule), r.start(rule)
		r.settle(a, b)
		for round := 1; round <= 2; round++ {
			bustest.StoreHits(t, r.conn, bustest.Hit("s", "BC01", "x"), bustest.Hit("s", "BC01", "y"))
			bustest.Await(t, "it has resolved", func() bool { return len(r.stored()) >= 2*round })
		}
		r.settle(a, b)
		var states []nats.AlertState
		for _, alert := range r.stored() {
			states = append(states, alert.State)
		}
		if !slices.Equal(states, []nats.AlertState{nats.AlertFiring, nats.AlertResolved, nats.AlertFiring, nats.AlertResolved}) {
			t.Errorf("the alerts are %v", states)
		}
	})
}

func TestStall(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		rule := Rule{Name: "quiet", Stall: time.Second}
		first := r.start(rule)
		r.start(rule)
		r.expect("firing   0")
		first.stop()
		r.start(rule)
		if _, err := r.conn.JetStream().Publish(t.Context(), r.conn.Names().Reads("s"), []byte(">r\nACGT\n")); err != nil {
			t.Fatal(err)
		}
		r.expect("firing   0", "resolved   0", "firing   0")
	})
}

func TestCountsOutliveTheHitsAndTheServer(t *testing.T) {
	t.Parallel()
	r := newRig(t, bustest.Start(t))
	first := r.start(three)
	r.store("done", "BC01", "x", "y", "z")
	r.store("open", "BC01", "x", "y")
	r.settle(first)
	first.stop()
	for _, name := range []string{r.conn.Names().HitsStream(), r.conn.Names().AlertsStream()} {
		stream, err := r.conn.Stream(t.Context(), name)
		if err == nil {
			err = stream.Purge(t.Context())
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	r.start(three)
	r.server.Restart()
	r.store("done", "BC01", "u", "v", "w")
	r.store("open", "BC01", "x", "z")
	r.expect("firing open BC01 3")
}

func TestRulesChangeBetweenRuns(t *testing.T) {
	t.Parallel()
	r := newRig(t, bustest.Start(t))
	r.store("s", "BC01", "a", "b", "c", "d")
	run := func(rules ...Rule) {
		w := r.start(rules...)
		r.settle(w)
		w.stop()
	}
	run(three)
	r.expect("firing s BC01 3")

	withWebhook := three
	withWebhook.Webhook = config.Secret("http://" + bustest.FreeAddress(t))
	run(withWebhook, Rule{Name: "added", Motif: "BC01", MinReads: 2}, Rule{Name: "too late", Motif: "BC01", MinReads: 1, Within: time.Nanosecond})
	r.expect("firing s BC01 3", "firing s BC01 2")

	raised := three
	raised.MinReads = 4
	run(raised)
	run(three)
	r.expect("firing s BC01 3", "firing s BC01 2", "firing s BC01 4")
}

func TestHitsStreamMadeAnew(t *testing.T) {
	t.Parallel()
	r := newRig(t, bustest.Start(t))
	first := r.start(three)
	r.store("old", "BC01", "a", "b", "c", "d", "e")
	r.settle(first)
	first.stop()
	if err := r.conn.JetStream().DeleteStream(t.Context(), r.conn.Names().HitsStream()); err != nil {
		t.Fatal(err)
	}
	r.store("new", "BC01", "a", "b", "c")
	r.start(three)
	r.expect("firing old BC01 3", "firing new BC01 3")
}

func TestAlertOfHugeHitsFitsAMessage(t *testing.T) {
	t.Parallel()
	r := newRig(t, bustest.Start(t))
	r.start(three)
	sample := strings.Repeat("<", 100_000)
	r.store(sample, "BC01", "a", "b", "c")
	r.expect(fmt.Sprint("firing ", clip(sample), " BC01 3"))
}
