package bus_test

import (
	"bytes"
	"context"
	"testing"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// The first batch is held up until all the parts of a chunk wait behind it.
func TestPartsShareALargeBatchOnlyWhereThereIsRoom(t *testing.T) {
	for name, c := range map[string]struct {
		room         func() int64
		motifs       int
		fewest, most int
	}{
		"another server": {nil, 3, 12, 12},
		"a small disk":   {func() int64 { return 60 << 20 }, 3, 12, 12},
		"a large disk":   {func() int64 { return 1 << 40 }, 3, 2, 3},
		"many subjects":  {func() int64 { return 1 << 40 }, 1000, 12, 12},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := rigOn(t, bustest.Start(t), bus.Options{Room: c.room})
			r.usePanel(r.simulator.Panel("m", c.motifs, 24))
			data, written := r.chromosome(12*999), make(chan struct{})
			queue := commit.StartQueue(r.ctx, r.conn, nil, func(err error) { t.Error(err) })
			sink := queue.Sink(commit.Panel{Fingerprint: "p"}, bus.Searches{Panel: "p", IDs: []string{"p"}},
				func(*window.Chunk) commit.Identity { return commit.Identity{ID: "chunk"} },
				func(context.Context) error { <-written; return nil })
			reader := stream.NewReader(bytes.NewReader(data), "in", stream.Options{})
			defer reader.Close()
			source := connectors.NewSource(window.NewChunker(reader, window.Options{Size: len(data), Repeatable: true, Sample: "s"}))
			err := connectors.Run(r.ctx, source, r.matcher, sink, connectors.Options{})
			close(written)
			queue.Close()
			r.must(err)

			r.wantSame(r.stored(), r.scan("s", data))
			batches, hits := map[string]bool{}, r.stream(r.conn.Names().HitsStream())
			for receipt := uint64(1000); receipt <= 12_000; receipt += 1000 {
				msg, err := hits.GetMsg(r.ctx, receipt)
				r.must(err)
				batches[msg.Header.Get(bus.HeaderBatchID)] = true
			}
			if len(batches) < c.fewest || len(batches) > c.most {
				t.Errorf("12 parts took %d batches", len(batches))
			}
		})
	}
}
