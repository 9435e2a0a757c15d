package alerts

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"slices"
	"testing"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

var testPanel = tally.Panel{Fingerprint: "test", Motifs: []tally.Motif{
	{Name: "BC01"}, {Name: "BC02"}, {Name: "Ahr::Arnt"},
	{Name: "crt_ref", Competes: true, Site: "crt", Allele: true}, {Name: "crt_alt", Competes: true, Site: "crt", Allele: true},
	{Name: "m1", Target: "virus"}, {Name: "m2", Target: "virus"}, {Name: "m3", Target: "virus"},
}}

// A rig is a real server, on which a test stores hits and starts monitors.
type rig struct {
	testing.TB
	server *bustest.Server
	conn   *bus.Conn
}

func newRig(t testing.TB, server *bustest.Server) *rig {
	return &rig{t, server, bustest.Connect(t, server.URL())}
}

type worker struct {
	*Monitor
	stop func()
}

func (r *rig) start(rules ...Rule) worker {
	m := NewMonitor(bustest.Connect(r, r.server.URL()), rules, testPanel, slog.New(slog.DiscardHandler))
	return worker{m, bustest.Background(r, m.Run)}
}

func (r *rig) store(sample, motif string, records ...string) {
	for _, record := range records {
		bustest.StoreHits(r, r.conn, bustest.Hit(sample, motif, record))
	}
}

// stored returns every alert in the stream.
func (r *rig) stored() []nats.Alert {
	stream, err := r.conn.Stream(context.Background(), r.conn.Names().AlertsStream())
	if err != nil {
		r.Fatal(err)
	}
	alerts := make([]nats.Alert, stream.CachedInfo().State.Msgs)
	for i := range alerts {
		msg, err := stream.GetMsg(context.Background(), stream.CachedInfo().State.FirstSeq+uint64(i))
		if err == nil {
			err = json.Unmarshal(msg.Data, &alerts[i])
		}
		if err != nil {
			r.Fatal(err)
		}
	}
	return alerts
}

// expect waits for as many alerts as it is given, each as "state sample motif reads", and compares them.
func (r *rig) expect(want ...string) []nats.Alert {
	r.Helper()
	var alerts []nats.Alert
	bustest.Await(r, fmt.Sprint("the alerts are ", want), func() bool {
		alerts = r.stored()
		return len(alerts) >= len(want)
	})
	var got []string
	for _, a := range alerts {
		got = append(got, fmt.Sprint(a.State, " ", a.Sample, " ", a.Motif, " ", a.Reads))
	}
	if !slices.Equal(got, want) {
		r.Fatalf("the alerts are %q, want %q", got, want)
	}
	return alerts
}

// settle waits until the workers have evaluated every stored hit.
func (r *rig) settle(workers ...worker) {
	r.Helper()
	stream, err := r.conn.Stream(context.Background(), r.conn.Names().HitsStream())
	if err != nil {
		r.Fatal(err)
	}
	for _, worker := range workers {
		for _, w := range worker.evaluators {
			// A rule's state is its own to set up until it first shows progress of its own making.
			before := w.shown.Load()
			bustest.Await(r, "the rule has caught up", func() bool {
				if w.shown.Load() == before {
					return false
				}
				w.mu.Lock()
				defer w.mu.Unlock()
				return w.read.Sequence >= stream.CachedInfo().State.LastSeq
			})
		}
	}
}
