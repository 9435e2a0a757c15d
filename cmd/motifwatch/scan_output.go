package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/internal/input/filelist"
	"github.com/motifwatch/motifwatch/internal/results/output"
)

// scanOutput returns the writer of scan's results, and the function that finishes them.
func (a *app) scanOutput(ctx context.Context, s *scanSettings, competing, loci bool) (_ *output.Writer, finish func() error) {
	o := a.outputOptions(&s.output, competing)
	o.Loci = loci
	o.Paired = s.input.Paired || s.input.Interleaved
	if s.output.Out1 == "" {
		out := output.NewWriter(a.results(ctx), o)
		return out, out.Close
	}
	files := [2]*output.File{{Path: s.output.Out1}, {Path: s.output.Out2}}
	o.Mates = a.resultsTo(ctx, files[1])
	out := output.NewWriter(a.resultsTo(ctx, files[0]), o)
	return out, func() error {
		err := out.Close()
		// Closing a named pipe may wait for its reader, which must hold up neither the other file nor Ctrl-C.
		closed := make(chan error, len(files))
		for _, file := range files {
			go func() { closed <- file.Close() }()
		}
		for range files {
			select {
			case failure := <-closed:
				err = cmp.Or(err, failure)
			case <-ctx.Done():
				select {
				case failure := <-closed:
					err = cmp.Or(err, context.Cause(ctx), failure)
				case <-time.After(time.Second):
				}
				err = cmp.Or(err, context.Cause(ctx))
			}
		}
		return err
	}
}

// checkMateFiles refuses outputs that would overwrite the reads or each other.
func checkMateFiles(s *scanSettings, inputs []string) error {
	first, second := s.output.Out1, s.output.Out2
	switch {
	case first == "":
		return nil
	case !s.input.Paired && !s.input.Interleaved:
		return errors.New("--out1 and --out2 need --paired or --interleaved")
	case filepath.Clean(first) == filepath.Clean(second) && first != os.DevNull || sameFile(first, second):
		return errors.New("--out1 and --out2 are the same file; leave them out to get the mates interleaved")
	}
	for _, out := range []string{first, second} {
		isRead := func(in string) bool { return sameFile(in, out) || filelist.Holds(in, out) }
		if slices.ContainsFunc(inputs, isRead) {
			return fmt.Errorf("%s is among the reads, and would be overwritten", out)
		}
	}
	return nil
}

// sameFile is false for a device, which can take any number of writers.
func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && first.Mode()&os.ModeDevice == 0 && os.SameFile(first, second)
}
