package counts

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
)

var (
	panel = []string{"BC01", "BC02", "BC021", "adapter"}
	began = time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)
)

func (t *Table) addAt(second int, samples ...bus.SampleCount) {
	t.add(&bus.Marker{Samples: samples}, bus.Position{Sequence: t.read.Sequence + 1, Time: began.Add(time.Duration(second) * time.Second)})
}

func example() *Table {
	t := New(panel)
	t.addAt(0, bus.SampleCount{Name: "s1", Hits: map[string]int{"BC02": 4, "BC01": 1}})
	t.addAt(2, bus.SampleCount{Name: "s1", Reads: 10, Bases: 900, Hits: map[string]int{"BC02": 3}}, bus.SampleCount{Name: "s2", Reads: 2, Bases: 100})
	return t
}

func TestSummary(t *testing.T) {
	got := example().Summary(began.Add(4 * time.Second))
	if got.Totals != (Counts{12, 1000, 8}) || got.Rates != (Rates{3, 250, 2}) || got.Idle != 2 || got.Samples != 2 {
		t.Errorf("got %+v", got)
	}
	want := []float64{5, 0, 3, 0}
	if recent := got.Recent.Rates; !slices.Equal(got.Whole.Rates, want) || !slices.Equal(recent[len(recent)-4:], want) {
		t.Errorf("the curves are %v and %v", got.Whole, got.Recent)
	}
	if later := example().Summary(began.Add(1000 * time.Hour)); later.Rates != (Rates{}) || len(later.Whole.Rates) > 20 {
		t.Errorf("long after, got %+v", later)
	}
}

func TestHeatmap(t *testing.T) {
	want := Heatmap{Motifs: []string{"BC02", "BC01"}, Matching: 3, Peak: 7, Rows: []Row{{"s1", 10, []int64{7, 1}}, {"s2", 2, []int64{0, 0}}}}
	if got := example().Heatmap("", "bc", 0, 2); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	want = Heatmap{Motifs: []string{"adapter"}, Offset: 3, Matching: 4, Peak: 7, Rows: []Row{{"s2", 2, []int64{0}}}}
	if got := example().Heatmap("2", "", 3, 2); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestIdentify(t *testing.T) {
	for text, want := range map[string]string{"BC02": "BC02", "ADA": "adapter", "BC": "", "none": "", "": ""} {
		if _, got := example().Identify("", text); got != want {
			t.Errorf("%q stands for %q, want %q", text, got, want)
		}
	}
}

func TestTooManySamplesCountInTheTotals(t *testing.T) {
	table := New(panel)
	for i := range 2 * maxSamples {
		table.addAt(0, bus.SampleCount{Name: fmt.Sprint(i), Hits: map[string]int{"BC01": 1}})
	}
	if m := table.Heatmap("", "", 0, 1); len(m.Rows) != maxSamples || !m.Incomplete || table.Totals().Hits != 2*maxSamples {
		t.Errorf("%d rows, incomplete %v, totals %v", len(m.Rows), m.Incomplete, table.Totals())
	}
}

func TestSeriesPutEachHitInItsBucket(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var whole, recent series
		seconds := []int64{began.Unix()}
		for _, gap := range rapid.SliceOfN(rapid.OneOf(rapid.Int64Range(0, 400), rapid.Int64Range(0, 1e7)), 0, 30).Draw(t, "gaps") {
			seconds = append(seconds, seconds[len(seconds)-1]+gap)
		}
		for _, second := range seconds {
			whole.addWidening(second, Counts{Hits: 1})
			recent.addSliding(second, Counts{Hits: 1})
		}
		for _, s := range []series{whole, recent} {
			want := make([]Counts, len(s.Buckets))
			for _, second := range seconds {
				if second >= s.Start {
					want[(second-s.Start)/s.Step].Hits++
				} else if s.Step > 1 || second > seconds[len(seconds)-1]-maxBuckets {
					t.Fatalf("second %d is missing from %v", second, s)
				}
			}
			if len(want) > maxBuckets || !slices.Equal(s.Buckets, want) {
				t.Fatalf("got %v, want %v", s, want)
			}
		}
	})
}

func TestSnapshotFormat(t *testing.T) {
	golden, err := os.ReadFile("testdata/tally-v1.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	var got bytes.Buffer
	if err := example().snapshot()(json.NewEncoder(&got)); err != nil || !bytes.Equal(got.Bytes(), golden) {
		t.Fatalf("a snapshot is now (%v)\n%s", err, &got)
	}
	restored := New(panel)
	for _, bad := range [][]byte{golden[:len(golden)-10], bytes.Replace(golden, []byte(`"version":1`), []byte(`"version":2`), 1)} {
		if err := restored.restore(json.NewDecoder(bytes.NewReader(bad))); err == nil || restored.Totals() != (Counts{}) {
			t.Errorf("restored from %s", bad)
		}
	}
	if err := restored.restore(json.NewDecoder(bytes.NewReader(golden))); err != nil || !reflect.DeepEqual(restored.state, example().state) {
		t.Errorf("the golden snapshot restores (%v) as %+v", err, restored.state)
	}
}

func TestRunOutlivesAWorkerAndTheHits(t *testing.T) {
	conn := bustest.Connect(t, bustest.Start(t).URL())
	runUntil := func(want Counts) {
		t.Helper()
		table := New(panel)
		stop := bustest.Background(t, func(ctx context.Context) error { return table.Run(ctx, conn, slog.New(slog.DiscardHandler)) })
		bustest.Await(t, "the hits are counted", func() bool { return table.Totals().Hits >= want.Hits })
		if stop(); table.Totals() != want {
			t.Fatalf("the totals are %v, want %v", table.Totals(), want)
		}
	}
	hit := bustest.Hit("s", "BC01", "r")
	bustest.StoreHits(t, conn, hit, hit)
	runUntil(Counts{1, 6, 2})
	bustest.StoreHits(t, conn, hit)
	runUntil(Counts{2, 12, 3})
	stream, err := conn.Stream(t.Context(), conn.Names().HitsStream())
	if err == nil {
		err = stream.Purge(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	bustest.StoreHits(t, conn, hit)
	runUntil(Counts{3, 18, 4})
}
