//go:build unix

package main

import (
	"flag"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/embedded"
	"github.com/motifwatch/motifwatch/match/motif"
)

var released = flag.String("released", "", "the `program` of the last release, for the upgrade test")

func TestAStoreOfTheLastReleaseOpensWholeAndGoesOn(t *testing.T) {
	if *released == "" {
		t.Skip("needs -released, which .ci/compat gives")
	}
	s := newLab(t, 2)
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
	if current.stop(); strings.Contains(current.log(), "WRN") {
		t.Error("the upgrade gave warnings")
	}
}
