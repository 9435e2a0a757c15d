package counts

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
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
	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

var (
	update = flag.Bool("update", false, "write the golden files of this release")
	panel  = tally.Panel{Fingerprint: "f1", Motifs: []tally.Motif{
		{Name: "BC01", Competes: true, Site: "kit"}, {Name: "BC02", Competes: true, Site: "kit"}, {Name: "BC021", Target: "t"}, {Name: "adapter", Target: "t"},
	}}
	began = time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)
)

// hitsOf gives so many reads, numbered from some number on, one hit each.
func hitsOf(run, sample, motif string, from, reads uint64) (hits []bus.Brief) {
	for read := range reads {
		hits = append(hits, bus.Brief{Hit: tally.Hit{Run: run, Sample: sample, Motif: motif, Read: tally.Key(fmt.Sprint(from + read))}})
	}
	return hits
}

func (l *Live) addAt(second int, hits []bus.Brief, shares ...tally.Share) {
	var samples []bus.SampleCount
	for _, share := range shares {
		samples = append(samples, bus.SampleCount{Share: share})
	}
	at := bus.Position{Sequence: l.read.Sequence + 1, Time: began.Add(time.Duration(second) * time.Second)}
	l.add(&bus.Part{Receipt: bus.Receipt{Panel: l.panel.Fingerprint, Listed: true, Samples: samples}, Hits: hits, At: at})
}

func example(run string) *Live {
	l := NewLive(panel)
	l.addAt(0, append(hitsOf(run, "s1", "BC02", 0, 4), hitsOf(run, "s1", "BC01", 4, 1)...), tally.Share{Run: run, Name: "s1"})
	l.addAt(2, hitsOf(run, "s1", "BC02", 5, 3), tally.Share{Run: run, Name: "s1", Reads: 10, Bases: 900}, tally.Share{Run: run, Name: "s2", Reads: 2, Bases: 100})
	return l
}

// rowsOf returns every row of every kind.
func rowsOf(t *tally.Tally) map[string]tally.Row {
	rows := map[string]tally.Row{}
	for _, sample := range t.Samples() {
		for _, kind := range []tally.Kind{tally.ByMotif, tally.BySite, tally.ByTarget} {
			for i := range t.Columns(kind) {
				row := t.Row(sample, kind, i, tally.Thresholds{Reads: 2})
				rows[fmt.Sprint(sample, " ", row.Name)] = row
			}
		}
	}
	return rows
}

func TestSummary(t *testing.T) {
	got := example("").Summary(nil, began.Add(4*time.Second))
	if got.Totals != (Counts{12, 1000, 8}) || got.Rates != (Rates{3, 250, 2}) || got.Idle != 2 || got.Samples != 2 {
		t.Errorf("got %+v", got)
	}
	want := []float64{5, 0, 3, 0}
	if recent := got.Recent.Rates; !slices.Equal(got.Whole.Rates, want) || !slices.Equal(recent[len(recent)-4:], want) {
		t.Errorf("the curves are %v and %v", got.Whole, got.Recent)
	}
	if later := example("").Summary(nil, began.Add(1000*time.Hour)); later.Rates != (Rates{}) || len(later.Whole.Rates) > 20 {
		t.Errorf("long after, got %+v", later)
	}
}

func TestIdentify(t *testing.T) {
	for text, want := range map[string]string{"BC02": "BC02", "ADA": "adapter", "BC": "", "none": "", "": ""} {
		if _, got := example("").Identify(nil, "", text); got != want {
			t.Errorf("%q stands for %q, want %q", text, got, want)
		}
	}
}

