//go:build unix

package main

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/runs"
)

func (s *lab) remove(args ...string) *process {
	return s.start("motifwatch", append([]string{"runs", "remove", "--nats", s.url}, args...)...)
}

func (s *lab) storedRuns() map[string]runs.Stored {
	all := map[string]runs.Stored{}
	for _, line := range s.start("motifwatch", "runs", "--nats", s.url, "--json").lines() {
		var run runs.Stored
		s.must(json.Unmarshal([]byte(line), &run))
		all[run.Name] = run
	}
	return all
}

func (s *lab) hitsStream() jetstream.Stream {
	stream, err := s.conn.Stream(s.Context(), s.conn.Names().HitsStream())
	s.must(err)
	return stream
}

func TestARemovedRunKeepsItsCountsAndLeavesTheOthersHits(t *testing.T) {
	t.Parallel()
	s := newLab(t, 3)
	s.serve()
	// The runs share a sample's name, and the middle one has reads before and after the last.
	for _, run := range []string{"first", "middle", "last"} {
		s.writeRun(run, s.uniqueReads(40))
		s.publisher(filepath.Join("data", run)).wait()
	}
	s.write("data/middle/fastq_pass/barcode02/a.fq", s.uniqueReads(10))
	s.publisher("data").wait()
	s.awaitIdle()
	s.awaitEnded(3)
	counts, before := s.awaitCountsOfFiles("data"), s.storedRuns()
	sum, held := int64(0), int64(s.hitsStream().CachedInfo().State.Bytes)
	for _, run := range before {
		sum += run.Bytes
	}
	if middle := before["middle"]; middle.Reads != 50 || middle.Samples != 2 || middle.State != "ended" || sum > held || sum < held*9/10 {
		t.Errorf("the runs are %+v, in %d bytes", before, held)
	}
	if table := s.start("motifwatch", "runs", "--nats", s.url).lines(); len(table) != 4 || !strings.HasPrefix(table[1], "first   ended") {
		t.Errorf("the table is %q", table)
	}

	s.remove("first", "mistyped").wantExit(exitFailure, `no run "mistyped"`)
	s.remove("middle").wantExit(exitDone, "removed "+counted(before["middle"].Hits, "hit"))
	s.wantHitsOfScan("data/first", "data/last")
	s.remove("first", "middle").wantExit(exitDone, "removed 0 hits")
	s.wantHitsOfScan("data/last")
	s.awaitStream("only the last run's names are left", s.conn.Names().NamesStream(), func(claims uint64) bool { return claims == 1 })
	after := s.storedRuns()
	if first := after["first"]; first.State != "removed" || first.Hits != 0 || first.Bytes > before["first"].Bytes/4 || after["last"].Hits != before["last"].Hits {
		t.Errorf("the runs are %+v", after)
	}
	if count := s.countOf("first"); count.log() != "" {
		t.Errorf("count said %s", count.log())
	}

	s.publisher("--resend", "data").wait()
	s.awaitIdle()
	s.wantHitsOfScan("data/last")
	if again := s.awaitCountsOfFiles("data"); again != counts {
		t.Errorf("the counts are now\n%s", again)
	}
}

func TestARemovedRunThatIsStillWatchedCountsNoCopy(t *testing.T) {
	t.Parallel()
	s := newLab(t, 1)
	ended, going := s.uniqueReads(10), s.uniqueReads(10)
	s.writeRun("ended", ended)
	s.write(readsOf("going"), going)
	serve := s.serve("--watch", "data")
	s.awaitEnded(1)
	s.awaitCountsOfFiles("data")
	s.remove("ended", "going").wait()

	s.write("data/ended/fastq_pass/barcode01/merged.fq", ended)
	s.write("data/going/fastq_pass/barcode01/merged.fq", slices.Concat(going, s.uniqueReads(3)))
	serve.awaitLog("has reads of a run that was removed")
	s.awaitCountsOfFiles("data")

	late := s.write("late/ended/fastq_pass/barcode01/b.fq", s.uniqueReads(4))
	s.publisher(late).wantExit(exitFailure, "another --run")
	s.publisher("--run", "late", late).wantExit(exitDone, "published 4 records")
}

