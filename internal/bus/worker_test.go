package bus_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/internal/bus/worker"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/window"
)

func onEachServer(t *testing.T, o bus.Options, test func(*rig)) {
	t.Parallel()
	for name, start := range bustest.Versions(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(rigOn(t, start(t), o))
		})
	}
}

func TestAPlainSubscriberGetsEachHitOnce(t *testing.T) {
	onEachServer(t, bus.Options{}, func(r *rig) {
		subscription := r.subscribe()
		r.work()
		if weaker := strings.Contains(r.log.String(), "at least once"); weaker == r.conn.Layout().Atomic() {
			r.Errorf("atomic is %v, and the log says: %s", r.conn.Layout().Atomic(), r.log)
		}
		data, end := r.chromosome(2500), r.chromosome(1)
		path := r.file("s.fa", data)
		r.publish(0, path)
		r.wantStored(r.scan("s", data))
		r.publishWith(window.Options{}, publish.Options{Overlap: 100, Resend: true}, path)
		r.send("motifwatch.reads.end", end, nil)
		want := slices.Concat(r.scan("s", data), r.scan("end", end))
		r.wantSame(r.receive(subscription, len(want)), want)
	})
}

func TestEveryServerFromNATS212StoresAndRelaysEachHitOnce(t *testing.T) {
	onEachServer(t, bus.Options{}, func(r *rig) {
		var minor int
		_, err := fmt.Sscanf(r.conn.NATS().ConnectedServerVersion(), "2.%d", &minor)
		r.must(err)
		if atomic := r.conn.Layout().Atomic(); atomic != (minor >= 12) {
			r.Fatalf("atomic is %v", atomic)
		}
		if minor < 12 {
			return
		}
		_, err = r.conn.JetStream().CreateStream(r.ctx, jetstream.StreamConfig{Name: "ARCHIVE", Subjects: []string{"lab.hits.>"}})
		r.must(err)
		r.work()
		r.relay()
		data := r.chromosome(300)
		path := r.file("s.fa", data)
		r.publish(2000, path)
		r.wantStored(r.scan("s", data))
		r.publishWith(window.Options{Size: 2000}, publish.Options{Overlap: 100, Resend: true}, path)
		r.wantStored(r.scan("s", data))
		r.awaitArchived(300)
		r.wantSame(r.archived(), r.scan("s", data))
		if strings.Contains(r.log.String(), "relay could") {
			r.Errorf("the log says: %s", r.log)
		}
	})
}

func TestReceiptsAddUpToTheRun(t *testing.T) {
	r := newRig(t)
	r.work()
	library := simulate.Library{Profile: simulate.Illumina, Plant: r.panel, Barcode: "barcode07"}
	barcoded, long := simulate.FASTQ(r.simulator.Reads(library, 50)...), r.chromosome(2500)
	r.publish(100_000, r.file("a.fq", barcoded), r.file("b.fa", long))
	r.wantStored(r.scan("barcode07", barcoded), r.scan("b", long))

	type totals struct{ reads, bases, hits int }
	got, unmarked := map[string]totals{}, 0
	for _, entry := range r.entries() {
		if entry.Receipt == nil {
			unmarked++
			continue
		}
		for _, sample := range entry.Receipt.Samples {
			sum := got[sample.Name]
			sum.reads, sum.bases = sum.reads+int(sample.Reads), sum.bases+int(sample.Bases)
			for _, hits := range sample.Hits {
				sum.hits, unmarked = sum.hits+hits, unmarked-hits
			}
			got[sample.Name] = sum
		}
		if unmarked != 0 {
			t.Fatalf("receipt %+v is off by %d hits", entry.Receipt, unmarked)
		}
	}
	if len(got) != 2 || got["b"] != (totals{1, 2500 * 54, 2500}) || got["barcode07"] != (totals{50, 50 * 150, len(r.scan("", barcoded))}) {
		t.Errorf("got %+v", got)
	}
}

// A worker that died between two parts is followed by one whose matcher gives other batches.
func TestPartsDoNotDependOnBatches(t *testing.T) {
	r := newRig(t)
	data := r.chromosome(2 * 999)
	hits := r.scan("s", data)
	chunk, _, err := r.open(window.Options{}, r.file("s.fa", data)).Read(r.ctx)
	r.must(err)
	r.must(bustest.Sink(t, r.conn, "panel").Write(r.ctx, connectors.Batch{Chunk: chunk, Hits: hits[:1500]}))
	r.wantSame(r.stored(), hits[:999])
	sink := bustest.Sink(t, r.conn, "panel")
	for batch := range slices.Chunk(hits, 333) {
		r.must(sink.Write(r.ctx, connectors.Batch{Chunk: chunk, Hits: batch}))
	}
	r.must(sink.Write(r.ctx, connectors.Batch{Chunk: chunk, Last: true}))
	r.must(bustest.Sink(t, r.conn, "panel").Write(r.ctx, connectors.Batch{Chunk: chunk, Hits: hits, Last: true}))
	r.wantSame(r.stored(), hits)
}

// The worker starts on a backlog, so parts share batches, and some of those hold a part twice or one that is stored.
func TestPartsThatShareABatchCountOnce(t *testing.T) {
	r := newRig(t)
	start := r.reads(25)
	data := slices.Concat(start, r.reads(100))
	r.publish(300, r.file("s.fq", start))
	r.publishWith(window.Options{Size: 300}, publish.Options{Overlap: 100, Resend: true}, r.file("s.fq", data))
	r.work()
	r.wantStored(r.scan("s", data))
	if hits, want := r.conn.Counters().Hits.Load(), len(r.scan("s", data)); hits != int64(want) {
		t.Errorf("counted %d hits, want %d", hits, want)
	}
}