func TestALiveTableIsBounded(t *testing.T) {
	l := NewLive(panel)
	for i := range 2 * maxSamples {
		l.addAt(0, hitsOf("crowded", fmt.Sprint(i), "BC01", 0, 1))
	}
	if got := l.Summary(nil, began); got.Samples != maxSamples || !got.Incomplete || got.Totals.Hits != 2*maxSamples {
		t.Errorf("got %+v", got)
	}
	for day := range 365 {
		l.addAt(86400*(day+1), hitsOf(fmt.Sprint("run", day), "s", "BC01", 0, 1))
	}
	if got := l.Summary(nil, began); len(got.Runs) != maxRuns || got.Run != "run364" || l.table.Cells() != 2*maxRuns {
		t.Errorf("a year on it has %d runs and %d cells, and shows %s", len(got.Runs), l.table.Cells(), got.Run)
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

func restore(snapshot []byte, of tally.Panel) (*Live, error) {
	l := NewLive(of)
	return l, l.restore(json.NewDecoder(bytes.NewReader(snapshot)))
}

func readGolden(t *testing.T, name string, now []byte) []byte {
	t.Helper()
	if *update && now != nil {
		if err := os.WriteFile("testdata/"+name, now, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	golden, err := os.ReadFile("testdata/" + name)
	if err != nil || now != nil && !bytes.Equal(now, golden) {
		t.Fatalf("%s would now be (%v)\n%s", name, err, now)
	}
	return golden
}

func TestSnapshotFormats(t *testing.T) {
	var got bytes.Buffer
	if err := example("monday").snapshot()(json.NewEncoder(&got)); err != nil {
		t.Fatal(err)
	}
	golden := readGolden(t, "tally-v2.jsonl", got.Bytes())
	if l, err := restore(golden, panel); err != nil || !reflect.DeepEqual(rowsOf(l.table), rowsOf(example("monday").table)) || !reflect.DeepEqual(l.histories, example("monday").histories) {
		t.Errorf("version 2 restores (%v) as %+v", err, l.state)
	}
	for _, bad := range [][]byte{golden[:len(golden)-10], bytes.Replace(golden, []byte(`"version":2`), []byte(`"version":4`), 1)} {
		if l, err := restore(bad, panel); err == nil || l.Totals() != (Counts{}) {
			t.Errorf("restored from %s", bad)
		}
	}
	if l, err := restore(golden, tally.Panel{Fingerprint: "f2", Motifs: panel.Motifs}); err != nil || l.read.Sequence != 0 {
		t.Errorf("another panel does not count afresh (%v)", err)
	}
	l, err := restore(readGolden(t, "tally-v1.jsonl", nil), panel)
	if got := l.Summary(nil, began); err != nil || got.Totals != (Counts{12, 1000, 8}) || got.Caveat == "" || rowsOf(l.table)["{ s1 10} BC02"].Hits != 7 {
		t.Errorf("version 1 restores (%v) as %+v", err, got)
	}
}

func placedPanel(t *testing.T) tally.Panel {
	layout, err := calls.NewLayout(calls.Description{
		Sites: []string{"v"}, Alts: []calls.Alt{{Name: "v_alt"}},
		Records: []calls.Record{{Span: calls.Span{Begin: 21, End: 22}, Rest: []calls.Span{{Begin: 41, End: 44}}, Slack: 1, Chrom: "chr", Pos: 11, RefBases: "A", AltBases: "C"}},
		Targets: []calls.Target{{Name: "virus", Assembly: true}}, Sequences: []calls.Sequence{{Name: "genome", Length: 300}},
	})
	if err != nil {
		t.Fatal(err)
	}
	return tally.Panel{Fingerprint: "f3", Formerly: "f1", Layout: layout, Motifs: []tally.Motif{
		{Name: "v_ref", Competes: true, Site: "v", Allele: true}, {Name: "v_alt", Competes: true, Site: "v", Allele: true}, {Name: "genome", Target: "virus"},
	}}
}

func TestPanelFormats(t *testing.T) {
	for name, want := range map[string]tally.Panel{"panel-v1.json": panel, "panel-v2.json": placedPanel(t)} {
		now, err := json.Marshal(stored(want))
		var got tally.Panel
		err = errors.Join(err, restorePanel(json.NewDecoder(bytes.NewReader(readGolden(t, name, now))), &got))
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s restores (%v) as %+v", name, err, got)
		}
	}
}

func TestASnapshotOfPlacedReadsWaitsForTheirMates(t *testing.T) {
	placed := placedPanel(t)
	addMate := func(l *Live) {
		read := calls.Read{Spelled: []int32{0}, Placements: []calls.Placement{{End: 150, Identity: calls.FullIdentity}}}
		l.add(&bus.Part{
			Receipt:   bus.Receipt{Panel: placed.Fingerprint, Placed: true, Samples: []bus.SampleCount{{Share: tally.Share{Name: "s", Reads: 1, Bases: 150}}}},
			Molecules: []tally.Molecule{{Sample: "s", Open: true, ID: 7, Reads: []calls.Read{read}}},
			At:        bus.Position{Sequence: l.read.Sequence + 1, Time: began},
		})
	}
	l := NewLive(placed)
	addMate(l)
	var now bytes.Buffer
	if err := l.snapshot()(json.NewEncoder(&now)); err != nil {
		t.Fatal(err)
	}
	l, err := restore(readGolden(t, "tally-v3.jsonl", now.Bytes()), placed)
	if err != nil {
		t.Fatal(err)
	}
	addMate(l)
	rows := rowsOf(l.table)
	if alt, virus := rows["{ s 2} v_alt"], rows["{ s 2} virus"]; alt.Reads != 1 || virus.Depth != 0.5 {
		t.Errorf("one pair gives %+v and %+v", alt, virus)
	}
}

func TestRunOutlivesAWorkerAndTheHits(t *testing.T) {
	conn := bustest.Connect(t, bustest.Start(t).URL())
	runUntil := func(want Counts) {
		t.Helper()
		table := NewLive(panel)
		stop := bustest.Background(t, func(ctx context.Context) error { return table.Run(ctx, conn, slog.New(slog.DiscardHandler)) })
		bustest.Await(t, "the hits are counted", func() bool { return table.Totals().Hits >= want.Hits })
		stop()
		if table.Totals() != want {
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
