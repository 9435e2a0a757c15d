package follow

import (
	"context"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/match"
)

func TestARushNeedsManyHitsAndFewReceipts(t *testing.T) {
	for _, c := range []struct {
		name   string
		stride int64
		every  time.Duration
		want   bool
	}{
		{"full parts, fast", 1000, 25 * time.Millisecond, true},
		{"full parts, slow", 1000, 100 * time.Millisecond, false},
		{"small parts, fast", 10, 100 * time.Microsecond, false},
		{"every message", 1, 10 * time.Microsecond, false},
		{"a stream made anew", -1000, time.Millisecond, false},
	} {
		var r rush
		for i := range int64(time.Second / c.every) {
			r.note(&Entry{Sequence: uint64(1e7 + i*c.stride), Time: time.Unix(1e9, i*int64(c.every))})
		}
		if r.on != c.want {
			t.Errorf("%s: got %t", c.name, r.on)
		}
	}
}

func TestAFollowerLosesNoReceiptToARush(t *testing.T) {
	conn := bustest.Connect(t, bustest.Start(t).URL())
	store := func(parts int) {
		hits := make([]match.Hit, 999*parts)
		for i := range hits {
			hits[i] = bustest.Hit("s", "m", strconv.Itoa(i))
		}
		bustest.StoreHits(t, conn, hits...)
	}
	store(8)
	stream, err := conn.Stream(t.Context(), conn.Names().HitsStream())
	if err != nil {
		t.Fatal(err)
	}
	f := receipts(conn, 4001)
	type sight struct{ sequence, consumers int }
	seen := make(chan sight, 16)
	bustest.Background(t, func(ctx context.Context) error {
		return f.run(ctx, func(entry Entry) error {
			fresh, err := conn.Stream(ctx, conn.Names().HitsStream())
			if err == nil {
				// The first five parts are said to have taken one span, and no later one ends another.
				f.rush.stored = entry.Time
				if entry.Sequence == 5000 {
					f.rush.stored = entry.Time.Add(-rushSpan)
				}
				seen <- sight{int(entry.Sequence), fresh.CachedInfo().State.Consumers}
			}
			return err
		})
	})
	bustest.Await(t, "the rush is over", func() bool {
		info, err := stream.Info(t.Context())
		return len(seen) == 4 && err == nil && info.State.Consumers == 1
	})
	store(1)
	got, want := []sight{<-seen, <-seen, <-seen, <-seen, <-seen}, []sight{{5000, 1}, {6000, 0}, {7000, 0}, {8000, 0}, {9000, 1}}
	if !slices.Equal(got, want) {
		t.Errorf("got receipts and consumers %v, want %v", got, want)
	}
}
