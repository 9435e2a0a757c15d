package config

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/motifwatch/motifwatch/internal/connectors/bus/embedded"
)

func TestClientsLookWhereServeListens(t *testing.T) {
	var b Bus
	server, err := new(Serve).Embedded(&b, zerolog.Nop())
	if err != nil {
		t.Fatal(err)
	}
	if o := b.Options(zerolog.Nop()); o.URL != "nats://"+server.Listen || o.Wait == 0 {
		t.Errorf("clients use %s for %v, and serve %s", o.URL, o.Wait, server.Listen)
	}
}

func TestListeningBeyondLoopbackIsBadUsage(t *testing.T) {
	s := Serve{server: embedded.Options{Listen: "0.0.0.0:4222"}}
	if _, err := s.Embedded(new(Bus), zerolog.Nop()); !errors.Is(err, ErrUsage) || !strings.Contains(err.Error(), "--nats-token") {
		t.Errorf("got %v", err)
	}
}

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
