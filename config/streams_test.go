package config

import (
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/input/watch"
)

func TestStreamSizes(t *testing.T) {
	for text, want := range map[string]streamSize{
		"2MiB": 2 << 20, "1.5 GB": 1.5e9, "8g": 8e9, "1TiB": 1 << 40, "3000000": 3e6, "1e9": 1e9,
		"": 0, "1MB": 0, "-5GB": 0, "5 lots": 0, "5gg": 0, "NaN": 0, "1e30": 0,
	} {
		var got streamSize
		if err := got.Set(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q gives %d, %v", text, got, err)
		}
	}
}

func TestRetention(t *testing.T) {
	for text, want := range map[string]time.Duration{"forever": -1, "168h": 168 * time.Hour, "59s": 0, "-1h": 0, "7": 0} {
		var got retention
		if err := got.Set(text); time.Duration(got) != want || (err != nil) != (want == 0) {
			t.Errorf("%q gives %d, %v", text, got, err)
		}
	}
}

// The help shows these, so this package has copies.
func TestDefaultsAreTheConnectors(t *testing.T) {
	if defaultOverlap != (nats.PublishOptions{}).Window().Overlap || defaultPoll != watch.DefaultPoll || minStreamBytes != bus.MinStreamBytes {
		t.Error("a constant differs from its connector's")
	}
}