func TestAFullHitsStreamMakesTheWorkerWait(t *testing.T) {
	onEachServer(t, bus.Options{Limits: bus.Limits{HitsBytes: 100 << 10}}, func(r *rig) {
		r.work()
		data := r.reads(1000)
		r.publish(10_000, r.file("s.fq", data))
		r.awaitLog("the stream is full")
		r.connect(bus.Options{Limits: bus.Limits{HitsBytes: 10 << 20}})
		r.wantStored(r.scan("s", data))

		r.connect(bus.Options{Limits: bus.Limits{HitsBytes: 1 << 10}})
		r.awaitLog("keeps the old one")
		r.wantStored(r.scan("s", data))
	})
}

func TestAStoppingWorkerFinishesWhatItHolds(t *testing.T) {
	r := newRig(t)
	data := r.reads(2000)
	published := r.publish(2000, r.file("s.fq", data))
	subscription := r.subscribe()
	stop := r.work()
	r.receive(subscription, 1)
	stop()
	done := r.conn.Counters().Chunks.Load()
	r.await("all that it stored is acknowledged", func(s bus.Status) bool { return int64(s.Backlog) == published.Chunks-done })
	r.work()
	r.work()
	r.wantStored(r.scan("s", data))
}

func TestPanelsDoNotShareAConsumer(t *testing.T) {
	onEachServer(t, bus.Options{}, func(r *rig) {
		data := r.reads(30)
		path := r.file("s.fq", data)
		stop := r.work()
		r.publish(0, path)
		first := r.scan("s", data)
		r.wantStored(first)

		r.usePanel(r.panel[:1])
		if err := worker.Run(r.ctx, r.conn, r.matcher, worker.Options{}); !errors.Is(err, worker.ErrPanel) {
			r.Fatalf("got %v", err)
		}
		stop()
		r.workWith(worker.Options{ReplacePanel: true})
		r.publish(0, path)
		r.wantStored(first)
	})
}

func TestTwoPanelsOnTheUsersOwnStream(t *testing.T) {
	t.Parallel()
	server := bustest.Start(t)
	admin := bustest.ConnectWith(t, server.URL(), bus.Options{Prefix: "admin"})
	own := jetstream.StreamConfig{Name: "LAB", Subjects: []string{"motifwatch.reads.>"}}
	if _, err := admin.JetStream().CreateStream(t.Context(), own); err != nil {
		t.Fatal(err)
	}
	first := rigOn(t, server, bus.Options{Limits: bus.Limits{ReadsBytes: 1 << 30}})
	second := rigOn(t, server, bus.Options{Prefix: "second", ReadsStream: "LAB"})
	second.usePanel(first.panel[1:])
	first.work()
	data, foreign := first.reads(50), first.reads(5)
	first.publish(2000, first.file("s.fq", data))
	first.send("motifwatch.reads.s", foreign, nil)
	second.work()
	first.wantStored(first.scan("s", data, foreign))
	second.wantStored(second.scan("s", data, foreign))
	if limit := first.stream("LAB").CachedInfo().Config.MaxBytes; limit != -1 {
		t.Errorf("the user's stream was given a limit of %d", limit)
	}
	if _, err := publish.Run(second.ctx, second.conn, nil, publish.Options{}); err == nil {
		t.Error("published to a subject that the stream does not take")
	}
}

func TestStreamsThatWouldLoseDataAreNamed(t *testing.T) {
	r := newRig(t)
	for _, config := range []jetstream.StreamConfig{
		{Name: "CAPTURE", Subjects: []string{"motifwatch.hits.>"}},
		{Name: "RING", Subjects: []string{"sequencer.>"}, MaxMsgs: 10},
	} {
		_, err := r.conn.JetStream().CreateStream(r.ctx, config)
		r.must(err)
	}
	r.connect(bus.Options{ReadsStream: "RING"})
	r.work()
	r.awaitLog(`MOTIFWATCH_HITS as a source" stream=CAPTURE`)
	r.awaitLog(`searched or not" stream=RING`)
}

func TestFollowingSurvivesARestart(t *testing.T) {
	onEachServer(t, bus.Options{}, func(r *rig) {
		r.work()
		ctx, cancel := context.WithCancel(r.ctx)
		entries, ended := make(chan follow.Entry, 1000), make(chan error)
		go func() {
			ended <- follow.Hits(ctx, r.conn, follow.Options{All: true}, func(entry follow.Entry) error { entries <- entry; return nil })
		}()
		for round, next := 0, uint64(1); round < 2; round++ {
			r.publish(0, r.file("s.fq", r.reads(10)))
			for marked := false; !marked; next++ {
				select {
				case entry := <-entries:
					marked = entry.Receipt != nil
					if entry.Sequence != next {
						r.Fatalf("got entry %d, want %d", entry.Sequence, next)
					}
				case err := <-ended:
					r.Fatal(err)
				}
			}
			r.await("the chunk is acknowledged", func(s bus.Status) bool { return s.Backlog == 0 })
			r.server.Restart()
		}
		cancel()
		if err := <-ended; !errors.Is(err, context.Canceled) {
			r.Error(err)
		}
	})
}
