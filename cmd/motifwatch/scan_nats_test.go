package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/bus/bustest"
)

func TestScanStoresWhatItPrintsOnce(t *testing.T) {
	t.Parallel()
	url := bustest.Start(t).URL()
	reads := filepath.Join(t.TempDir(), "reads.fa")
	if err := os.WriteFile(reads, []byte(">a\nGATTACATGTAATC\n>b\nCCGATTACA\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	output := func(args ...string) string {
		text, err := exec.CommandContext(t.Context(), "motifwatch", append(args, "--nats", url)...).Output()
		if err != nil {
			t.Fatalf("%v: %v", args, err)
		}
		return string(text)
	}
	printed := output("scan", "-p", "GATTACA", reads)
	again := output("scan", "-p", "GATTACA", "--chunk-size", "5", reads)
	if stored := output("tail", "--all", "--idle", "50ms"); strings.Count(printed, "\n") != 4 || again != printed || stored != printed {
		t.Errorf("printed\n%sthen\n%sand stored\n%s", printed, again, stored)
	}
}
