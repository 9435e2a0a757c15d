//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/runs"
	"github.com/motifwatch/motifwatch/internal/simulate"
)

func readsOf(run string) string { return filepath.Join("data", run, "fastq_pass", "barcode01", "a.fq") }

// writeRun writes a run with its summary. Its reads are dated an hour ago, so that no more are waited for.
func (s *lab) writeRun(run string, reads []byte) {
	s.must(os.Chtimes(s.write("tmp/next", reads), time.Time{}, time.Now().Add(-time.Hour)))
	path := filepath.Join(s.dir, readsOf(run))
	s.must(os.MkdirAll(filepath.Dir(path), 0o700))
	s.must(os.Rename(filepath.Join(s.dir, "tmp/next"), path))
	s.write(filepath.Join("data", run, "final_summary.txt"), nil)
}

func (s *lab) awaitEnded(count int) {
	s.Helper()
	var list runs.List
	bustest.Await(s, fmt.Sprint(count, " runs have ended"), func() bool {
		s.must(list.Refresh(s.Context(), s.conn))
		return len(list.In(runs.Ended)) == count
	})
}

func (s *lab) countOf(run string) *process {
	count := s.start("motifwatch", "count", "--nats", s.url, "--run", run)
	count.wait()
	return count
}

func (s *lab) addMotif() {
	s.write("panel.fa", simulate.FASTA(append(slices.Clone(s.panel), s.simulator.Panel("added", 1, 24)...)...))
}

// Each file has a damaged record, of which the log tells whenever the file is decoded.
func TestARestartDecodesOnlyTheFilesThatHaveChanged(t *testing.T) {
	t.Parallel()
	const finished, damaged = 30, "@bad\nACGT\n+\nII\n"
	s := newLab(t, 1)
	s.write("rules.yaml", []byte("alerts: [{name: seen, motif: '*'}]"))
	flags := []string{"--watch", "data", "--skip-bad", "--config", "rules.yaml"}
	for i := range finished {
		s.writeRun(fmt.Sprint("run", i), slices.Concat(s.uniqueReads(3), []byte(damaged), s.uniqueReads(3)))
	}
	serve := s.serve(flags...)
	s.awaitEnded(finished)
	s.alertsOf("seen", finished)
	serve.kill()
	if n := strings.Count(serve.log(), "skipping"); n != finished {
		t.Fatalf("the first start told of %d damaged records", n)
	}

	s.write(readsOf("run3"), slices.Concat([]byte(serve.read(filepath.Join(s.dir, readsOf("run3")))), s.uniqueReads(4)))
	// This one keeps its size and its time, and its first read gets another name.
	path := filepath.Join(s.dir, readsOf("run7"))
	before, err := os.Stat(path)
	s.must(err)
	s.write(readsOf("run7"), []byte("@00000000"+serve.read(path)[9:]))
	s.must(os.Chtimes(path, time.Time{}, before.ModTime()))
	s.writeRun("today", s.uniqueReads(5))

	serve = s.serve(append(flags, "--stop-at-summary")...)
	serve.awaitLog("the run has ended")
	serve.awaitLog("published 10 records")
	if n := strings.Count(serve.log(), "skipping"); n != 2 {
		t.Errorf("%d old files were decoded, want the 2 that have changed", n)
	}
	s.awaitEnded(finished + 1)
	if alerts := s.alertsOf("seen", finished+1); len(alerts) != finished+1 || alerts[finished].Run != "today" {
		t.Errorf("there are %d alerts, the last for run %s", len(alerts), alerts[len(alerts)-1].Run)
	}
}

func TestANewFileGoesBeforeOldOnes(t *testing.T) {
	t.Parallel()
	const old, chunks = 8, 60
	s := newLab(t, 1)
	for i := range old {
		s.writeRun(fmt.Sprint("run", i), s.uniqueReads(chunks))
	}
	s.write("rules.yaml", []byte("alerts: [{name: seen, motif: '*', sample: barcode02}]"))
	today := s.uniqueReads(1)
	s.serve("--watch", "data", "--chunk-size", "150", "--config", "rules.yaml")
	s.await("old reads are being searched", func(status bus.Status) bool { return status.HitsSequence > 0 })
	s.write("data/today/fastq_pass/barcode02/a.fq", today)
	alert := s.alertsOf("seen", 1)[0]
	s.awaitEnded(old)
	if last := s.awaitIdle().HitsSequence; alert.Sequence > last/2 {
		t.Errorf("the new read's hit is message %d of %d", alert.Sequence, last)
	}
	s.wantHitsOfScan("data")
}

