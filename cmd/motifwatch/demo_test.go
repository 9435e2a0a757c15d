package main

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/simulate"
)

// demoIn returns a demo that has one empty folder for its temporary files and its work, and a check that it is empty again.
func demoIn(t *testing.T, args ...string) (cmd *exec.Cmd, checkTidy func()) {
	cmd = exec.Command("motifwatch", append([]string{"demo"}, args...)...)
	cmd.Dir = t.TempDir()
	cmd.Env = append(os.Environ(), "TMPDIR="+cmd.Dir, "TMP="+cmd.Dir)
	return cmd, func() {
		if left, err := os.ReadDir(cmd.Dir); err != nil || len(left) > 0 {
			t.Errorf("the demo left %v behind (%v)", left, err)
		}
	}
}

func TestDemoCountsWhatItPrints(t *testing.T) {
	t.Parallel()
	cmd, checkTidy := demoIn(t)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	checkTidy()
	sequences := map[string]string{}
	for _, m := range simulate.New(demoSeed).Panel("BC", demoBarcodes, demoMotifLength) {
		sequences[m.Name] = m.Sequence
	}
	rows, inexact := regexp.MustCompile(`(?m)^read\d+ +(BC\d+) .* ([ACGTacgt]{24}) `).FindAllStringSubmatch(string(out), -1), 0
	for _, row := range rows {
		if !strings.EqualFold(row[2], sequences[row[1]]) {
			inexact++
		}
	}
	if want := fmt.Sprintf("would have missed %d of these %d hits", inexact, len(rows)); inexact == 0 || !strings.Contains(string(out), want) {
		t.Errorf("want %q in\n%s", want, out)
	}
}

func TestLiveDemoAlertsAndTidiesUp(t *testing.T) {
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("waits for the demo's alert, and then sends a signal")
	}
	t.Parallel()
	cmd, checkTidy := demoIn(t, "--live", "--http", "127.0.0.1:0")
	demo := startPage(t, cmd)
	demo.await(t, "api/run", "target is in 20 reads of sample barcode05")
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); err != nil {
		t.Error(err)
	}
	checkTidy()
}
