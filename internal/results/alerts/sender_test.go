package alerts

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
)

// A call is a request to a webhook, which waits for the test to answer it.
type call struct {
	nats.Alert
	key    string
	answer chan int
}

func startWebhook(t *testing.T) (url string, next func() call) {
	calls := make(chan call)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c := call{key: r.Header.Get("Idempotency-Key"), answer: make(chan int, 1)}
		if body, _ := io.ReadAll(r.Body); json.Unmarshal(body, &c.Alert) != nil || r.Header.Get("Content-Type") != "application/json" {
			t.Errorf("the webhook got %q", body)
		}
		select {
		case calls <- c:
		case <-r.Context().Done():
		}
		select {
		case status := <-c.answer:
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(status)
		case <-r.Context().Done():
		}
	}))
	t.Cleanup(server.Close)
	return server.URL + "/secret", func() call {
		t.Helper()
		select {
		case c := <-calls:
			return c
		case <-time.After(bustest.Patience):
			t.Fatal("the webhook was not called")
			return call{}
		}
	}
}

func TestWebhookGetsEachAlertInOrderThroughFailures(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		url, next := startWebhook(t)
		rule := Rule{Name: "any", Motif: "BC01", MinReads: 1, Webhook: config.Secret(url)}
		first := r.start(rule)
		r.store("s1", "BC01", "x")
		hanging := next()
		for _, sample := range []string{"s2", "s3", "s4"} {
			r.store(sample, "BC01", "x")
		}
		stored := r.expect("firing s1 BC01 1", "firing s2 BC01 1", "firing s3 BC01 1", "firing s4 BC01 1")
		if hanging.key != stored[0].ID || hanging.Text != "any: BC01 is in 1 read of sample s1." {
			t.Errorf("the first call is %+v", hanging)
		}

		first.stop()
		second := r.start(rule)
		for _, step := range []struct{ alert, status int }{{0, 503}, {0, 200}, {1, 404}, {2, 302}, {3, 429}, {3, 204}} {
			c := next()
			if want := stored[step.alert]; c.key != want.ID || c.Sample != want.Sample {
				t.Fatalf("got %s under key %s, want %+v", c.Sample, c.key, want)
			}
			c.answer <- step.status
		}
		bustest.Await(t, "all is counted", func() bool {
			return second.Progress()[0].Webhook == Deliveries{Delivered: 2, Failed: 4, Dropped: 2}
		})
	})
}

func TestPostKeepsTheURLOutOfErrors(t *testing.T) {
	rule := Rule{Name: "r", Webhook: config.Secret("http://user:secret@" + bustest.FreeAddress(t) + "/secret")}
	if err := rule.Post(t.Context(), rule.TestAlert()); err == nil || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v", err)
	}
}
