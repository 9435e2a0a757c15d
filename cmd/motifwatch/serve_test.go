//go:build unix

package main

import (
	"bytes"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/simulate"
)

func TestPublishBeforeServeThenTail(t *testing.T) {
	t.Parallel()
	s := newLab(t, 12)
	s.write("data/a.fq.gz", simulate.Gzip(s.reads(2000)))
	publisher := s.publisher("data/a.fq.gz")
	publisher.awaitLog("waiting for the NATS server")
	serve := s.serve()
	publisher.wait()
	s.wantHitsOfScan("data")

	s.start("motifwatch", "serve", "-f", "panel.fa", "--listen", "127.0.0.1:0").wantExit(exitFailure, "is locked")
	s.worker("-z", "5").wantExit(exitUsage, "--replace-panel")
	if lines := s.start("motifwatch", "tail", "--nats", s.url, "--idle", "50ms", "--format", "jsonl").lines(); len(lines) > 0 {
		t.Errorf("tail without --all printed %d old hits", len(lines))
	}

	serve.stop()
	s.serve()
	s.publisher("--resend", filepath.Join(s.dir, "data", "a.fq.gz")).wait()
	s.wantHitsOfScan("data")
}

// The reads are long and full of alleles, so that cuts fall between hits and their rivals.
func TestTwoWorkersGiveTheCompetingHitsOfScan(t *testing.T) {
	t.Parallel()
	for _, flags := range [][]string{{"--min-confidence", "0.2"}, {"--ends", "300"}} {
		s := newLab(t, 1)
		s.write("panel.fa", []byte(">v target=t\nGCTTGACGTGTTCAG[A/T/-]GTCATCGCATGTATC\n"))
		genome := bytes.Repeat([]byte("GCTTGACGTGTTCAGAGTCATCGCATGTATCGCTTGACGTGTTCAGTGTCATCGCATGTATC"), 100)
		reads := s.simulator.Reads(simulate.Library{Profile: simulate.R10, Genome: genome, Length: 5000, Indels: true}, 40)
		s.write("a.fq", simulate.FASTQ(reads...))
		s.serve(flags...)
		s.worker(flags...).awaitLog("ready")
		s.publisher("--chunk-size", "1999", "--overlap", "600", "a.fq").wait()
		s.wantHitsOfScan(append(flags, "a.fq")...)
	}
}

func TestAWatchSurvivesAKillWhileAFileGrows(t *testing.T) {
	t.Parallel()
	s := newLab(t, 12)
	const name = "run/fastq_pass/barcode01/a.fastq"
	file, err := os.OpenFile(s.write(name, s.reads(30)), os.O_WRONLY|os.O_APPEND, 0)
	s.must(err)
	defer file.Close()
	serve := s.serve("--watch", "run")
	for range 3 {
		before := s.await("the reads are searched", func(status bus.Status) bool { return status.HitsSequence > 0 && status.Backlog == 0 })
		_, err := file.Write(s.reads(30))
		s.must(err)
		s.await("the new reads are searched", func(status bus.Status) bool { return status.HitsSequence > before.HitsSequence })
	}
	s.awaitIdle()
	serve.kill()
	_, err = file.Write(s.reads(30))
	s.must(err)
	s.write("run/fastq_pass/barcode02/a.fastq", s.reads(30))
	s.write("run/final_summary_1.txt", nil)
	serve = s.serve("--watch", "run", "--stop-at-summary")
	serve.awaitLog("the run has ended")
	s.wantHitsOfScan("run")

	again := s.publisher("--follow", "--stop-at-summary", "run")
	again.wantExit(exitDone, "published 0 records")
	serve.stop()
}

func TestTailPrintsAlerts(t *testing.T) {
	t.Parallel()
	s := newLab(t, 1)
	s.url = bustest.Start(t).URL()
	s.conn = bustest.Connect(t, s.url)
	for _, body := range []string{"{\n \"text\": \"BC05 is \\u001b[2J here\"\n}", "not JSON"} {
		_, err := s.conn.JetStream().Publish(t.Context(), s.conn.Names().StoredAlert("rule"), []byte(body))
		s.must(err)
	}
	for format, want := range map[string]string{"jsonl": `{"text":"BC05 is \u001b[2J here"}`, "table": `  BC05 is \x1b[2J here`} {
		lines := s.start("motifwatch", "tail", "--nats", s.url, "--alerts", "--all", "--idle", "50ms", "--format", format).lines()
		if len(lines) != 1 || !strings.HasSuffix(lines[0], want+"\n") {
			t.Errorf("%s: got %q", format, lines)
		}
	}
}

func TestAServerWithoutJetStream(t *testing.T) {
	t.Parallel()
	s := newLab(t, 12)
	s.url = bustest.StartWith(t, func(*server.Options) {}).URL()
	s.write("a.fq", s.reads(50))
	s.worker().wantExit(exitFailure, "no JetStream")
	s.publisher("a.fq").wantExit(exitFailure, "no JetStream")

	// Nothing tells when tail has subscribed, so scan runs until it has been heard.
	tail := s.start("motifwatch", "tail", "--nats", s.url, "--format", "jsonl")
	bustest.Await(t, "tail prints a scan's hits", func() bool {
		scan := s.start("motifwatch", "scan", "-f", "panel.fa", "--format", "jsonl", "--nats", s.url, "a.fq")
		scan.wantExit(exitDone, "at most once")
		return len(scan.lines()) > 0 && strings.Contains(tail.output(), scan.output())
	})
	tail.stop()
}

func TestReadersMakeNothing(t *testing.T) {
	t.Parallel()
	s := newLab(t, 2)
	s.serve()
	early := s.start("motifwatch", "tail", "--nats", s.url, "--subject", "later", "--format", "bed")
	early.awaitLog("waiting for serve or publish")
	s.write("rules.yaml", []byte("alerts: [{name: r, stall: 1m}]"))
	for _, args := range []string{"tail --idle 100ms", "tail --alerts --all --nats-wait 100ms", "count", "test-alert --config rules.yaml"} {
		s.start("motifwatch", append(strings.Fields(args), "--nats", s.url, "--subject", "mistyped")...).wantExit(exitFailure, "check --subject")
	}
	for name := range s.conn.JetStream().StreamNames(t.Context()).Name() {
		if !strings.HasPrefix(name, "MOTIFWATCH_") {
			t.Errorf("a reader made %s", name)
		}
	}
	// A tail that came before the streams misses no hit.
	s.write("a.fq", s.reads(20))
	want := s.start("motifwatch", "scan", "-f", "panel.fa", "--nats", s.url, "--subject", "later", "--format", "bed", "a.fq").lines()
	bustest.Await(t, "tail has every hit", func() bool { return early.output() == strings.Join(want, "") })
}

func TestASubscriberThatIsCutOffIsLogged(t *testing.T) {
	if testing.Short() {
		t.Skip("sends 100 MB")
	}
	t.Parallel()
	s := newLab(t, 1)
	serve := s.serve()
	slow, err := net.Dial("tcp", s.url)
	s.must(err)
	defer slow.Close()
	_, err = io.WriteString(slow, "CONNECT {}\r\nSUB flood 1\r\n")
	s.must(err)
	bustest.Await(t, "the log tells of it", func() bool {
		s.must(s.conn.NATS().Publish("flood", make([]byte, 1<<20)))
		return strings.Contains(serve.log(), "WRN cut off a subscriber")
	})
}