func TestHitsThatARelayAwaitsAreRemovedOnlyIfAsked(t *testing.T) {
	t.Parallel()
	s := newLab(t, 1)
	s.writeRun("run", s.reads(10))
	s.serve("--relay", "lab.copies")
	s.publisher("data").wait()
	s.awaitEnded(1)
	s.remove("run").wantExit(exitFailure, "give --unrelayed")
	s.wantHitsOfScan("data")
	s.remove("run", "--unrelayed").wait()
	s.wantNoStrayHits(0)
}

func TestAFillingStoreIsToldAndFreedByRemovingARun(t *testing.T) {
	t.Parallel()
	s, page, heard := newLab(t, 1), bustest.FreeAddress(t), make(chan string, 100)
	webhook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		heard <- string(body)
	}))
	defer webhook.Close()
	s.write("rules.yaml", []byte("alerts: [{name: stalled, stall: 90m, webhook: '"+webhook.URL+"'}]"))
	serve := s.serve("--config", "rules.yaml", "--http", page, "--max-hits-bytes", "2MiB")
	// Its size is taken from a first few hits.
	s.write(readsOf("old"), s.reads(500))
	s.publisher("data").wait()
	s.awaitIdle()
	fill := int(0.85 * (2 << 20) * 500 / float64(s.hitsStream().CachedInfo().State.Bytes))
	s.write("data/old/fastq_pass/barcode01/b.fq", s.reads(fill-500))
	s.publisher("data").wait()

	serve.awaitLog("% full, and the search stops at its limit of 2.0 MiB")
	s.awaitPage(page, "/api/run", 200, "motifwatch runs remove RUN")
	s.awaitPage(page, "/readyz", 200, "ready")
	bustest.Await(t, "the webhook is warned", func() bool { return len(heard) > 0 })
	if text := <-heard; !strings.Contains(text, "warning, the hits stream is") || !strings.Contains(text, "runs remove") {
		t.Errorf("the webhook got %s", text)
	}

	s.write(readsOf("new"), s.reads(fill/2))
	s.publisher("data").wait()
	s.awaitPage(page, "/readyz", 503, "motifwatch runs remove RUN")
	serve.awaitLog("nothing is lost; to make room")
	s.remove("old").wait()
	s.wantHitsOfScan("data/new")
	s.awaitCountsOfFiles("data")
	serve.awaitLog("the store has room again")
}

func TestCountWarnsOnlyOfAPurgeThatTookCounts(t *testing.T) {
	t.Parallel()
	s := newLab(t, 1)
	s.serve()
	var ends []uint64
	for _, run := range []string{"a", "b", "c"} {
		s.write(readsOf(run), s.reads(10))
		s.publisher("data").wait()
		ends = append(ends, s.awaitIdle().HitsSequence)
	}
	s.must(s.hitsStream().Purge(t.Context(), jetstream.WithPurgeSubject(s.conn.Names().StoredHits())))
	s.awaitCountsOfFiles("data")
	warns := func(args ...string) bool {
		count := s.start("motifwatch", append([]string{"count", "--nats", s.url}, args...)...)
		count.wait()
		return strings.Contains(count.log(), "are not counted")
	}
	if warns() || warns("--run", "a") {
		t.Error("it warns although it counts the purged hits")
	}
	s.must(s.hitsStream().Purge(t.Context(), jetstream.WithPurgeSequence(ends[0]+1)))
	if !warns() || warns("--run", "c") {
		t.Error("without the first run's receipts, it must warn for all runs and not for the last")
	}
}

func TestCountOfOneRunReadsNoOthersReceipts(t *testing.T) {
	t.Parallel()
	s := newLab(t, 1)
	serve := s.serve()
	for _, run := range []string{"a", "b", "c"} {
		s.write(readsOf(run), s.reads(10))
		s.publisher("data").wait()
		s.awaitIdle()
	}
	index, err := runs.LoadIndex(t.Context(), s.conn)
	s.must(err)
	span, _ := index.SpanOf(func(run string) bool { return run == "b" })
	var seen []string
	s.must(span.Parts(t.Context(), s.conn, func(part *bus.Part) error {
		seen = append(seen, part.Samples[0].Run)
		return nil
	}))
	if !slices.Equal(seen, []string{"b"}) {
		t.Errorf("its span has parts of %q", seen)
	}
	want := s.start("motifwatch", "count", "-f", "panel.fa", "data/b").lines()
	serve.stop()
	s.serve()
	if got := s.countOf("b").lines(); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
