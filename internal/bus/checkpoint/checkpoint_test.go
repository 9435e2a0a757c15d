package checkpoint

import (
	"bytes"
	"context"
	"encoding/json"
	"log/slog"
	"math/rand/v2"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/motifwatch/motifwatch/internal/bus/bustest"
)

func snapshotOf(value []byte) Snapshot {
	return func(out *json.Encoder) error { return out.Encode(value) }
}

func noise(seed byte, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

func load(t *testing.T, slot *Slot) (value []byte) {
	t.Helper()
	if err := slot.load(t.Context(), func(in *json.Decoder) error { return in.Decode(&value) }); err != nil {
		t.Fatal(err)
	}
	return value
}

func save(t *testing.T, slot *Slot, value []byte) {
	t.Helper()
	if err := slot.save(t.Context(), snapshotOf(value)); err != nil {
		t.Error(err)
	}
}

func TestLargeSnapshotsReplaceEachOther(t *testing.T) {
	for name, start := range bustest.Versions(t) {
		t.Run(name, func(t *testing.T) {
			conn := bustest.Connect(t, start(t).URL())
			slot, neighbour := New(conn, "a", slog.New(slog.DiscardHandler)), New(conn, "b", slog.New(slog.DiscardHandler))
			if got := load(t, slot); got != nil {
				t.Fatalf("an empty slot holds %q", got)
			}
			save(t, neighbour, []byte("kept"))
			large := noise(1, 3<<20)
			save(t, slot, large)
			// What a worker leaves when it is killed before it has written the head.
			if _, err := conn.JetStream().Publish(t.Context(), slot.subject+".part", []byte("orphan")); err != nil {
				t.Fatal(err)
			}
			if !bytes.Equal(load(t, slot), large) {
				t.Error("the large snapshot came back changed")
			}
			save(t, slot, []byte("small"))
			if a, b := load(t, slot), load(t, neighbour); string(a) != "small" || string(b) != "kept" {
				t.Errorf("the slots hold %.20q and %.20q", a, b)
			}
			stream, err := slot.conn.StateStream(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			if left := stream.CachedInfo().State.Msgs; left != 4 {
				t.Errorf("%d messages are left, want a head and a part for each slot", left)
			}
		})
	}
}

func TestRacingWorkersLeaveOneWholeSnapshot(t *testing.T) {
	slot := New(bustest.Connect(t, bustest.Start(t).URL()), "a", slog.New(slog.DiscardHandler))
	first, second := noise(1, 3*partBytes), noise(2, 2*partBytes)
	for range 10 {
		var workers sync.WaitGroup
		workers.Go(func() { save(t, slot, first) })
		workers.Go(func() { save(t, slot, second) })
		workers.Wait()
		if got := load(t, slot); !bytes.Equal(got, first) && !bytes.Equal(got, second) {
			t.Fatal("the snapshot is neither worker's")
		}
	}
}

func TestKeepSavesOnceMoreAtTheEnd(t *testing.T) {
	slot := New(bustest.Connect(t, bustest.Start(t).URL()), "a", slog.New(slog.DiscardHandler))
	ctx, cancel := context.WithCancel(t.Context())
	slot.Keep(ctx, func() Snapshot {
		defer cancel()
		if ctx.Err() == nil {
			return snapshotOf([]byte("first"))
		}
		return snapshotOf([]byte("last"))
	})
	if got := load(t, slot); string(got) != "last" {
		t.Errorf("the slot holds %q", got)
	}
}

func TestHeadFormat(t *testing.T) {
	conn := bustest.Connect(t, bustest.Start(t).URL())
	var logged strings.Builder
	slot := New(conn, "a", slog.New(slog.NewTextHandler(&logged, nil)))
	save(t, slot, []byte("x"))
	stream, err := slot.conn.StateStream(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	golden, err := os.ReadFile("testdata/head-v1.json")
	if err != nil {
		t.Fatal(err)
	}
	if _, got, err := slot.head(t.Context(), stream); string(got) != string(golden) {
		t.Errorf("the head is %s (%v)", got, err)
	}
	if _, err := conn.JetStream().Publish(t.Context(), "motifwatch.state.a.head", []byte(`{"version":2,"parts":[1]}`)); err != nil {
		t.Fatal(err)
	}
	slot.Load(t.Context(), func(*json.Decoder) error { t.Error("a later version was read"); return nil })
	if !strings.Contains(logged.String(), "not of version 1") {
		t.Errorf("the log is %q", &logged)
	}
}
