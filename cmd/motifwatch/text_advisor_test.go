package main

import (
	"bytes"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

func TestAGrowingWarningIsSaidAtFirstAndAtTheEnd(t *testing.T) {
	var twins []motif.Motif
	files := make([]string, 4)
	for i := range files {
		gene := string(simulate.New(uint64(i)).Genome(900))
		for twin, sequence := range []string{gene, gene[:899] + "N"} {
			name := fmt.Sprint("gene", i, "-", twin)
			twins = append(twins, motif.Motif{Name: name, Target: name, Sequence: sequence, Locus: true})
		}
		for begin := 0; begin < 600; begin += 10 {
			files[i] += ">r\n" + gene[begin:begin+150] + "\n"
		}
	}
	matcher, err := match.Compile(twins, match.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var log bytes.Buffer
	advisor := newTextAdvisor(slog.New(slog.NewTextHandler(&log, nil)), matcher, false)
	for _, file := range files {
		reader := stream.NewReader(strings.NewReader(file), "reads.fa", stream.Options{})
		defer reader.Close()
		source := connectors.NewSource(window.NewChunker(reader, window.Options{Overlap: matcher.Overlap()}))
		if err := connectors.Run(t.Context(), source, matcher, advisor, connectors.Options{}); err != nil {
			t.Fatal(err)
		}
	}
	advisor.flush()
	lines := strings.Split(strings.TrimSpace(log.String()), "\n")
	if len(lines) != 2 || strings.Contains(lines[0], "gene3") || !strings.Contains(lines[1], "gene3") {
		t.Errorf("got %q", lines)
	}
}
