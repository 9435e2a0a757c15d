//go:build unix

package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"
)

// A pipedScan is a running scan whose input and output stay open.
type pipedScan struct {
	*exec.Cmd
	in     io.WriteCloser
	out    io.ReadCloser
	stderr strings.Builder
}

// startPipedScan returns once the scan has printed a hit for some reads, with more input still possible.
func startPipedScan(t *testing.T, reads int) *pipedScan {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	s := &pipedScan{Cmd: exec.CommandContext(ctx, "motifwatch", "scan", "-p", "GATTACA", "--format", "bed")}
	s.Stderr = &s.stderr
	var err error
	if s.in, err = s.StdinPipe(); err != nil {
		t.Fatal(err)
	}
	if s.out, err = s.StdoutPipe(); err != nil {
		t.Fatal(err)
	}
	if err := s.Start(); err != nil {
		t.Fatal(err)
	}
	go s.feed(reads)
	if line, err := bufio.NewReader(s.out).ReadString('\n'); line != "r\t0\t7\tGATTACA\t999\t+\n" {
		t.Fatalf("got %q, %v", line, err)
	}
	return s
}

func (s *pipedScan) feed(reads int) {
	_, _ = io.WriteString(s.in, strings.Repeat("@r\nGATTACA\n+\nIIIIIIJ\n", reads)) // The scan may end first.
}

func (s *pipedScan) endsQuietly(t *testing.T, status int) {
	t.Helper()
	err := s.Wait()
	if s.ProcessState.ExitCode() != status || s.stderr.Len() > 0 {
		t.Errorf("got %v and %q, want status %d and no message", err, &s.stderr, status)
	}
}

func TestScanEndsAtASignal(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		reads  int
		signal os.Signal
		status int
	}{
		"waiting for input":  {1, syscall.SIGINT, 130},
		"waiting for output": {100_000, syscall.SIGTERM, 143},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := startPipedScan(t, c.reads)
			if err := s.Process.Signal(c.signal); err != nil {
				t.Fatal(err)
			}
			s.endsQuietly(t, c.status)
		})
	}
}

func TestScanEndsAtAClosedPipe(t *testing.T) {
	t.Parallel()
	for name, reads := range map[string]int{"busy": 100_000, "then idle": 1} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := startPipedScan(t, reads)
			s.out.Close()
			go s.feed(1)
			s.endsQuietly(t, 0)
		})
	}
}

func TestScanReportsAFullDisk(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer full.Close()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "motifwatch", "scan", "-p", "ACGT")
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(">r\nACGT\n"), full, &stderr
	err = cmd.Run()
	if cmd.ProcessState.ExitCode() != exitFailure || !strings.Contains(stderr.String(), "no space left") {
		t.Errorf("got %v and %q", err, &stderr)
	}
}
