package main

import (
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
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

func TestDemoFindsWhatWasPlanted(t *testing.T) {
	t.Parallel()
	cmd, checkTidy := demoIn(t)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	checkTidy()
	var alerted []string
	for _, alert := range regexp.MustCompile(`(?m)^ALERT finding: (\w+) is in .* of sample (\w+)`).FindAllStringSubmatch(string(out), -1) {
		alerted = append(alerted, alert[2]+" "+alert[1])
	}
	slices.Sort(alerted)
	if !slices.Equal(alerted, []string{"mixed drugA_alt", "mixed virusA", "resistant drugA_alt", "resistant drugB_alt"}) {
		t.Errorf("the alerts are %q in\n%s", alerted, out)
	}
	for _, row := range []string{`ALERT done: run \w+ has ended`, `blank.*negative control\n.*\n  not covered`, `sensitive.*\n.*\n  partial +virusB`} {
		if !regexp.MustCompile(row).Match(out) {
			t.Errorf("want %s in\n%s", row, out)
		}
	}
	_, excerpt, hasExcerpt := strings.Cut(readPage(t, repository+"/README.md"), "```text\n")
	if !hasExcerpt {
		t.Fatal("the README does not show the demo")
	}
	excerpt, _, _ = strings.Cut(excerpt, "```")
	for line := range strings.Lines(excerpt) {
		if !strings.Contains(string(out), line) {
			t.Errorf("the README shows %q, which is not in\n%s", line, out)
		}
	}
}

func TestLiveDemoAlertsAndTidiesUp(t *testing.T) {
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("waits for the demo's alert, and then sends a signal")
	}
	t.Parallel()
	cmd, checkTidy := demoIn(t, "--live", "--http", "127.0.0.1:0")
	demo := startPage(t, cmd)
	demo.await(t, "api/run", "finding: virusA is in")
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); err != nil {
		t.Error(err)
	}
	checkTidy()
}
