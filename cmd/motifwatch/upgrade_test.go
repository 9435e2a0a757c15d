//go:build unix

package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/connectors/nats"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/embedded"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match/motif"
)

var released = flag.String("released", "", "the `program` of a release, for the upgrade tests")

func TestAStoreOfAReleaseOpensWholeAndGoesOn(t *testing.T) {
	s := newUpgradeLab(t, 2)
	s.write("rules.yaml", []byte(fmt.Sprintf("alerts:\n- {name: fired, motif: %s, min_reads: 2}\n- {name: half, motif: %s, min_reads: 4}\n", s.panel[0].Name, s.panel[1].Name)))
	// Each file has two reads of each of the motifs given.
	write := func(name string, motifs ...motif.Motif) string {
		var fasta []byte
		for i, m := range slices.Concat(motifs, motifs) {
			fasta = fmt.Appendf(fasta, ">read%d\n%s\n", i, m.Sequence)
		}
		s.write("data/barcode01/"+name, fasta)
		return "data/barcode01/" + name
	}
	serve := []string{"serve", "-f", "panel.fa", "--config", "rules.yaml", "--listen", s.url}
	tail := func(program string, args ...string) []string {
		return s.start(program, append([]string{"tail", "--nats", s.url, "--all", "--idle", "300ms", "--format", "jsonl"}, args...)...).lines()
	}

	old := s.start(*released, serve...)
	s.start(*released, "publish", "--nats", s.url, write("searched.fa", s.panel...)).wait()
	old.awaitLog("alert fired")
	hits, alerts := tail(*released), tail(*released, "--alerts")
	if len(hits) != 4 || len(alerts) != 1 {
		t.Fatalf("the release stored %q and %q", hits, alerts)
	}
	old.stop()

	// With a server and no worker, the next chunks wait in the store.
	server, err := embedded.Start(embedded.Options{Listen: s.url, Store: filepath.Join(s.dir, "motifwatch-store")})
	s.must(err)
	s.start(*released, "publish", "--nats", s.url, "--chunk-size", "30", write("waiting.fa", s.panel...)).wait()
	s.conn = bustest.Connect(t, s.url)
	s.await("chunks are waiting", func(status bus.Status) bool { return status.Backlog > 1 })
	if kept := tail("motifwatch"); !slices.Equal(kept, hits) {
		t.Fatalf("the release's hits read back as %q, want %q", kept, hits)
	}
	// Without its first two hits, the rule can reach four only through its checkpoint.
	stream, err := s.conn.Stream(t.Context(), s.conn.Names().HitsStream())
	s.must(err)
	s.must(stream.Purge(t.Context(), jetstream.WithPurgeSubject(s.conn.Names().HitFilter("", s.panel[1].Name))))
	server.Close()

	current := s.start("motifwatch", serve...)
	current.awaitLog("alert half")
	s.publisher("data").wantExit(exitDone, "published 0 records")
	s.publisher("--resend", "data").wait()
	s.publisher(write("new.fa", s.panel...)).wait()
	s.awaitIdle()

	want := slices.DeleteFunc(s.start("motifwatch", "scan", "-f", "panel.fa", "--format", "jsonl", "data").lines(), func(hit string) bool {
		return strings.Contains(hit, "searched.fa") && strings.Contains(hit, s.panel[1].Sequence)
	})
	if got := tail("motifwatch"); len(got) != 10 || !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		t.Errorf("the stored hits are %q, want %q", got, want)
	}
	if got := tail("motifwatch", "--alerts"); len(got) != 2 || got[0] != alerts[0] || !strings.Contains(got[1], "in 4 reads") || strings.Contains(got[1], "new.fa") {
		t.Errorf("the alerts are %q, want %q and one of the rule half", got, alerts)
	}
	current.stop()
	if strings.Contains(current.log(), "WRN") {
		t.Error("the upgrade gave warnings")
	}
}

func TestAStoreOfAReleaseRepeatsNoAlertAndNoHit(t *testing.T) {
	s := newUpgradeLab(t, 1)
	s.write("rules.yaml", []byte("alerts:\n- {name: fired, motif: '*', min_reads: 2}\n- {name: half, motif: '*', min_reads: 4}\n- {name: window, motif: '*', min_reads: 2, within: 1h}\n"))
	added := s.simulator.Panel("added", 1, 24)[0]
	write := func(run, name string) {
		s.write("data/"+run+"/fastq_pass/barcode01/"+name+".fa", fmt.Appendf(nil, ">%[1]s1/1 runid=%[2]s\n%[3]s\n>%[1]s2 runid=%[2]s\n%[3]s\n", name, run, s.panel[0].Sequence))
	}
	serve := []string{"serve", "-f", "panel.fa", "--config", "rules.yaml", "--listen", s.url, "--watch", "data"}
	wantAlerts := func(want string) {
		t.Helper()
		var got []string
		for _, line := range s.start("motifwatch", "tail", "--nats", s.url, "--alerts", "--all", "--idle", "1s").lines() {
			var alert nats.Alert
			s.must(json.Unmarshal([]byte(line), &alert))
			got = append(got, alert.Rule+":"+alert.Run)
		}
		slices.Sort(got)
		if strings.Join(got, " ") != want {
			t.Fatalf("the alerts are %q, want %s", got, want)
		}
	}
	write("monday", "a")
	old := s.start(*released, serve...)
	old.awaitLog("alert fired")
	old.awaitLog("alert window")
	old.stop()

	write("monday", "b")
	write("tuesday", "c")
	current := s.start("motifwatch", serve...)
	current.awaitLog("alert half")
	current.awaitLog("run tuesday, within")
	current.awaitLog("run tuesday. rule=fired")
	all := "fired:monday fired:tuesday half:monday window:monday window:tuesday"
	if !s.releaseKnowsRuns() {
		all = strings.ReplaceAll(all, "monday", "")
	}
	wantAlerts(all)
	current.stop()

	s.write("panel.fa", simulate.FASTA(s.panel[0], added))
	current = s.start("motifwatch", append(serve, "--replace-panel")...)
	current.awaitLog("ready")
	s.conn = bustest.Connect(t, s.url)
	want := s.start("motifwatch", "count", "-f", "panel.fa", "data").lines()
	bustest.Await(t, "the stored hits count as the files do", func() bool {
		return slices.Equal(s.start("motifwatch", "count", "--nats", s.url).lines(), want)
	})
	wantAlerts(all)
	if len(s.storedHits()) != 6 {
		t.Errorf("%d hits are stored", len(s.storedHits()))
	}
	// A reader of the release can still follow.
	if lines := s.start(*released, "tail", "--nats", s.url, "--all", "--idle", "300ms", "--format", "jsonl").lines(); len(lines) != 6 {
		t.Errorf("the release reads %d hits", len(lines))
	}
}