func TestANewPanelLeavesLastWeeksRunAlone(t *testing.T) {
	t.Parallel()
	for name, flags := range map[string][]string{"closed": {"--results", "results"}, "expired": nil} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newLab(t, 1)
			s.write("rules.yaml", []byte("alerts: [{name: seen, motif: '*', min_reads: 5, within: 2s}]"))
			s.writeRun("old", s.uniqueReads(20))
			s.write("data/old/fastq_pass/barcode09/empty.fq", nil)
			flags = append(flags, "--watch", "data", "--config", "rules.yaml")
			serve := s.serve(flags...)
			s.awaitEnded(1)
			s.alertsOf("seen", 2)
			counts := ""
			if name == "closed" {
				counts = s.countOf("old").output()
			} else {
				// This is --keep, with an age that the flag is too careful for.
				config := s.hitsStream().CachedInfo().Config
				config.MaxAge, config.Duplicates = 3*time.Second, 0
				_, err := s.conn.JetStream().UpdateStream(t.Context(), config)
				s.must(err)
				s.awaitStream("the hits have expired", s.conn.Names().HitsStream(), func(messages uint64) bool { return messages == 0 })
			}
			serve.stop()

			// Under another name its files must be decoded, and are known by their cuts.
			s.must(os.Rename(filepath.Join(s.dir, "data/old"), filepath.Join(s.dir, "data/old_done")))
			s.addMotif()
			s.writeRun("new", s.uniqueReads(12))
			flags = append(flags, "--replace-panel", "--stop-at-summary")
			serve = s.serve(flags...)
			serve.awaitLog("published 12 records")
			s.awaitEnded(2)
			if alerts := s.alertsOf("seen", 4); len(alerts) != 4 || alerts[2].Run != "new" {
				t.Errorf("the alerts are %s", briefly(alerts))
			}
			if name == "closed" && s.countOf("old").output() != counts {
				t.Errorf("the old run's counts were\n%sand are\n%s", counts, s.countOf("old").output())
			}
			serve.stop()
			s.serve(append(flags, "--resend")...).awaitLog("published 32 records")
			s.awaitIdle()
			if name == "closed" && !strings.Contains(s.countOf("old").output(), "added") {
				t.Error("--resend did not search the old run again")
			}
		})
	}
}

func (s *lab) awaitStream(what, name string, done func(messages uint64) bool) {
	s.Helper()
	bustest.Await(s, what, func() bool {
		stream, err := s.conn.Stream(s.Context(), name)
		s.must(err)
		return done(stream.CachedInfo().State.Msgs)
	})
}

func TestARuleAddedAfterTighteningTheSearchCountsOnlyItsHits(t *testing.T) {
	t.Parallel()
	for _, sameRestart := range []bool{false, true} {
		t.Run(fmt.Sprint("same restart ", sameRestart), func(t *testing.T) {
			t.Parallel()
			s := newLab(t, 1)
			const motif = "ACGTTGCATGCCAGTA"
			s.write("panel.fa", []byte(">m\n"+motif+"\n"))
			read := func(name int, quality string) string {
				return fmt.Sprintf("@r%d\n%s\n+\n%s\n", name, motif, strings.Repeat(quality, len(motif)))
			}
			s.write("data/run/fastq_pass/barcode01/sure.fq", []byte(read(0, "I")))
			for i := range 19 {
				s.write(fmt.Sprintf("data/run/fastq_pass/barcode01/%d.fq", i), []byte(read(i+1, "+")))
			}
			s.write("data/run/final_summary.txt", nil)
			search := func(flags ...string) *process {
				serve := s.serve(append(flags, "--watch", "data", "--stop-at-summary")...)
				serve.awaitLog("the run has ended")
				s.awaitIdle()
				return serve
			}
			serve := search("-z", "100")
			if hits := s.wantHitsOfScan("-z", "100", "data"); hits != 20 {
				t.Fatalf("the loose search has %d hits", hits)
			}
			serve.stop()
			tight := []string{"-z", "2", "--replace-panel"}
			if !sameRestart {
				search(tight...).stop()
			}
			s.write("rules.yaml", []byte("alerts: [{name: many, motif: '*', min_reads: 5}, {name: one, motif: '*'}]"))
			search(append(tight, "--config", "rules.yaml")...)

			// The rule has judged all that came before, once it tells of a later sample.
			s.write("later.fq", []byte(read(1, "I")+read(2, "I")+read(3, "I")+read(4, "I")+read(5, "I")))
			s.publisher("later.fq").wait()
			if alerts := s.alertsOf("many", 1); alerts[0].Sample != "later" {
				t.Errorf("it fired on %d reads of %s", alerts[0].Reads, alerts[0].Sample)
			}
			if alert := s.alertsOf("one", 2)[0]; alert.Hits[0].Record != "r0" {
				t.Errorf("the other rule fired on read %s", alert.Hits[0].Record)
			}
		})
	}
}
