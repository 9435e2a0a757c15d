//go:build unix

package main

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
)

// reload sends SIGHUP, and waits until the log says something once more.
func (p *process) reload(want string) {
	p.lab.Helper()
	before := strings.Count(p.log(), want)
	p.signal(syscall.SIGHUP)
	bustest.Await(p.lab, "the log says "+want, func() bool { return strings.Count(p.log(), want) > before || !p.running() })
	if !p.running() {
		p.lab.Fatalf("SIGHUP ended the service: %v", p.err)
	}
}

func TestSIGHUPReloadsTheRulesAndTheSheetOrNeither(t *testing.T) {
	t.Parallel()
	s, hook, page := newLab(t, 1), newWebhook(t), bustest.FreeAddress(t)
	configure := func(others string, rules ...string) {
		text := others + "\nalerts:\n"
		for _, rule := range rules {
			text += fmt.Sprintf("- {%s, webhook: %q}\n", rule, hook.url)
		}
		s.write("run.yaml", []byte(text))
	}
	wantAlert := func(rule, sample string) {
		t.Helper()
		if alert := hook.next(); alert.Rule != rule || alert.Sample != sample || alert.State != nats.AlertFiring {
			t.Fatalf("the webhook got %+v, want %s for %s", alert, rule, sample)
		}
		s.awaitPage(page, "/metrics", 200, fmt.Sprintf("motifwatch_webhook_delivered_total{rule=%q} 1", rule))
	}
	const first, second, sheet = "name: first, motif: BC01", "name: second, motif: BC01, sample: anna", "sample-sheet: sheet.csv"
	configure(sheet, first)
	s.write("sheet.csv", []byte("barcode,alias\nbarcode01,anna\n"))
	s.write("data/barcode01/a.fq", s.uniqueReads(20))
	serve := s.serve("--config", "run.yaml", "--watch", "data", "--http", page)
	wantAlert("first", "anna")
	serve.reload("changed=false")

	// A good file does not go ahead without the other.
	s.write("sheet.csv", []byte("barcode,alias\nbarcode01,anna\nbarcode02,wrong\n"))
	configure(sheet, first, "name: slip, motif: BC1")
	serve.reload(`alert rule \"slip\"`)
	configure("sample-shet: sheet.csv", first)
	serve.reload("run.yaml: line 1: unknown key")
	configure(sheet, first, second)
	s.write("sheet.csv", []byte("barcode,alias\nbarcode01,anna\nbarcode01,ben\n"))
	serve.reload("sheet.csv: line 3")
	s.write("data/barcode02/b.fq", s.uniqueReads(20))
	if alert := hook.next(); alert.Rule != "first" || alert.Sample != "barcode02" {
		t.Fatalf("after the refusals the webhook got %+v", alert)
	}
	s.awaitPage(page, "/metrics", 200, `motifwatch_webhook_delivered_total{rule="first"} 2`)

	s.write("next.csv", []byte("barcode,alias\nbarcode01,anna\nbarcode03,carl\n"))
	configure("sample-sheet: next.csv\nmin-reads: 3", first, second)
	serve.reload("need a restart: min-reads\n")
	wantAlert("second", "anna")
	serve.awaitLog("published 40 records")
	s.write("data/barcode03/c.fq", s.uniqueReads(20))
	wantAlert("first", "carl")

	configure("sample-sheet: next.csv", second)
	serve.reload(`alert rule "first" is gone`)
	s.awaitCountsOfFiles("--sample-sheet", "next.csv", "data")
	if got := s.alertsInBrief(); got != "first:BC01 first:BC01 first:BC01 second:BC01" {
		t.Errorf("the alerts are %s", got)
	}
	serve.stop()
}
