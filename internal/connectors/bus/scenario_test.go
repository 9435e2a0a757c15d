package bus_test

import (
	"path"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/connectors/bus"
	"github.com/motifwatch/motifwatch/internal/connectors/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/connectors/scenario"
	"github.com/motifwatch/motifwatch/match"
)

func (r *rig) workerSource(overlap int, setAside func() int) scenario.Source {
	source, closeSource, err := r.conn.OpenSource(r.ctx, overlap)
	r.must(err)
	r.Cleanup(closeSource)
	return scenario.Source{Source: source, Endless: true, SetAside: setAside}
}

func TestSourceOfPublishedChunks(t *testing.T) {
	t.Parallel()
	scenario.TestSource(t, func(t *testing.T, in scenario.Input) scenario.Source {
		r := rigOn(t, bustest.Start(t), bus.Options{})
		// Here it is the publisher that reports damage.
		damaged := 0
		if _, err := r.conn.Publish(r.ctx, r.open(in.Window, in.Save(t, r.dir)), bus.PublishOptions{Overlap: in.Window.Overlap}); err != nil {
			damaged++
		}
		return r.workerSource(in.Window.Overlap, func() int { return damaged })
	})
}

func TestSourceOfWholeRecords(t *testing.T) {
	t.Parallel()
	scenario.TestSource(t, func(t *testing.T, in scenario.Input) scenario.Source {
		if path.Base(t.Name()) == "barcodes_name_the_sample" {
			t.Skip("the subject names the sample of whole records")
		}
		r := rigOn(t, bustest.Start(t), bus.Options{})
		r.send("motifwatch.reads.s", in.Data, nil)
		return r.workerSource(in.Window.Overlap, func() int { return int(r.conn.Counters().Rejected) })
	})
}

func TestAlignedSource(t *testing.T) {
	t.Parallel()
	scenario.TestSource(t, func(t *testing.T, in scenario.Input) scenario.Source {
		r := rigOn(t, bustest.Start(t), bus.Options{})
		aligned := r.conn.Align(r.ctx, r.open(in.Window, in.Save(t, r.dir)), in.Window.Overlap, false)
		t.Cleanup(aligned.Close)
		return scenario.Source{Source: aligned}
	})
}

func startCore(t testing.TB) *bustest.Server { return bustest.StartWith(t, func(*server.Options) {}) }

func TestSinks(t *testing.T) {
	t.Parallel()
	for name, start := range map[string]func(testing.TB) *bustest.Server{"batches": bustest.Start, "old server": bustest.StartOld, "no JetStream": startCore} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			scenario.TestSink(t, func(t *testing.T, m *match.Matcher) (connectors.Sink, func(int) []match.Hit) {
				r := rigOn(t, start(t), bus.Options{AllowCore: true})
				subscription := r.subscribe("motifwatch.hits.>")
				return r.conn.Sink(m.Fingerprint()), func(expected int) []match.Hit {
					hits := r.receive(subscription, expected)
					if expected > 0 && r.conn.Stores() {
						r.wantSame(r.stored(), hits)
					}
					return hits
				}
			})
		})
	}
}
