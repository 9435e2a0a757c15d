package runs

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

func TestAnIndexAndARemovalOfVersion1OpenAndHoldOnlyForTheirStream(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx, c := t.Context(), bustest.Connect(t, bustest.Start(t).URL())
	made := time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)
	isMonday := func(run string) bool { return run == "monday" }

	golden, err := os.ReadFile("testdata/index-v1.json")
	must(err)
	var index Index
	must(index.restore(json.NewDecoder(bytes.NewReader(golden))))
	if span, _ := index.SpanOf(isMonday); span != (follow.Span{After: bus.Position{Sequence: 4, Time: made}, Last: 9}) {
		t.Errorf("the span is %+v", span)
	}
	must(index.catchUp(ctx, c))
	if _, found := index.SpanOf(isMonday); found {
		t.Error("the index has a run of another stream")
	}

	golden, err = os.ReadFile("testdata/removed-v1.json")
	must(err)
	_, err = c.JetStream().Publish(ctx, "motifwatch.stored.cuts.removed."+naming.Digest("monday"), golden)
	must(err)
	note, err := removals.Get(ctx, c, "monday")
	must(err)
	if note.Value != (Removal{Run: "monday", Stream: made, Through: 9, Names: true}) || note.Value.current(c).Names {
		t.Errorf("the removal is %+v", note.Value)
	}
}
