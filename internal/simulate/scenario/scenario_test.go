package scenario_test

import (
	"bytes"
	"context"
	"testing"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/simulate/scenario"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

func TestReaderSource(t *testing.T) {
	scenario.TestSource(t, func(t *testing.T, in scenario.Input) scenario.Source {
		reader := stream.NewReader(bytes.NewReader(in.Data), in.Name, stream.Options{})
		t.Cleanup(func() { reader.Close() })
		return scenario.Source{Source: connectors.NewSource(window.NewChunker(reader, in.Window))}
	})
}

func TestSinkFunc(t *testing.T) {
	scenario.TestSink(t, func(*testing.T, *match.Matcher) (connectors.Sink, func(int) []match.Hit) {
		var hits []match.Hit
		sink := connectors.SinkFunc(func(_ context.Context, batch connectors.Batch) error {
			hits = append(hits, batch.Hits...)
			return nil
		})
		return sink, func(int) []match.Hit { return hits }
	})
}
