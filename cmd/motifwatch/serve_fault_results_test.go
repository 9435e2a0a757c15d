//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
)

const trialRules = `alerts:
- {name: once, motif: '*_alt', min_reads: 50, min_fraction: 0.2}
- {name: window, motif: '*_alt', min_reads: 50, within: 24h}
- {name: found, when: found}
- {name: ended, when: run_ended}
`

// wantResultsOfFiles ends every run, and checks the stored hits, the counts and the alerts against what the files give. It returns how many there are.
func (tr *trial) wantResultsOfFiles() (hits, alerts int) {
	var runs []string
	for _, path := range tr.glob(tr.folder + "/run*") {
		run := filepath.Join(tr.folder, filepath.Base(path))
		tr.summarize(run).wait()
		runs = append(runs, run)
	}
	hits = tr.wantHitsOfScan(slices.Concat(trialFlags, runs)...)
	tr.wantNoStrayHits(hits)
	files := slices.Concat(placedFlags, []string{tr.folder})
	rows := tr.wantRowsOfFiles(files...)
	rows += strings.Join(tr.lab.run([]string{"count", "--format", "jsonl", "--by", "target"}, files), "")
	want, findings := tr.alertsCalledFor(rows)

	var got []string
	var results map[string][]string
	defer func() {
		if tr.Failed() {
			tr.Logf("the alerts are %q, want %q\nthe runs ended with %q, want %q", got, want, results, findings)
		}
	}()
	bustest.Await(tr, "the alerts are raised, and each run's last result is its table's", func() bool {
		got, results = tr.storedAlerts()
		return len(got) >= len(want) && maps.EqualFunc(results, findings, slices.Equal)
	})
	if !slices.Equal(got, want) {
		tr.Fatal("an alert is lost, doubled or withdrawn")
	}
	return hits, len(got) + len(results)
}

// alertsCalledFor returns the alerts on motifs and targets, and each run's findings, both sorted.
func (tr *trial) alertsCalledFor(rows string) (alerts []string, findings map[string][]string) {
	findings = map[string][]string{}
	for line := range strings.Lines(rows) {
		var row struct {
			Run, Sample, Motif, Target, Status string
			Reads                              int
		}
		tr.must(json.Unmarshal([]byte(line), &row))
		name, rules := row.Motif, []string{}
		if strings.HasSuffix(name, "_alt") && row.Reads >= 50 {
			rules = append(rules, "once", "window")
		}
		if row.Status == "found" && (name == "" || strings.HasSuffix(name, "_alt")) {
			if name == "" {
				name = row.Target
			}
			rules = append(rules, "found")
			findings[row.Run] = append(findings[row.Run], row.Sample+" "+name)
			slices.Sort(findings[row.Run])
		}
		for _, rule := range rules {
			alerts = append(alerts, fmt.Sprintln(rule, nats.AlertFiring, row.Run, row.Sample, name))
		}
	}
	for _, placed := range []string{" crt_alt\n", " virus\n"} {
		if !strings.Contains(strings.Join(alerts, ""), placed) {
			tr.Fatalf("the table has no%s%s", placed, rows)
		}
	}
	slices.Sort(alerts)
	return alerts, findings
}

// storedAlerts is the counterpart of alertsCalledFor. A run may end again only with another result, and once for each change of the panel.
func (tr *trial) storedAlerts() (alerts []string, findings map[string][]string) {
	findings = map[string][]string{}
	digests := map[string][]string{}
	for _, line := range tr.start("motifwatch", "tail", "--nats", tr.url, "--alerts", "--all", "--idle", "1s").lines() {
		var alert nats.Alert
		tr.must(json.Unmarshal([]byte(line), &alert))
		if alert.Kind != nats.KindRunEnded {
			alerts = append(alerts, fmt.Sprintln(alert.Rule, alert.State, alert.Run, alert.Sample, alert.Motif+alert.Target))
			continue
		}
		earlier := digests[alert.Run]
		if slices.Contains(earlier, alert.Result.Digest) || len(earlier) > tr.panelSites-firstSites {
			tr.Fatalf("a run has ended once too often: %s", line)
		}
		digests[alert.Run], findings[alert.Run] = append(earlier, alert.Result.Digest), nil
		for _, sample := range alert.Result.Samples {
			for _, name := range sample.Findings {
				findings[alert.Run] = append(findings[alert.Run], sample.Sample+" "+name)
			}
		}
		slices.Sort(findings[alert.Run])
	}
	slices.Sort(alerts)
	return alerts, findings
}
