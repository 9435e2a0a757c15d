package main

import (
	"errors"
	"slices"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/files"
)

// openReads opens files, folders or standard input, to read them once or to follow them.
func (a *app) openReads(paths []string, follow *config.Follow, o files.Options) (*files.Source, error) {
	if follow.Enabled {
		if len(paths) == 0 || slices.Contains(paths, "-") {
			return nil, config.Usage(errors.New("--follow needs a folder or file; standard input is always read until it ends"))
		}
		if o.Paired || o.Interleaved {
			return nil, config.Usage(errors.New("--follow cannot read mates in step: leave out --paired and --interleaved"))
		}
		return files.Watch(paths, o, files.WatchOptions(follow.Polling))
	}
	if len(paths) == 0 && isTerminal(a.stdin) {
		return nil, config.Usage(errors.New("no reads: name a file or folder, or pipe them in"))
	}
	return files.Open(paths, o)
}

func (a *app) logSkipped(records int64) {
	if records > 0 {
		a.log.Warn("skipped " + counted(records, "damaged record"))
	}
}
