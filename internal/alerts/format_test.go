package alerts

import (
	"bytes"
	"encoding/json"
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
	"github.com/motifwatch/motifwatch/match"
)

var (
	goldenRule = Rule{Name: "bc01-present", Motif: "BC0?", MinReads: 2, MinProb: 0.05, Within: 10 * time.Minute}
	goldenAt   = bus.Position{Sequence: 42, Time: time.Date(2030, 1, 2, 3, 4, 5, 6, time.UTC)}
)

func goldenAlert() *nats.Alert {
	alert := goldenRule.newAlert(nats.AlertFiring, pair{"barcode01", "BC01"}, 2, goldenAt)
	alert.Hits = []match.Hit{bustest.Hit("barcode01", "BC01", "read7")}
	return alert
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
	golden := readGolden(t, "alert-v1.json")
	if got, err := json.Marshal(goldenAlert()); err != nil || !bytes.Equal(got, bytes.TrimSpace(golden)) {
		t.Errorf("an alert is now (%v)\n%s", err, got)
	}
	var read nats.Alert
	if err := json.Unmarshal(golden, &read); err != nil || !reflect.DeepEqual(&read, goldenAlert()) {
		t.Errorf("the golden alert reads as %+v (%v)", read, err)
	}
}

func TestSnapshotFormat(t *testing.T) {
	golden := readGolden(t, "rule-v1.jsonl")
	w := newEvaluator(goldenRule, testPanel, slog.New(slog.DiscardHandler))
	w.history.record(goldenAlert())
	w.read, w.since, w.history.last = goldenAt, goldenAt.Time.Add(-time.Hour), 3
	hit := bustest.Hit("barcode02", "BC02", "read9")
	w.counter.add(pairOf(&hit), countedRead{readID(&hit), 40, goldenAt.Time.UnixNano()})
	if got := encode(t, w); !bytes.Equal(got, golden) {
		t.Errorf("a snapshot is now\n%s", got)
	}

	restored := newEvaluator(goldenRule, testPanel, slog.New(slog.DiscardHandler))
	for _, bad := range [][]byte{golden[:len(golden)-10], bytes.Replace(golden, []byte(`"version":1`), []byte(`"version":2`), 1)} {
		if err := restored.restore(json.NewDecoder(bytes.NewReader(bad))); err == nil || restored.history.last != 0 {
			t.Errorf("restored from %s", bad)
		}
	}
	if err := restored.restore(json.NewDecoder(bytes.NewReader(golden))); err != nil || !bytes.Equal(encode(t, restored), golden) {
		t.Errorf("the golden snapshot restores (%v) as\n%s", err, encode(t, restored))
	}
}

func FuzzRestore(f *testing.F) {
	f.Add(readGolden(f, "rule-v1.jsonl"))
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
