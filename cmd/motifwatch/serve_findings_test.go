//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/runs"
	"github.com/motifwatch/motifwatch/internal/simulate"
)

const findingRules = `alerts:
- {name: found, when: found}
- {name: enough, when: covered}
- {name: done, when: run_ended}
`

// writeBatch adds a file to a barcode of the run in some folder.
func (s *placedLab) writeBatch(run, barcode, name string, reads ...[]simulate.Read) {
	all := slices.Concat(reads...)
	for i := range all {
		all[i].Name, all[i].Comment = fmt.Sprint(name, "-", i), "runid="+run
	}
	s.write(filepath.Join("data", run, "fastq_pass", barcode, name+".fq"), simulate.FASTQ(all...))
}

func (s *placedLab) amplified(site int, altShare float64, count int) []simulate.Read {
	return s.simulator.AmpliconReads(s.sites[site], altShare, count)
}

// alertsOf returns a rule's stored alerts, once there are so many, and checks them against their schema.
func (s *lab) alertsOf(rule string, atLeast int) (alerts []nats.Alert) {
	s.Helper()
	stream, err := s.conn.Stream(s.Context(), s.conn.Names().AlertsStream())
	s.must(err)
	schema, err := jsonschema.NewCompiler().Compile("../../docs/schemas/alert.schema.json")
	s.must(err)
	next := uint64(1)
	bustest.Await(s, fmt.Sprint("rule ", rule, " has ", atLeast, " alerts"), func() bool {
		for ; ; next++ {
			msg, err := stream.GetMsg(s.Context(), next)
			if err != nil {
				return len(alerts) >= atLeast
			}
			fields, err := jsonschema.UnmarshalJSON(bytes.NewReader(msg.Data))
			s.must(err)
			s.must(schema.Validate(fields))
			var alert nats.Alert
			s.must(json.Unmarshal(msg.Data, &alert))
			if alert.Rule == rule {
				alerts = append(alerts, alert)
			}
		}
	})
	return alerts
}

// awaitResults waits until a run's table is the one that count prints.
func (s *lab) awaitResults(run string, flags []string) {
	s.Helper()
	want := strings.Join(s.run([]string{"count", "data/" + run}, flags), "")
	bustest.Await(s, "the results are those of count", func() bool {
		table, _ := os.ReadFile(filepath.Join(s.dir, "results", run+".tsv"))
		return string(table) == want
	})
}

func briefly(alerts []nats.Alert) string {
	var all []string
	for _, a := range alerts {
		all = append(all, fmt.Sprint(a.State, ":", a.Sample, ":", a.Motif, a.Target))
	}
	slices.Sort(all)
	return strings.Join(all, " ")
}

func TestARunIsToldOnceThroughTwoWorkersAndKills(t *testing.T) {
	t.Parallel()
	s := newPlacedLab(newLab(t, 1))
	s.write("rules.yaml", []byte(findingRules))
	s.write("sheet.csv", []byte("barcode,alias,type\nbarcode01,patient,test_sample\nbarcode02,fragment,test_sample\nbarcode03,water,no_template_control\nbarcode04,lost,test_sample\n"))
	s.writeBatch("monday", "barcode01", "a", s.amplified(0, 1, 40), s.amplified(1, 0, 40), s.viral(s.virus, 100))
	s.writeBatch("monday", "barcode02", "b", s.viral(s.virus[:600], 100), s.amplified(0, 1, 12))
	s.writeBatch("monday", "barcode03", "c", s.amplified(1, 1, 40))
	server := bustest.Start(t)
	s.url, s.conn = server.URL(), bustest.Connect(t, server.URL())
	flags := slices.Concat(placedFlags[:6], []string{"--sample-sheet", "sheet.csv", "--min-reads", "20", "--min-fraction", "0.3"})
	serve := slices.Concat([]string{"serve", "--nats", s.url, "--threads", "1", "--config", "rules.yaml", "--results", "results"}, flags)
	watcher := s.start("motifwatch", append(serve, "--watch", "data", "--chunk-size", "20000")...)
	other := s.start("motifwatch", serve...)
	s.alertsOf("found", 1)
	watcher.kill()
	s.write("data/monday/final_summary_x.txt", nil)
	watcher = watcher.again()

	done := s.alertsOf("done", 1)[0]
	for _, want := range []string{"CONTAMINATION, in a negative control: water has dhfr_alt.", "Found: patient has virus, crt_alt.", "fragment at crt, dhfr; lost has no reads."} {
		if !strings.Contains(done.Text, want) || !done.Contamination {
			t.Errorf("%q lacks %q", done.Text, want)
		}
	}
	s.awaitResults("monday", flags)
	for _, a := range s.alertsOf("found", 3) {
		if blank := a.Sample == "water"; a.Contamination != blank || strings.Contains(a.Text, "CONTAMINATION") != blank {
			t.Errorf("the alert is %+v", a)
		}
	}

	// Late reads dilute the patient's allele, while no worker is there.
	other.kill()
	watcher.kill()
	s.writeBatch("monday", "barcode01", "late", s.amplified(0, 0, 300))
	s.publisher("--sample-sheet", "sheet.csv", "data/monday/fastq_pass/barcode01/late.fq").wait()
	other.again()
	other.again()
	s.awaitResults("monday", flags)
	if ends := s.alertsOf("done", 2); len(ends) != 2 || !strings.Contains(ends[1].Text, "has changed") || !strings.Contains(ends[1].Text, "patient has virus.") {
		t.Errorf("the ends are %+v", ends)
	}
	if got := briefly(s.alertsOf("found", 4)); got != "firing:patient:crt_alt firing:patient:virus firing:water:dhfr_alt resolved:patient:crt_alt" {
		t.Errorf("the findings are %s", got)
	}
	if got := briefly(s.alertsOf("enough", 1)); got != "firing:patient:" {
		t.Errorf("the covered samples are %s", got)
	}
	if page, err := os.ReadFile(filepath.Join(s.dir, "results/monday.html")); err != nil || !strings.Contains(strings.ToLower(string(page)), "contamination") {
		t.Errorf("the report names no contamination (%v)", err)
	}
}

