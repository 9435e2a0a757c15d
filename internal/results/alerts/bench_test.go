package alerts

import (
	"fmt"
	"log/slog"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

// BenchmarkAlertLatency has two workers follow up to 10,000 hits a second, in chunks of 100 that each end
// with a deciding hit. It times from just before the chunk is stored to the alert at a plain subscriber.
func BenchmarkAlertLatency(b *testing.B) {
	const chunkHits, pace = 100, 10 * time.Millisecond
	r := newRig(b, bustest.Start(b))
	rule := Rule{Name: "twenty", Motif: "*", MinReads: 20}
	r.settle(r.start(rule), r.start(rule))
	alerts, err := r.conn.NATS().SubscribeSync(r.conn.Names().Alert(rule.Name))
	if err != nil {
		b.Fatal(err)
	}
	var delays []time.Duration
	ticker := time.NewTicker(pace)
	defer ticker.Stop()
	for b.Loop() {
		hits := make([]match.Hit, chunkHits)
		for i := range hits {
			hits[i] = bustest.Hit(fmt.Sprint("s", i), "BC02", "one read over and over")
			if i >= chunkHits-rule.MinReads {
				hits[i] = bustest.Hit(fmt.Sprint("new", len(delays)), "BC01", fmt.Sprint(i))
			}
		}
		<-ticker.C
		began := time.Now()
		bustest.StoreHits(b, r.conn, hits...)
		if _, err := alerts.NextMsg(bustest.Patience); err != nil {
			b.Fatal(err)
		}
		delays = append(delays, time.Since(began))
	}
	slices.Sort(delays)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(len(delays)*chunkHits)/b.Elapsed().Seconds(), "hits/s")
	b.ReportMetric(delays[len(delays)/2].Seconds()*1000, "p50-ms")
	b.ReportMetric(delays[len(delays)*99/100].Seconds()*1000, "p99-ms")
}

// BenchmarkFullRule fills one rule from 96 samples and 10,000 motifs, past its limit, and reports what it holds.
func BenchmarkFullRule(b *testing.B) {
	const samples, motifs, readsEach = 96, 10_000, 8
	for b.Loop() {
		w := newEvaluator(Rule{Name: "all", Motif: "*", MinReads: 20}, tally.Panel{}, slog.New(slog.DiscardHandler))
		for i := range uint64(samples * motifs * readsEach) {
			about := topic{"", fmt.Sprint("barcode", i%samples), fmt.Sprint("motif", i/samples%motifs)}
			w.counter.add(about, countedRead{read: i, seq: i})
			w.counter.evict()
		}
		var memory runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&memory)
		b.ReportMetric(float64(memory.HeapAlloc)/1e6, "heap-MB")
		began := time.Now()
		w.snapshot()
		b.ReportMetric(time.Since(began).Seconds()*1000, "snapshot-ms")
		began = time.Now()
		w.progress()
		b.ReportMetric(time.Since(began).Seconds()*1000, "sweep-ms")
	}
}
