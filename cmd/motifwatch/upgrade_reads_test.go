//go:build unix

package main

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/embedded"
	"github.com/motifwatch/motifwatch/match"
)

func newUpgradeLab(t *testing.T, motifs int) *lab {
	if *released == "" {
		t.Skip("needs -released, which .ci/compat gives")
	}
	t.Parallel()
	return newLab(t, motifs)
}

// releaseKnowsRuns is false of the first release, which stored reads and alerts without their run.
func (s *lab) releaseKnowsRuns() bool {
	help := s.start(*released, "publish", "--help")
	help.wait()
	return strings.Contains(help.output(), "--run ")
}

func (s *lab) serveReleased() *process {
	p := s.start(*released, "serve", "-f", "panel.fa", "--listen", s.url)
	p.awaitLog("ready")
	s.conn = bustest.Connect(s, s.url)
	return p
}

// storedHits returns the hits once no reads are waiting.
func (s *lab) storedHits() (hits []match.Hit) {
	s.awaitIdle()
	for _, line := range s.start("motifwatch", "tail", "--nats", s.url, "--all", "--idle", "50ms", "--format", "jsonl").lines() {
		hits = append(hits, match.Hit{})
		s.must(json.Unmarshal([]byte(line), &hits[len(hits)-1]))
	}
	return hits
}

// pairedBAM returns an uncompressed BAM file with one pair, in a read group of the sample liver.
func pairedBAM(sequence string) []byte {
	sized := func(b []byte) []byte { return append(binary.LittleEndian.AppendUint32(nil, uint32(len(b))), b...) }
	file := slices.Concat([]byte("BAM\x01"), sized([]byte("@RG\tID:5f2c_model\tLB:liver\n")), sized(nil))
	for _, flags := range []byte{77, 141} {
		record := make([]byte, 32)
		record[8], record[14], record[16] = 2, flags, byte(len(sequence))
		record = append(record, "p\x00"...)
		for two := range slices.Chunk([]byte(sequence), 2) {
			record = append(record, 16<<strings.IndexByte("ACGT", two[0])|1<<strings.IndexByte("ACGT", two[1]))
		}
		file = append(file, sized(append(record, strings.Repeat("\x28", len(sequence))+"RGZ5f2c_model\x00"...))...)
	}
	return file
}

func TestAStoreOfAReleaseIsNotSearchedAgainForBetterNames(t *testing.T) {
	s := newUpgradeLab(t, 1)
	site := s.panel[0].Sequence
	s.write("data/calls.bam", pairedBAM(site))
	for path, header := range map[string]string{
		"monday/fastq_pass/FA1_pass_1a2b3c4d_5f2c0000_0.fa": "r runid=5f2c sample_id=liver",
		"monday/fastq_pass/FA1_pass_1a2b3c4d_5f2c0000_1.fa": "r",
		"monday/fastq_pass/barcode01/long.fa":               "r BC:Z:ctrl_barcode_A MM:Z:" + strings.Repeat("1", 300<<10),
		"s_R1.fa":                                           "r/1",
		"s_R2.fa":                                           "r/2",
	} {
		s.write("data/"+path, []byte(">"+header+"\n"+site+"\n"))
	}
	s.write("sheet.csv", []byte("barcode01,lung\n"))
	old := s.serveReleased()
	s.start(*released, "publish", "--nats", s.url, "data").wait()
	s.start(*released, "scan", "-f", "panel.fa", "--nats", s.url, "data").wait()
	before := s.storedHits()
	old.stop()

	s.serve()
	renamings := []string{"", "--sample-from folder", "--sample-sheet sheet.csv"}
	// Reads that were stored with a run are rightly searched again as another.
	if !s.releaseKnowsRuns() {
		renamings = append(renamings, "--run tuesday")
	}
	for _, flags := range renamings {
		s.publisher(append(strings.Fields(flags), "data")...).wantExit(exitDone, "published 0 records")
	}
	s.publisher("--paired", "data/s_R1.fa", "data/s_R2.fa").wantExit(1, "was published without --paired")
	s.publisher("--resend", "data").wantExit(exitDone, "published 7 records")
	s.start("motifwatch", "scan", "-f", "panel.fa", "--nats", s.url, "data").wantExit(exitDone, "stored 0 new hits")
	if after := s.storedHits(); len(before) != 14 || !slices.Equal(after, before) {
		t.Errorf("the release stored %d hits, and now there are %d", len(before), len(after))
	}
}

// Names this long make their bytes, and not their number, end each part of a chunk's hits.
func (s *lab) writeLongNames(reads int) {
	var fasta []byte
	for i := range reads {
		fasta = fmt.Appendf(fasta, ">%0300d/1 runid=5f2c sample_id=%s\n%s\n", i, strings.Repeat("liver", 8), s.panel[0].Sequence)
	}
	s.write("a.fa", fasta)
}

func (s *lab) wantEachReadOnce(reads int) {
	s.Helper()
	hits, seen := s.storedHits(), map[string]bool{}
	for _, hit := range hits {
		seen[hit.Record] = true
	}
	if len(hits) != reads || len(seen) != reads {
		s.Errorf("%d hits are stored, of %d of the %d reads", len(hits), len(seen), reads)
	}
}

func TestAStoreOfAReleaseHasItsHalfStoredChunkFinished(t *testing.T) {
	const reads = 1500
	s := newUpgradeLab(t, 1)
	s.writeLongNames(reads)
	old := s.serveReleased()
	s.start(*released, "publish", "--nats", s.url, "a.fa").wait()
	s.awaitIdle()
	old.stop()

	// This leaves what a worker would that died after its first part: that part, and the chunk in the queue.
	server, err := embedded.Start(embedded.Options{Listen: s.url, Store: filepath.Join(s.dir, "motifwatch-store")})
	s.must(err)
	s.conn = bustest.Connect(t, s.url)
	hits, err := s.conn.Stream(t.Context(), s.conn.Names().HitsStream())
	s.must(err)
	kept, marked := 0, false
	for sequence := uint64(1); sequence <= hits.CachedInfo().State.LastSeq; sequence++ {
		if marked {
			s.must(hits.DeleteMsg(t.Context(), sequence))
			continue
		}
		msg, err := hits.GetMsg(t.Context(), sequence)
		s.must(err)
		kept, marked = kept+1, strings.Contains(msg.Subject, ".done.")
	}
	if kept < 500 || kept >= 1000 {
		t.Fatalf("the first part has %d messages, so its bytes did not end it", kept)
	}
	s.start(*released, "publish", "--nats", s.url, "--resend", "a.fa").wait()
	server.Close()

	s.serve()
	s.wantEachReadOnce(reads)
}
