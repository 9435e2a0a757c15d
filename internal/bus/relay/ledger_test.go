package relay

import (
	"encoding/json"
	"os"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
)

func TestAStoredLedgerOpens(t *testing.T) {
	stored, err := os.ReadFile("testdata/ledger-v1.json")
	if err != nil {
		t.Fatal(err)
	}
	var got ledger
	want := ledger{Passed: bus.Position{Sequence: 63, Time: time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)}, Gone: 52, Refused: 3}
	if err := json.Unmarshal(stored, &got); err != nil || got != want {
		t.Errorf("got %+v (%v), want %+v", got, err, want)
	}
}