func TestOnlyARunWithoutItsSummaryStalls(t *testing.T) {
	t.Parallel()
	const stall = time.Second
	s := newPlacedLab(newLab(t, 1))
	s.write("rules.yaml", []byte(findingRules+"- {name: stalled, stall: 1s}\n"))
	s.writeBatch("monday", "barcode01", "a", s.amplified(0, 1, 20))
	s.writeBatch("tuesday", "barcode01", "b", s.amplified(0, 1, 20))
	s.write("data/tuesday/fastq_pass/barcode01/cut.fq.gz", simulate.Gzip(s.reads(50))[:900])
	s.write("data/monday/final_summary_x.txt", nil)
	serve := s.serve(slices.Concat(variantFlags, []string{"--config", "rules.yaml", "--watch", "data", "--results", "results"})...)
	s.alertsOf("done", 1)
	bustest.Await(t, "the other run stalls", func() bool { return len(s.alertsOf("stalled", 1))%2 == 1 })
	if run, err := runs.Get(t.Context(), s.conn, "tuesday"); err != nil || run.State != runs.Going {
		t.Fatalf("the run is %+v (%v)", run, err)
	}

	s.write("data/tuesday/final_summary_x.txt", nil)
	serve.awaitLog("stalled: resolved, the run has ended")
	serve.awaitLog("tuesday.tsv")
	serve.awaitLog("run tuesday has ended")
	if !strings.Contains(serve.log(), "Reads are missing: data/tuesday/fastq_pass/barcode01/cut.fq.gz") {
		t.Error("the run's end does not name the file that is cut short")
	}
	stalls, ends := len(s.alertsOf("stalled", 2)), len(s.alertsOf("done", 2))

	// Results that have been filed elsewhere do not come back.
	serve.stop()
	s.must(os.Remove(filepath.Join(s.dir, "results/monday.tsv")))
	serve.again().awaitLog("ready")
	s.conn = bustest.Connect(t, s.url)
	began := time.Now()
	s.await("the silence is long enough", func(status bus.Status) bool { return status.Now.Sub(began) > 4*stall })
	if _, err := os.Stat(filepath.Join(s.dir, "results/monday.tsv")); err == nil || len(s.alertsOf("stalled", 0)) != stalls || len(s.alertsOf("done", 0)) != ends {
		t.Errorf("a restart repeated something: %v", s.alertsInBrief())
	}
}

func TestAPublishedFolderEndsItsRunAndOneFileDoesNot(t *testing.T) {
	t.Parallel()
	s := newPlacedLab(newLab(t, 1))
	s.writeBatch("monday", "barcode01", "a", s.amplified(0, 1, 20))
	s.write("data/monday/final_summary_x.txt", nil)
	s.serve(append(variantFlags, "--results", "results")...)
	s.publisher("data/monday/fastq_pass/barcode01/a.fq").wait()
	if run, err := runs.Get(t.Context(), s.conn, "monday"); err != nil || run.State != runs.Going {
		t.Fatalf("the run is %+v (%v)", run, err)
	}
	s.publisher("data/monday/fastq_pass").wait()
	s.awaitResults("monday", append(variantFlags, "-f", "panel.fa"))
}

func TestARuleWithWhenIsRefusedWhatItCannotHonour(t *testing.T) {
	t.Parallel()
	s := newPlacedLab(newLab(t, 1))
	for rule, want := range map[string]string{
		"when: seen":                  "when must be found, covered or run_ended",
		"when: found, min_reads: 5":   "set them with --min-reads",
		"when: found, within: 1h":     "takes only name, motif, target, sample",
		"when: covered, motif: BC01":  "takes only name, sample",
		"when: found, motif: '*_ref'": "only reference alleles",
	} {
		s.write("rules.yaml", []byte("alerts: [{name: r, "+rule+"}]"))
		s.start("motifwatch", append([]string{"serve", "--listen", s.url, "--config", "rules.yaml"}, variantFlags...)...).wantExit(exitUsage, want)
	}
}
