package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// openTerminal returns a pseudo-terminal, and the end from which its screen is read.
func openTerminal(t *testing.T) (terminal, screen *os.File) {
	t.Helper()
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip(err)
	}
	t.Cleanup(func() { screen.Close() })
	if err := unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0); err != nil {
		t.Fatal(err)
	}
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	if err != nil {
		t.Fatal(err)
	}
	if terminal, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0); err != nil {
		t.Fatal(err)
	}
	return terminal, screen
}

func TestScanOnATerminal(t *testing.T) {
	show := func(noColor string, piped bool) string {
		terminal, screen := openTerminal(t)
		cmd := exec.CommandContext(t.Context(), "motifwatch", "scan", "-p", "GATTACA")
		cmd.Env = append(os.Environ(), "TERM=xterm", "NO_COLOR="+noColor)
		cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader("@r\nGATTACA\n+\nIII+III\n"), terminal, terminal
		if piped {
			cmd.Stdout = io.Discard
		}
		if err := cmd.Run(); err != nil {
			t.Fatal(err)
		}
		terminal.Close()
		text, _ := io.ReadAll(screen) // It ends with EIO.
		return string(text)
	}
	if got := show("", false); !strings.Contains(got, "GAT\x1b[33mt\x1b[0mACA") || !strings.Contains(got, "1 hit in 1 record (7 bases)") {
		t.Errorf("in colour: %q", got)
	}
	if got := show("1", false); !strings.Contains(got, " GATtACA ") || strings.Contains(strings.ReplaceAll(got, eraseToEnd, ""), "\x1b") {
		t.Errorf("with NO_COLOR: %q", got)
	}
	if got := show("", true); got != "" {
		t.Errorf("piped: %q", got)
	}
}
