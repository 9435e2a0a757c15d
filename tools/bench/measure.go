package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"
)

// execute runs a command, and puts what it complained of into the error.
func execute(cmd *exec.Cmd) error {
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, bytes.TrimSpace(complaint.Bytes()))
	}
	return nil
}

// seconds times a command whose output is thrown away. It returns NaN for no command.
func (w *workspace) seconds(ctx context.Context, words []string, environment ...string) (float64, error) {
	if words == nil {
		return math.NaN(), nil
	}
	cmd := w.command(ctx, words)
	cmd.Env = append(cmd.Environ(), environment...)
	start := time.Now()
	err := execute(cmd)
	if filepath.Base(words[0]) == "rg" && cmd.ProcessState.ExitCode() == 1 {
		err = nil // it found nothing
	}
	return time.Since(start).Seconds(), err
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// medianRatio pairs timings that were taken in turn, so that a drift in the machine's speed cancels.
func medianRatio(ours, theirs []float64) float64 {
	ratios := make([]float64, len(ours))
	for i := range ratios {
		ratios[i] = ours[i] / theirs[i]
	}
	return median(ratios)
}

// probeMode is the first argument of the fresh copy of this program that starts a probed command.
// Linux counts a parent's memory into its child's peak, so the parent must be small.
const probeMode = "probe"

// A footprint is what one scan gave and used.
type footprint struct {
	hits      int
	megabytes float64
}

func (w *workspace) probe(ctx context.Context, words []string) (f footprint, err error) {
	self, selfErr := os.Executable()
	if err := errors.Join(selfErr, w.prepare(words...)); err != nil {
		return f, err
	}
	var answer bytes.Buffer
	cmd := w.command(ctx, append([]string{self, probeMode}, words...))
	cmd.Stdout = &answer
	if err := execute(cmd); err != nil {
		return f, err
	}
	_, err = fmt.Fscan(&answer, &f.hits, &f.megabytes)
	return f, err
}

func runProbe(ctx context.Context, words []string, out io.Writer) error {
	var lines lineCounter
	cmd := exec.CommandContext(ctx, words[0], words[1:]...)
	cmd.Stdout = &lines
	if err := execute(cmd); err != nil {
		return err
	}
	const headerLines = 1
	_, err := fmt.Fprintln(out, lines-headerLines, peakBytes(cmd.ProcessState)/1e6)
	return err
}

type lineCounter int

func (c *lineCounter) Write(text []byte) (int, error) {
	*c += lineCounter(bytes.Count(text, []byte("\n")))
	return len(text), nil
}
