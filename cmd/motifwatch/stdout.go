package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/results/output"
)

// errOutputClosed means that the reader of standard output has had enough, as head does. It is no failure.
var errOutputClosed = errors.New("standard output was closed")

// newOutput returns the writer of hits to standard output. Close it.
func (a *app) newOutput(ctx context.Context, settings *config.Output, competing bool) *output.Writer {
	return output.NewWriter(a.results(ctx), a.outputOptions(settings, competing))
}

func (a *app) outputOptions(settings *config.Output, competing bool) output.Options {
	o := output.Options{Format: output.Format(settings.Format), Mark: isTerminal(a.stdout), Color: wantsColor(a.stdout), Competing: competing, Invert: settings.Invert}
	if o.Format == "" {
		o.Format = output.TSV
		if isTerminal(a.stdout) {
			o.Format = output.Table
		}
	}
	return o
}

// results returns standard output as a writer that reports a closed pipe as errOutputClosed,
// and that a reader who has stopped reading cannot hold up for long once ctx has ended.
func (a *app) results(ctx context.Context) io.Writer {
	return a.resultsTo(ctx, a.screen.share(a.stdout))
}

func (a *app) resultsTo(ctx context.Context, out io.Writer) io.Writer {
	const patience = time.Second
	var own bytes.Buffer // An abandoned write must not go on reading the caller's memory.
	var abandoned error
	return writerFunc(func(text []byte) (int, error) {
		if abandoned != nil {
			return 0, abandoned
		}
		own.Write(text)
		done := make(chan error, 1)
		go func() {
			_, err := own.WriteTo(out)
			done <- err
		}()
		var err error
		select {
		case err = <-done:
		case <-ctx.Done():
			select {
			case err = <-done:
			case <-time.After(patience):
				abandoned = ctx.Err()
				return 0, abandoned
			}
		}
		if err == nil {
			return len(text), nil
		}
		if err = fmt.Errorf("writing the results: %w", err); isClosedPipe(err) {
			err = errOutputClosed
		}
		// A timer may have made this write, while the command waits for input that is slow to come.
		a.stop(err)
		return 0, err
	})
}
