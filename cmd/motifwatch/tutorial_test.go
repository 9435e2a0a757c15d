package main

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "write what the commands print into docs/tutorial.md")

// changing has what differs from one run of a command to the next, and what the tutorial shows in its place.
var changing = []struct {
	printed *regexp.Regexp
	shown   string
}{
	{regexp.MustCompile(`(?m)^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d `), "10:15:00 "},
	{regexp.MustCompile(`http://127\.0\.0\.1:\d+`), "http://127.0.0.1:8480"},
	{regexp.MustCompile(`nats://127\.0\.0\.1:\d+`), "nats://127.0.0.1:4222"},
}

// soFar is what depends on how many of a sample's reads had been searched when an alert fired.
var soFar = regexp.MustCompile(`\d[\d.]*|(Found|Nothing is found) so far.*`)

// gistOfLog leaves out of a service's log what depends on timing, which includes the order of its lines.
func gistOfLog(log string) []string {
	return slices.Sorted(strings.Lines(soFar.ReplaceAllString(log, "")))
}

// hasSaidAll reports whether the tutorial's serve has nothing more to log: four findings, three covered samples and the run's end.
func hasSaidAll(log string) bool {
	return strings.Count(log, " alert ") >= 8 && strings.Contains(log, "a run has ended") && strings.Contains(log, "wrote the results")
}

func TestTutorialShowsWhatItsCommandsPrint(t *testing.T) {
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("needs a shell, and sends a signal")
	}
	t.Parallel()
	const path = repository + "/docs/tutorial.md"
	reader := tutorialReader{t, t.TempDir()}
	blocks := regexp.MustCompile("(?s)```(console|yaml)\n(.*?)```")
	page := readPage(t, path)
	if !blocks.MatchString(page) {
		t.Fatal("the tutorial has no commands")
	}
	page = blocks.ReplaceAllStringFunc(page, func(block string) string {
		parts := blocks.FindStringSubmatch(block)
		kind, shown := parts[1], parts[2]
		if kind == "yaml" {
			reader.save("run.yaml", shown)
			return block
		}
		printed := reader.follow(shown)
		if printed == shown || strings.Contains(shown, "Ctrl-C") && slices.Equal(gistOfLog(printed), gistOfLog(shown)) {
			return block
		}
		if !*update {
			t.Errorf("run go test ./cmd/motifwatch -run Tutorial -update, and reread the text: the tutorial shows\n%s\nbut the commands give\n%s", shown, printed)
		}
		return "```console\n" + printed + "```"
	})
	if *update && !t.Failed() {
		if err := os.WriteFile(path, []byte(page), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// A tutorialReader does what the tutorial says, in a folder.
type tutorialReader struct {
	*testing.T
	folder string
}

func (r *tutorialReader) save(name, content string) {
	if err := os.WriteFile(filepath.Join(r.folder, name), []byte(content), 0o600); err != nil {
		r.Fatal(err)
	}
}

// follow runs the commands of a block, and returns each with what it printed.
func (r *tutorialReader) follow(block string) string {
	var screen strings.Builder
	for line := range strings.Lines(block) {
		command, isCommand := strings.CutPrefix(strings.TrimSpace(line), "$ ")
		if !isCommand {
			continue
		}
		screen.WriteString(line)
		if folder, isChange := strings.CutPrefix(command, "cd "); isChange {
			r.folder = filepath.Join(r.folder, folder)
			continue
		}
		printed := r.run(command)
		for _, part := range changing {
			printed = part.printed.ReplaceAllString(printed, part.shown)
		}
		screen.WriteString(printed)
	}
	return screen.String()
}

func (r *tutorialReader) run(command string) string {
	// With exec, a signal reaches the program and not the shell.
	cmd := exec.Command("sh", "-c", "exec "+command)
	cmd.Dir = r.folder
	cmd.Env = append(os.Environ(), "MOTIFWATCH_LISTEN=127.0.0.1:0", "MOTIFWATCH_HTTP=127.0.0.1:0")
	if !strings.ContainsAny(command, "|>") {
		// This is the default on the reader's terminal.
		cmd.Env = append(cmd.Env, "MOTIFWATCH_FORMAT=table")
	}
	return runUntil(r.T, cmd, func(log string) bool { return strings.Contains(command, "Ctrl-C") && hasSaidAll(log) })
}
