//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/simulate"
)

// uniqueReads is like reads, but they are named as by a sequencer.
func (s *lab) uniqueReads(count int) []byte {
	return simulate.FASTQ(simulate.WithUniqueNames(s.simulator.Reads(simulate.Library{Profile: simulate.Illumina, Plant: s.panel}, count))...)
}

// awaitCountsOfFiles waits until the stored counts are those that count gives for some files, and returns them.
func (s *lab) awaitCountsOfFiles(args ...string) string {
	s.Helper()
	want := s.start("motifwatch", append([]string{"count", "-f", "panel.fa"}, args...)...).lines()
	bustest.Await(s, "the stored counts are "+strings.Join(want, ""), func() bool {
		count := s.start("motifwatch", "count", "--nats", s.url)
		<-count.ended
		return count.output() == strings.Join(want, "")
	})
	return strings.Join(want, "")
}

func TestTheServiceListsSamplesWithoutReads(t *testing.T) {
	t.Parallel()
	s := newLab(t, 1)
	s.write("sheet.csv", []byte("barcode,alias\nbarcode01,liver\nbarcode02,blank\n"))
	s.write("data/old/fastq_pass/barcode05/a.fq", s.uniqueReads(5))
	server := s.serve()
	s.publisher("data").wait()
	server.stop()

	reads := s.uniqueReads(20)
	s.write("data/new/fastq_pass/barcode01/a.fq", reads)
	s.write("data/new/fastq_pass/barcode01/merged.fq", reads)
	s.write("data/new/fastq_pass/barcode03/a.fq", nil)
	server = s.serve("--watch", "data", "--sample-sheet", "sheet.csv")
	want := []string{"new barcode03 0", "new blank 0", "new liver 20", "old barcode05 5"}
	awaitSamples := func(motif string) {
		bustest.Await(t, fmt.Sprint("the samples are ", want), func() bool {
			var got []string
			for _, row := range s.storedRows() {
				if row.Motif == motif && (row.SampleReads > 0 || row.Status == "not covered") {
					got = append(got, fmt.Sprint(row.Run, " ", row.Sample, " ", row.SampleReads))
				}
			}
			return slices.Equal(got, want)
		})
	}
	awaitSamples(s.panel[0].Name)
	server.awaitLog("has the same reads as")
	server.stop()

	added := s.simulator.Panel("added", 1, 24)[0]
	s.write("panel.fa", simulate.FASTA(s.panel[0], added))
	s.serve("--watch", "data/new", "--sample-sheet", "sheet.csv", "--replace-panel")
	bustest.Await(t, "the reads are searched again", func() bool {
		return slices.ContainsFunc(s.storedRows(), func(row storedRow) bool { return row.Motif == added.Name && row.Status == "not found" })
	})
	awaitSamples(added.Name)
}

type storedRow struct {
	Run, Sample, Motif, Status string
	SampleReads                int `json:"sample_reads"`
}

func (s *lab) storedRows() (rows []storedRow) {
	for _, line := range s.start("motifwatch", "count", "--nats", s.url, "--format", "jsonl").lines() {
		var row storedRow
		s.must(json.Unmarshal([]byte(line), &row))
		rows = append(rows, row)
	}
	return rows
}

func TestAStoreOfAReleaseKnowsCopiesOfItsReads(t *testing.T) {
	s := newUpgradeLab(t, 1)
	if !s.releaseKnowsRuns() {
		t.Skip("its hits have no run to compare")
	}
	first, second := s.uniqueReads(30), s.uniqueReads(30)
	s.write("run/fastq_pass/barcode01/1.fq", first)
	s.write("run/fastq_pass/barcode01/2.fq", second)
	old := s.start(*released, "serve", "-f", "panel.fa", "--listen", s.url)
	s.start(*released, "publish", "--nats", s.url, "run").wait()
	old.stop()

	s.write("run/fastq_pass/barcode01/0_merged.fq", slices.Concat(second, s.uniqueReads(7), first))
	s.serve()
	s.publisher("run").wantExit(exitDone, "published 7 records")
	s.awaitCountsOfFiles("run")
}
