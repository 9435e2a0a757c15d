// Command motifwatch finds motifs in sequencing reads, weighing each base by its quality,
// and prints the hits or publishes them to NATS. Run "motifwatch --help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/motifwatch/motifwatch/internal/config"
	"github.com/motifwatch/motifwatch/internal/connectors/output"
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
	ctx := untilSignal()
	a := newApp()
	cmd, err := a.rootCommand().ExecuteContextC(ctx)
	if stop, ok := errors.AsType[stopSignal](context.Cause(ctx)); ok && (errors.Is(err, context.Canceled) || errors.Is(err, stop)) {
		return exitSignal + int(stop)
	}
	switch {
	case err == nil, errors.Is(err, errOutputClosed):
		return exitDone
	case !a.started:
		a.report(fmt.Errorf("%w\nSee '%s --help'.", err, cmd.CommandPath())) //nolint:staticcheck,revive // it ends in a sentence for the user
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

// untilSignal returns a context that the first SIGINT or SIGTERM ends. A second kills the process.
func untilSignal() context.Context {
	// A write to a closed pipe must fail, not kill us, so that other sinks can finish.
	signal.Ignore(syscall.SIGPIPE)
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		received, _ := (<-signals).(syscall.Signal)
		signal.Stop(signals)
		cancel(stopSignal(received))
	}()
	return ctx
}

// isClosedPipe reports whether a write failed because its reader has gone.
func isClosedPipe(err error) bool {
	const windowsBrokenPipe, windowsNoData = syscall.Errno(109), syscall.Errno(232)
	return errors.Is(err, syscall.EPIPE) ||
		runtime.GOOS == "windows" && (errors.Is(err, windowsBrokenPipe) || errors.Is(err, windowsNoData))
}
