package bus_test

import (
	"path"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/internal/bus/worker"
	"github.com/motifwatch/motifwatch/internal/simulate/scenario"
	"github.com/motifwatch/motifwatch/match"
)

func (r *rig) workerSource(overlap int, setAside func() int) scenario.Source {
	commits := commit.StartQueue(r.ctx, r.conn, nil, func(err error) { r.Error(err) })
	source, err := worker.OpenSource(r.ctx, r.conn, commit.Panel{Fingerprint: "panel"}, overlap, commits, worker.Options{})
	r.must(err)
	r.Cleanup(func() { commits.Close(); source.Close() })
	return scenario.Source{Source: source, Endless: true, SetAside: setAside}
}

func TestSourceOfPublishedChunks(t *testing.T) {
	t.Parallel()
	scenario.TestSource(t, func(t *testing.T, in scenario.Input) scenario.Source {
		r := rigOn(t, bustest.Start(t), bus.Options{})
		// Here it is the publisher that reports damage.
		damaged := 0
		if _, err := publish.Run(r.ctx, r.conn, r.open(in.Window, in.Save(t, r.dir)), publish.Options{Overlap: in.Window.Overlap}); err != nil {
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
		return r.workerSource(in.Window.Overlap, func() int { return int(r.conn.Counters().Rejected.Load()) })
	})
}

func TestAlignedSource(t *testing.T) {
	t.Parallel()
	scenario.TestSource(t, func(t *testing.T, in scenario.Input) scenario.Source {
		r := rigOn(t, bustest.Start(t), bus.Options{})
		aligned := publish.Align(r.ctx, r.conn, r.open(in.Window, in.Save(t, r.dir)), in.Window.Overlap, false)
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
				r := rigOn(t, start(t), bus.Options{})
				subscription := r.subscribe()
				return bustest.Sink(t, r.conn, m.Fingerprint()), func(expected int) []match.Hit {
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
