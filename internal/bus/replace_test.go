package bus_test

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"testing"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/internal/bus/worker"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/window"
)

// net returns the hits of each motif, and the bases under "", that the stored parts add up to.
func (r *rig) net() map[string]int64 {
	sums := map[string]int64{}
	add := func(part *bus.Part, sign int64) {
		for _, hit := range part.Hits {
			sums[hit.Motif] += sign
			if sums[hit.Motif] == 0 {
				delete(sums, hit.Motif)
			}
		}
		for _, sample := range part.Samples {
			sums[""] += sign * sample.Bases
		}
	}
	r.must(follow.StoredParts(r.ctx, r.conn, func(part *bus.Part) error {
		for _, replaced := range part.Replaced {
			add(replaced, -1)
		}
		add(part, 1)
		return nil
	}))
	return sums
}

// With gaps, a longer motif moves the place at which one chunk's hits end and the next one's begin.
func TestEachPanelAddsOnlyItsNewHitsAndCountsAlone(t *testing.T) {
	r := newRig(t)
	const hits = 2400
	data := r.chromosome(hits)
	path, plain := r.file("s.fa", data), r.subscribe()
	all, long := r.panel, r.simulator.Panel("long", 1, 150)
	var stored []match.Hit
	for _, panel := range [][]motif.Motif{all[:1], slices.Concat(all[:2], long), all[1:], all[:1], all} {
		var err error
		r.matcher, err = match.Compile(panel, match.Options{Gaps: true})
		r.must(err)
		stop := r.workWith(worker.Options{ReplacePanel: true})
		r.publishWith(window.Options{Size: 60_000}, publish.Options{Overlap: 1000}, path)
		want := map[string]int64{"": hits * 54}
		for _, hit := range r.scan("s", data) {
			want[hit.Motif]++
			hit.Segment = 0
			if !slices.Contains(stored, hit) {
				stored = append(stored, hit)
			}
		}
		r.wantStored(stored)
		if !reflect.DeepEqual(r.net(), want) {
			t.Errorf("the receipts add up to %v, want %v", r.net(), want)
		}
		stop()
	}
	r.wantSame(r.receive(plain, hits), stored)
	if len(stored) != hits {
		t.Errorf("%d hits are stored", len(stored))
	}
}

func TestAPanelIsReplacedAfterAKillButNotBesideABusyWorker(t *testing.T) {
	r := newRig(t)
	data, all := r.reads(50), r.panel
	r.usePanel(all[:1])
	r.publish(500, r.file("s.fq", data))
	// The callback holds the worker up, so that it asks for no more.
	busy, holding := r.conn, make(chan bool, 1)
	ctx, cancel := context.WithCancel(r.ctx)
	defer cancel()
	hold := func(ctx context.Context, _ match.Hit) error { holding <- true; <-ctx.Done(); return ctx.Err() }
	go worker.Run(ctx, busy, r.matcher, worker.Options{Workers: 1, Stored: hold}) //nolint:errcheck // Its connection is closed under it.
	<-holding

	r.connect(bus.Options{})
	r.publish(200, r.file("t.fq", r.reads(500)))
	r.usePanel(all)
	if err := worker.Run(r.ctx, r.conn, r.matcher, worker.Options{ReplacePanel: true}); !errors.Is(err, worker.ErrPanel) {
		t.Fatalf("beside a busy worker: %v", err)
	}
	busy.NATS().Close()
	r.workWith(worker.Options{ReplacePanel: true})
	r.await("no reads are waiting", func(s bus.Status) bool { return s.Backlog == 0 })
}
