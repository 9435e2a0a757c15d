package files_test

import (
	"errors"
	"io"
	"log/slog"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/motifwatch/motifwatch/connectors/files"
	"github.com/motifwatch/motifwatch/internal/simulate/scenario"
)

func TestScenarios(t *testing.T) {
	scenario.TestSource(t, func(t *testing.T, in scenario.Input) scenario.Source {
		source, err := files.Open([]string{in.Save(t, t.TempDir())}, files.Options{Window: in.Window})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = source.Close() })
		return scenario.Source{Source: source}
	})
}

func TestAWatchReadsARunUntilItsSummary(t *testing.T) {
	run := t.TempDir()
	if err := os.CopyFS(run, fstest.MapFS{
		"fastq_pass/barcode01/a.fq": {Data: []byte("@good\nACGT\n+\nIIII\n")},
		"fastq_fail/barcode01/a.fq": {Data: []byte("@poor\nACGT\n+\n####\n")},
		"final_summary_1.txt":       {},
	}); err != nil {
		t.Fatal(err)
	}
	var log strings.Builder
	source, err := files.Watch([]string{run}, files.Options{Log: slog.New(slog.NewTextHandler(&log, nil))}, files.WatchOptions{StopAtSummary: true})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	chunk, _, err := source.Read(t.Context())
	for ; err == nil; chunk, _, err = source.Read(t.Context()) {
		got = append(got, chunk.Sample+" "+string(chunk.Headers))
	}
	source.Close()
	if !errors.Is(err, io.EOF) || !slices.Equal(got, []string{"barcode01 good"}) || !strings.Contains(log.String(), "Options.IncludeFailed") {
		t.Errorf("got %q, %v, and the log:\n%s", got, err, &log)
	}
}
