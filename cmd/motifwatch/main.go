// Command motifwatch finds motifs in sequencing reads, weighing each base by its quality,
// and prints the hits or publishes them to NATS. Run "motifwatch --help" for its commands.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/rs/zerolog"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/match"
)

// Exit statuses.
const (
	exitDone    = 0
	exitFailure = 1
	exitUsage   = 2
	// exitSignal, plus the signal's number, is how shells report work that was cut short.
	exitSignal = 128
)

func main() {
	os.Exit(run())
}

func run() int {
	ctx, stop := context.WithCancelCause(context.Background())
	defer stop(nil)
	stopAtSignal(stop)
	zerolog.ErrorMarshalFunc = errorWithFlags
	a := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, stop: stop}
	cmd, err := execute(ctx, a.rootCommand(), os.Args[1:])
	cutShort := errors.Is(err, context.Canceled)
	received, signalled := errors.AsType[stopSignal](context.Cause(ctx))
	if signalled && cutShort {
		return exitSignal + int(received)
	}
	if !signalled && (err == nil || cutShort) {
		err = cmp.Or(context.Cause(ctx), err)
	}
	switch {
	case err == nil, errors.Is(err, errOutputClosed):
		return exitDone
	case !a.started:
		a.report(err)
		if a.general.LogFormat != "json" {
			fmt.Fprintf(a.stderr, "See '%s --help'.\n", cmd.CommandPath())
		}
		return exitUsage
	case errors.Is(err, config.ErrUsage), errors.Is(err, match.ErrAlphabet), errors.Is(err, output.ErrNoLetters):
		a.report(err)
		return exitUsage
	}
	a.report(err)
	return exitFailure
}

// A stopSignal is the cause of a context that a signal ended.
type stopSignal syscall.Signal

func (s stopSignal) Error() string { return syscall.Signal(s).String() }
func (stopSignal) Unwrap() error   { return context.Canceled }

// stopAtSignal calls stop at the first SIGINT or SIGTERM. A second kills the process.
func stopAtSignal(stop context.CancelCauseFunc) {
	// A write to a closed pipe must fail, not kill us, so that other sinks can finish.
	signal.Ignore(syscall.SIGPIPE)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		received, _ := (<-signals).(syscall.Signal)
		signal.Stop(signals)
		stop(stopSignal(received))
	}()
}

// isClosedPipe reports whether a write failed because its reader has gone.
func isClosedPipe(err error) bool {
	const windowsBrokenPipe, windowsNoData = syscall.Errno(109), syscall.Errno(232)
	return errors.Is(err, syscall.EPIPE) ||
		runtime.GOOS == "windows" && (errors.Is(err, windowsBrokenPipe) || errors.Is(err, windowsNoData))
}

// untilStopped drops the error of a command whose normal end is a signal.
func untilStopped(ctx context.Context, err error) error {
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}
