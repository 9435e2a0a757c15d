package bustest

import (
	"context"
	"crypto/rand"
	"errors"
	"sync"
	"testing"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// Hit returns a hit of the sequence GAATTC under a motif's name.
func Hit(sample, motif, record string) match.Hit {
	return match.Hit{
		Record: record, Motif: motif, Strand: match.Plus, Start: 1, End: 6, Prob: 0.5,
		Matched: "GAATTC", Quality: "II$III", Pattern: "GAATTC", Source: "a.fq", Sample: sample,
	}
}

// StoreHits stores hits as a worker would, as those of a new chunk with one read of six bases in the first hit's sample.
func StoreHits(t testing.TB, conn *bus.Conn, hits ...match.Hit) {
	t.Helper()
	chunk := &window.Chunk{
		Source: rand.Text(), Sample: hits[0].Sample, Origin: window.Origin{Run: hits[0].Run},
		Text:     stream.Text{Alphabet: stream.DNA, Letters: []byte("GAATTC")},
		Segments: []window.Segment{{End: 6, Record: 1, Last: true}},
	}
	if err := Sink(t, conn, "test").Write(t.Context(), connectors.Batch{Chunk: chunk, Hits: hits, Last: true}); err != nil {
		t.Fatal(err)
	}
}

// Sink stores hits as a scan would, and knows a chunk by its source and text.
func Sink(t testing.TB, conn *bus.Conn, panel string) connectors.Sink {
	t.Helper()
	sink, err := commit.NewSink(t.Context(), conn, commit.Panel{Fingerprint: panel}, func(chunk *window.Chunk) string { return naming.Digest(chunk.Source, chunk.Sample, recut.Sum(chunk)) })
	if err != nil {
		t.Fatal(err)
	}
	return sink
}

// Background runs a service until stop is called or the test ends.
func Background(t testing.TB, run func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		if err := run(ctx); err != nil && !errors.Is(err, context.Canceled) {
			t.Error(err)
		}
	})
	stop = func() { cancel(); running.Wait() }
	t.Cleanup(stop)
	return stop
}
