package config

import (
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/pflag"

	"github.com/motifwatch/motifwatch/internal/connectors/directory"
	"github.com/motifwatch/motifwatch/internal/connectors/files"
)

const minPoll = 10 * time.Millisecond

// watching holds how folders are followed, by whichever command.
type watching struct {
	poll          time.Duration
	stopAtSummary bool
}

// Title implements [Group].
func (*watching) Title() string { return "Following a run" }

func (w *watching) flags(flags *pflag.FlagSet) {
	flags.BoolVar(&w.stopAtSummary, "stop-at-summary", false, "stop following once every run has its final_summary file and all is read")
	flags.DurationVar(&w.poll, "poll", directory.DefaultPoll, "`TIME` between looks for changes that no notification told of")
}

// Validate implements [Group].
func (w *watching) Validate() error {
	if w.poll < minPoll {
		return Invalid("poll", "must be at least %v", minPoll)
	}
	return nil
}

// Options returns the options of a watch that reads each file as input says.
func (w *watching) Options(input files.Options, log zerolog.Logger) directory.Options {
	return directory.Options{Files: input, Poll: w.poll, StopAtSummary: w.stopAtSummary, Log: log}
}

// Follow holds whether and how a command follows the folders that are its arguments.
type Follow struct {
	Enabled bool
	watching
}

// Flags implements [Group].
func (f *Follow) Flags(flags *pflag.FlagSet) {
	flags.BoolVar(&f.Enabled, "follow", false, "keep reading the folders as files arrive and grow")
	f.flags(flags)
}

// Watch holds the folders that a server follows, and how.
type Watch struct {
	Folders []string
	watching
}

// Flags implements [Group].
func (w *Watch) Flags(flags *pflag.FlagSet) {
	flags.StringArrayVar(&w.Folders, "watch", nil, "follow the folder `DIR` and publish its reads; repeatable")
	w.flags(flags)
}
