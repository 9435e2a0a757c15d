//go:build unix

package main

import (
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/bus/bustest"
)

func TestRunsSamplesAndMatesAreTheSameByEveryWay(t *testing.T) {
	t.Parallel()
	s := newLab(t, 1)
	read := func(header string) []byte { return []byte(">" + header + "\n" + s.panel[0].Sequence + "\n") }
	s.write("watched/monday/fastq_pass/barcode01/a.fa", append(read("a"), read("b/2 runid=5f2c")...))
	s.write("watched/calls.bam", pairedBAM(s.panel[0].Sequence))
	s.write("sheet.csv", []byte("barcode01,lung\nliver,Liver\n"))
	server := s.serve("--watch", "watched", "--sample-sheet", "sheet.csv", "--gaps")
	bustest.Await(t, "both files are searched", func() bool { return len(s.storedHits()) == 4 })
	s.wantHitsOfScan("--sample-sheet", "sheet.csv", "--gaps", "watched")
	server.awaitLog("--gaps allows gaps only")
}

func TestPairsArePublishedOnceForEachRunThatTheUserNames(t *testing.T) {
	t.Parallel()
	s := newLab(t, 1)
	for _, name := range []string{"s_1.fa", "s_2.fa"} {
		s.write(name, []byte(">r runid=5f2c\n"+s.panel[0].Sequence+"\n"))
	}
	s.serve()
	s.publisher("--paired", "s_1.fa", "s_2.fa").wait()
	s.wantHitsOfScan("--paired", "s_1.fa", "s_2.fa")
	s.publisher("s_1.fa").wantExit(1, "was published with --paired")
	for _, step := range [][2]string{{"5f2c", "0"}, {"second", "2"}, {"second", "0"}} {
		s.publisher("--paired", "--run", step[0], "s_1.fa", "s_2.fa").wantExit(exitDone, "published "+step[1]+" records")
	}
	var runs []string
	for _, hit := range s.storedHits() {
		runs = append(runs, hit.Run)
	}
	if got := strings.Join(runs, " "); got != "5f2c 5f2c second second" {
		t.Errorf("the hits have the runs %s", got)
	}
}
