package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
)

// A pageProcess is a running command that has printed the address of its page.
type pageProcess struct {
	url  string
	kill func()
}

func startPage(t *testing.T, cmd *exec.Cmd) *pageProcess {
	t.Helper()
	said, out, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	cmd.Stdout, cmd.Stderr = out, out
	err = cmd.Start()
	out.Close()
	if err != nil {
		t.Fatal(err)
	}
	p := &pageProcess{kill: sync.OnceFunc(func() { _, _ = cmd.Process.Kill(), cmd.Wait(); said.Close() })}
	t.Cleanup(p.kill)
	lines, address := bufio.NewScanner(said), regexp.MustCompile(`live page is at (http://\S+)`)
	for p.url == "" {
		if !lines.Scan() {
			t.Fatal("the command ended without naming its page")
		}
		if found := address.FindStringSubmatch(lines.Text()); found != nil {
			p.url = found[1]
		} else {
			t.Log(lines.Text())
		}
	}
	go io.Copy(io.Discard, said) //nolint:errcheck // It ends with the process.
	p.await(t, "readyz", "ready\n")
	return p
}

func (p *pageProcess) await(t *testing.T, path, want string) {
	t.Helper()
	bustest.Await(t, path+" says "+want, func() bool {
		response, err := http.Get(p.url + path)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		return err == nil && bytes.Contains(body, []byte(want))
	})
}

// An alertRun is a server with rules on the palindrome GAATTC, for real workers to join.
type alertRun struct {
	*testing.T
	url, config string
	conn        *bus.Conn
}

func newAlertRun(t *testing.T, rules string) *alertRun {
	url := bustest.Start(t).URL()
	r := &alertRun{t, url, filepath.Join(t.TempDir(), "run.yaml"), bustest.Connect(t, url)}
	if err := os.WriteFile(r.config, []byte("pattern: GAATTC\nalerts:\n"+rules+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return r
}

func (r *alertRun) serve(url string) *pageProcess {
	return startPage(r.T, exec.Command("motifwatch", "serve", "--config", r.config, "--nats", url, "--http", "127.0.0.1:0"))
}

// send publishes reads that each have four hits.
func (r *alertRun) send(sample string, names ...string) {
	for _, name := range names {
		read := fmt.Sprintf("@%s\nGAATTCAGAATTC\n+\nIIIIIIIIIII5I\n", name)
		if _, err := r.conn.JetStream().Publish(r.Context(), r.conn.Names().Reads(sample), []byte(read)); err != nil {
			r.Fatal(err)
		}
	}
}

func (r *alertRun) backlog() uint64 {
	status, err := r.conn.Status(r.Context())
	if err != nil {
		r.Fatal(err)
	}
	return status.Backlog
}

func (r *alertRun) alerts() (bodies [][]byte) {
	stream, err := r.conn.Stream(r.Context(), r.conn.Names().AlertsStream())
	if err != nil {
		r.Fatal(err)
	}
	for seq := range stream.CachedInfo().State.LastSeq {
		msg, err := stream.GetMsg(r.Context(), seq+1)
		if err != nil {
			r.Fatal(err)
		}
		bodies = append(bodies, msg.Data)
	}
	return bodies
}

// awaitAlerts waits until there is an alert for each sample, and no other.
func (r *alertRun) awaitAlerts(samples ...string) (stored []nats.Alert) {
	r.Helper()
	bustest.Await(r, "the alerts are stored", func() bool { return len(r.alerts()) >= len(samples) })
	var got []string
	for _, body := range r.alerts() {
		var alert nats.Alert
		if err := json.Unmarshal(body, &alert); err != nil {
			r.Fatal(err)
		}
		stored, got = append(stored, alert), append(got, alert.Sample)
	}
	if !slices.Equal(got, samples) {
		r.Fatalf("there are alerts for %q, want %q", got, samples)
	}
	return stored
}

func TestEveryKindOfAlertFitsTheSchema(t *testing.T) {
	t.Parallel()
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	schema, err := compiler.Compile("../../docs/schemas/alert.schema.json")
	if err != nil {
		t.Fatal(err)
	}
	run := newAlertRun(t, "- {name: burst, motif: '*', min_prob: 0.5, within: 200ms}\n- {name: quiet, stall: 200ms}")
	run.serve(run.url).await(t, "metrics", `motifwatch_alerts_firing{rule="quiet"} 1`)
	run.send("s1", "a")
	if out, err := exec.Command("motifwatch", "test-alert", "--config", run.config, "--nats", run.url).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	kinds := map[string]bool{}
	bustest.Await(t, "each kind has had each state", func() bool {
		for _, body := range run.alerts() {
			var fields map[string]any
			if err := json.Unmarshal(body, &fields); err != nil {
				t.Fatal(err)
			}
			if err := schema.Validate(fields); err != nil {
				t.Fatalf("%s: %v", body, err)
			}
			for name := range fields {
				if schema.Properties[name] == nil {
					t.Fatalf("the schema lacks %s", name)
				}
			}
			kinds[fmt.Sprint(fields["kind"], fields["state"])] = true
		}
		return len(kinds) == 6
	})
}

func TestTestAlertReportsEachWebhook(t *testing.T) {
	t.Parallel()
	webhook := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var alert nats.Alert
		if json.NewDecoder(r.Body).Decode(&alert) != nil || alert.State != nats.AlertTest || alert.Rule != "good" {
			w.WriteHeader(http.StatusForbidden)
		}
	}))
	defer webhook.Close()
	run := newAlertRun(t, fmt.Sprintf("- {name: bad, stall: 1m, webhook: '%[1]s/secret'}\n- {name: good, motif: x, webhook: '%[1]s'}", webhook.URL))
	out, err := exec.Command("motifwatch", "test-alert", "--config", run.config).CombinedOutput()
	if want := "good: the webhook accepted it\nmotifwatch: rule \"bad\": the webhook answered 403 Forbidden\n"; err == nil || string(out) != want {
		t.Errorf("got %q (%v)", out, err)
	}
	if out, err := exec.Command("motifwatch", "test-alert", "--config", run.config, "good").CombinedOutput(); err != nil || strings.Contains(string(out), "bad") {
		t.Errorf("for one rule, got %q (%v)", out, err)
	}
}

func TestEveryWorkersPageShowsTheWholeRun(t *testing.T) {
	t.Parallel()
	run := newAlertRun(t, "")
	byDefault := func() *pageProcess {
		return startPage(t, exec.Command("motifwatch", "serve", "--config", run.config, "--nats", run.url))
	}
	first, second := byDefault(), byDefault()
	run.send("s1", "a", "b", "c", "d", "e", "f")
	if _, err := run.conn.JetStream().Publish(t.Context(), run.conn.Names().Reads("s2"), []byte("@cut\nACGT\n")); err != nil {
		t.Fatal(err)
	}
	const totals = `"totals":{"reads":6,"bases":78,"hits":24}`
	first.await(t, "api/run", totals)
	second.await(t, "api/run", totals)
	second.await(t, "api/run", `"sample":"s2","cause":`)
	first.kill()
	second.kill()
	byDefault().await(t, "api/run", totals)
}
