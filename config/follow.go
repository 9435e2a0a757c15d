package config

import (
	"time"

	"github.com/spf13/pflag"
)

const (
	defaultPoll = 200 * time.Millisecond
	minPoll     = 10 * time.Millisecond
)

// Polling holds how folders are followed, by whichever command.
type Polling struct {
	Poll          time.Duration
	StopAtSummary bool
}

func (*Polling) title() string { return "Following a run" }

func (w *Polling) bindPolling(flags *pflag.FlagSet) {
	flags.BoolVar(&w.StopAtSummary, "stop-at-summary", false, "stop following once every run has its final_summary file and all is read")
	flags.DurationVar(&w.Poll, "poll", defaultPoll, "`TIME` between looks for changes that no notification told of")
}

func (w *Polling) validate() error {
	if w.Poll < minPoll {
		return invalid("poll", "must be at least %v", minPoll)
	}
	return nil
}

// Follow holds whether and how a command follows the folders that are its arguments.
type Follow struct {
	Enabled bool
	Polling
}

func (f *Follow) bind(flags *pflag.FlagSet) {
	flags.BoolVar(&f.Enabled, "follow", false, "keep reading the folders as files arrive and grow")
	f.bindPolling(flags)
}

// Watch holds the folders that a server follows, and how.
type Watch struct {
	Folders []string
	Polling
}

func (w *Watch) bind(flags *pflag.FlagSet) {
	flags.StringArrayVar(&w.Folders, "watch", nil, "follow the folder `DIR` and publish its reads; repeatable")
	w.bindPolling(flags)
}
