package main

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/motifwatch/motifwatch/internal/bus/bustest"
)

// A tripwire carries one worker's connection, and holds it still when the worker first tries to store an alert.
type tripwire struct {
	url               string
	tripped, released chan struct{}
	release           func()
}

// A late tripwire lets the alert through, and holds back only the answer.
func startTripwire(t *testing.T, serverURL string, late bool) *tripwire {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	w := &tripwire{url: "nats://" + listener.Addr().String(), tripped: make(chan struct{}), released: make(chan struct{})}
	w.release = sync.OnceFunc(func() { close(w.released) })
	go func() {
		worker, err := listener.Accept()
		if err != nil {
			return
		}
		defer worker.Close()
		server, err := net.Dial("tcp", strings.TrimPrefix(serverURL, "nats://"))
		if err != nil {
			return
		}
		defer server.Close()
		go w.carry(worker, server, true)
		w.carry(server, worker, !late)
	}()
	t.Cleanup(func() { listener.Close(); w.release() })
	return w
}

func (w *tripwire) carry(to io.Writer, from io.Reader, holds bool) {
	for lines := bufio.NewReader(from); ; {
		line, err := lines.ReadBytes('\n')
		if bytes.HasPrefix(line, []byte("HPUB motifwatch.stored.alerts.")) && !w.hasTripped() {
			close(w.tripped)
		}
		if holds && w.hasTripped() {
			<-w.released
		}
		if _, writeErr := to.Write(line); err != nil || writeErr != nil {
			return
		}
	}
}

func (w *tripwire) hasTripped() bool {
	select {
	case <-w.tripped:
		return true
	default:
		return false
	}
}

func TestAlertSurvivesAKillAtTheThreshold(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ stored, both bool }{
		"one worker, before it is stored": {},
		"one worker, before it hears so":  {stored: true},
		"both workers":                    {both: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			run := newAlertRun(t, "- {name: present, motif: GAATTC, min_reads: 3}")
			first, second := startTripwire(t, run.url, c.stored), startTripwire(t, run.url, false)
			victim, other := run.serve(first.url), run.serve(second.url)
			run.send("s1", "a", "b")
			bustest.Await(t, "the reads are searched", func() bool { return run.backlog() == 0 })
			bustest.StoreHits(t, run.conn, bustest.Hit("s1", "GAATTC", "deciding"))
			bustest.Await(t, "a worker is at the threshold", first.hasTripped)
			if c.stored {
				run.awaitAlerts("s1")
			} else {
				bustest.Await(t, "both workers are at the threshold", second.hasTripped)
				if len(run.alerts()) > 0 {
					t.Fatal("an alert got past the tripwires")
				}
			}

			victim.kill()
			if c.both {
				other.kill()
			} else {
				second.release()
				run.awaitAlerts("s1")
			}
			run.serve(run.url)
			run.send("s1", "c", "d", "e")
			run.send("s2", "a", "b", "c")
			run.awaitAlerts("s1", "s2")
		})
	}
}

func TestWebhookSurvivesAKill(t *testing.T) {
	t.Parallel()
	var mu sync.Mutex
	var keys []string
	calls := func() []string {
		mu.Lock()
		defer mu.Unlock()
		return slices.Clone(keys)
	}
	webhook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		mu.Lock()
		keys = append(keys, r.Header.Get("Idempotency-Key"))
		first := len(keys) == 1
		mu.Unlock()
		if first {
			<-r.Context().Done()
		}
	}))
	t.Cleanup(webhook.Close)
	run := newAlertRun(t, "- {name: present, motif: GAATTC, webhook: '"+webhook.URL+"'}")
	victim := run.serve(run.url)
	run.send("s1", "a")
	bustest.Await(t, "the webhook is called", func() bool { return len(calls()) > 0 })
	run.send("s2", "a") // Matching goes on while the webhook hangs.
	stored := run.awaitAlerts("s1", "s2")
	victim.kill()

	run.serve(run.url)
	bustest.Await(t, "the second alert is posted", func() bool { return slices.Contains(calls(), stored[1].ID) })
	if got, want := calls(), []string{stored[0].ID, stored[0].ID, stored[1].ID}; !slices.Equal(got, want) {
		t.Errorf("the webhook got the keys %v, want %v", got, want)
	}
}
