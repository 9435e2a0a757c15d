package alerts

import (
	"bytes"
	"encoding/json"
	"flag"
	"log/slog"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

var (
	goldenRule = Rule{Name: "bc01-present", Motif: "BC0?", MinReads: 2, MinProb: 0.05, Within: 10 * time.Minute}
	goldenAt   = bus.Position{Sequence: 42, Time: time.Date(2030, 1, 2, 3, 4, 5, 6, time.UTC)}
)

var update = flag.Bool("update", false, "write the golden files of this release")

var fractionRule = Rule{Name: "resistant", Motif: "*_alt", MinReads: 2, MinFraction: 0.2}

func goldenAlert() *nats.Alert {
	alert := fractionRule.newAlert(nats.AlertFiring, topic{"faab8cf9", "Dd2_1k", "crt_alt"}, evidence{reads: 254, site: "crt", siteReads: 260}, goldenAt)
	alert.Hits = []match.Hit{bustest.Hit("Dd2_1k", "crt_alt", "read7")}
	return alert
}

func wantGolden(t *testing.T, name string, got []byte) {
	t.Helper()
	if *update {
		if err := os.WriteFile("testdata/"+name, got, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if !bytes.Equal(got, readGolden(t, name)) {
		t.Errorf("%s would now be\n%s", name, got)
	}
}

func readGolden(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestAlertFormat(t *testing.T) {
	got, err := json.Marshal(goldenAlert())
	wantGolden(t, "alert-runs-v1.json", got)
	if err != nil || predatesRuns(got) {
		t.Error("the alert is taken for an old one", err)
	}
	if want := "resistant: crt_alt is in 254 of 260 reads (98%) of sample Dd2_1k, run faab8cf9."; goldenAlert().Text != want {
		t.Errorf("its text is %q", goldenAlert().Text)
	}

	old, read := readGolden(t, "alert-v1.json"), nats.Alert{}
	want := goldenRule.newAlert(nats.AlertFiring, topic{"", "barcode01", "BC01"}, evidence{reads: 2}, goldenAt)
	err = json.Unmarshal(old, &read)
	want.ID, want.Hits = read.ID, []match.Hit{bustest.Hit("barcode01", "BC01", "read7")}
	if err != nil || !reflect.DeepEqual(&read, want) || !predatesRuns(old) {
		t.Errorf("an alert without runs reads as %+v (%v)", read, err)
	}
}

func restored(t testing.TB, rule Rule, snapshot []byte) (*evaluator, error) {
	t.Helper()
	w := newEvaluator(rule, testPanel, slog.New(slog.DiscardHandler))
	return w, w.restore(json.NewDecoder(bytes.NewReader(snapshot)))
}

func sortedLines(text []byte) []byte {
	return []byte(strings.Join(slices.Sorted(strings.Lines(string(text))), ""))
}

func TestASnapshotOfVersion1Opens(t *testing.T) {
	w, err := restored(t, goldenRule, readGolden(t, "rule-v1.jsonl"))
	hit := bustest.Hit("barcode02", "BC02", "read9")
	want := []countedRead{{tally.HitOf(&hit).Read, 40, goldenAt.Time.UnixNano()}}
	if err != nil || w.read != goldenAt || !w.history.isFiring(topic{"", "barcode01", "BC01"}) || !slices.Equal(w.counter.sets[topic{"", "barcode02", "BC02"}].reads, want) {
		t.Errorf("it restores (%v) as\n%s", err, encode(t, w))
	}
}

func TestASnapshotOfVersion2Opens(t *testing.T) {
	w, err := restored(t, fractionRule, readGolden(t, "rule-v2.jsonl"))
	has, condition := w.assess(topic{"monday", "s", "crt_alt"}, goldenAt.Time)
	want := evidence{reads: 1, site: "crt", siteReads: 2}
	if err != nil || has != want || condition != tooFewReads || !w.history.isFiring(topic{"faab8cf9", "Dd2_1k", "crt_alt"}) {
		t.Errorf("it restores (%v) as\n%s", err, encode(t, w))
	}
}

func TestSnapshotFormat(t *testing.T) {
	w := newEvaluator(fractionRule, testPanel, slog.New(slog.DiscardHandler))
	w.history.record(goldenAlert())
	if err := w.observe(t.Context(), partOf(goldenAt, inRun("monday", "s", "crt_alt", "a")[0], inRun("monday", "s", "crt_ref", "b")[0])); err != nil {
		t.Fatal(err)
	}
	if *update {
		wantGolden(t, "rule-v3.jsonl", encode(t, w))
	}
	golden := readGolden(t, "rule-v3.jsonl")
	again, err := restored(t, fractionRule, golden)
	if want := sortedLines(golden); err != nil || !bytes.Equal(sortedLines(encode(t, w)), want) || !bytes.Equal(sortedLines(encode(t, again)), want) {
		t.Errorf("a snapshot is now\n%s\nand the golden one restores (%v) as\n%s", encode(t, w), err, encode(t, again))
	}
	for _, bad := range [][]byte{golden[:len(golden)-10], bytes.Replace(golden, []byte(`"version":3`), []byte(`"version":4`), 1)} {
		if w, err := restored(t, fractionRule, bad); err == nil || len(w.history.firing) > 0 {
			t.Errorf("restored from %s", bad)
		}
	}
}

func FuzzRestore(f *testing.F) {
	f.Add(readGolden(f, "rule-v1.jsonl"))
	f.Add(bytes.ReplaceAll(readGolden(f, "rule-v2.jsonl"), []byte(fractionRule.revision()), []byte(goldenRule.revision())))
	f.Add(bytes.ReplaceAll(readGolden(f, "rule-v3.jsonl"), []byte(fractionRule.revision()), []byte(goldenRule.revision())))
	f.Fuzz(func(t *testing.T, data []byte) {
		var lines [2][]string
		for i := range lines {
			w := newEvaluator(goldenRule, testPanel, slog.New(slog.DiscardHandler))
			if w.restore(json.NewDecoder(bytes.NewReader(data))) != nil {
				return
			}
			data = encode(t, w)
			lines[i] = slices.Sorted(strings.Lines(string(data)))
		}
		if !slices.Equal(lines[0], lines[1]) {
			t.Errorf("%q became %q", lines[0], lines[1])
		}
	})
}
