//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
)

// A webhook keeps the alerts that are posted to it.
type webhook struct {
	testing.TB
	url    string
	alerts chan nats.Alert
}

func newWebhook(t testing.TB) *webhook {
	hook := &webhook{TB: t, alerts: make(chan nats.Alert, 100)}
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var alert nats.Alert
		if json.NewDecoder(r.Body).Decode(&alert) == nil {
			hook.alerts <- alert
		}
	}))
	t.Cleanup(server.Close)
	hook.url = server.URL
	return hook
}

func (w *webhook) next() nats.Alert {
	w.Helper()
	bustest.Await(w, "the webhook is told", func() bool { return len(w.alerts) > 0 })
	return <-w.alerts
}

func (w *webhook) wantNext(state nats.AlertState, text string) {
	w.Helper()
	if alert := w.next(); alert.State != state || !strings.Contains(alert.Text, text) {
		w.Fatalf("the webhook got %+v, want %s and %q", alert, state, text)
	}
}

// await passes over other alerts.
func (w *webhook) await(text string) {
	w.Helper()
	for alert := w.next(); !strings.Contains(alert.Text, text); alert = w.next() {
		w.Logf("passing over %q", alert.Text)
	}
}

// newStallLab returns the flags of a worker with a page, and with a stall rule that silence will not set off.
func newStallLab(t *testing.T) (s *lab, hook *webhook, page string, flags []string) {
	if testing.Short() {
		t.Skip("waits until trouble has lasted")
	}
	t.Parallel()
	s, hook, page = newLab(t, 2), newWebhook(t), bustest.FreeAddress(t)
	s.write("rules.yaml", fmt.Appendf(nil, "alerts: [{name: stalled, stall: 90m, webhook: %q}]", hook.url))
	return s, hook, page, []string{"--config", "rules.yaml", "--http", page}
}

func TestAWebhookHearsOfALostServerWhileNoReadsCome(t *testing.T) {
	t.Parallel()
	for how, cause := range map[string]string{"killed": "connection to the NATS server is lost", "frozen": "does not answer", "absent": "since the start"} {
		t.Run(how, func(t *testing.T) {
			s, hook, page, flags := newStallLab(t)
			server := s.startNodes(1)[0]
			if how == "absent" {
				server.kill()
			}
			worker := s.worker(flags...)
			switch how {
			case "killed":
				worker.awaitLog("ready")
				server.kill()
			case "frozen":
				worker.awaitLog("ready")
				server.signal(syscall.SIGSTOP)
			}
			hook.wantNext(nats.AlertFiring, cause)
			s.awaitPage(page, "/metrics", 200, "motifwatch_stalled 1")
			server.kill()
			server.again()
			hook.wantNext(nats.AlertResolved, "the search is going on")
			s.awaitPage(page, "/metrics", 200, "motifwatch_stalled 0")
		})
	}
}

func TestAWebhookHearsOfEachServerThatAClusterLoses(t *testing.T) {
	s, hook, page, flags := newStallLab(t)
	servers := s.startNodes(3)
	// The worker keeps its connection throughout.
	s.url, _, _ = strings.Cut(s.url, ",")
	s.worker(append(flags, "--replicas", "3")...).awaitLog("ready")
	servers[2].kill()
	hook.await("the NATS cluster has lost n2")
	s.awaitPage(page, "/metrics", 200, "motifwatch_stalled 0")
	servers[1].kill()
	hook.await("the search has stalled")
}

func TestHitsThatTheRelaysStreamRefusesAreToldAndEndNothing(t *testing.T) {
	s, hook, page, flags := newStallLab(t)
	serve := s.serve(append(flags, "--relay", "lab.hits")...)
	s.write("a.fq", s.reads(20))
	s.publisher("a.fq").wait()
	hits := s.wantHitsOfScan("a.fq")
	s.awaitPage(page, "/metrics", 200, fmt.Sprintln("motifwatch_relay_lag_hits", hits))
	hook.wantNext(nats.AlertFiring, "the relay to lab.hits is held up: no stream takes lab.hits.")
	_, err := s.conn.JetStream().CreateStream(t.Context(), jetstream.StreamConfig{Name: "ARCHIVE", Subjects: []string{"lab.hits.>"}, MaxMsgSize: 256})
	s.must(err)
	hook.await(fmt.Sprint("the relay left out ", hits, " hits"))
	s.awaitPage(page, "/metrics", 200, fmt.Sprintln("motifwatch_relay_refused_total", hits))
	s.awaitPage(page, "/metrics", 200, "motifwatch_relay_lag_hits 0\n")
	s.awaitPage(page, "/readyz", 200, "ready")
	serve.stop()
}
