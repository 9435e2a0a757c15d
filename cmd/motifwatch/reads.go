package main

import (
	"errors"
	"slices"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/config"
	"github.com/motifwatch/motifwatch/internal/connectors/directory"
	"github.com/motifwatch/motifwatch/internal/connectors/files"
)

// reads is the source that a command's arguments name.
type reads interface {
	connectors.Source
	// Progress returns the bytes read and their total, which is 0 if unknown.
	Progress() (read, total int64)
	// Skipped counts the damaged records that were skipped.
	Skipped() int64
	Close() error
}

type followed struct{ *directory.Source }

func (followed) Progress() (read, total int64) { return 0, 0 }

// openReads opens files, folders or standard input, to read them once or to follow them.
func (a *app) openReads(paths []string, follow *config.Follow, o files.Options) (reads, error) {
	if follow.Enabled {
		if len(paths) == 0 || slices.Contains(paths, "-") {
			return nil, config.Usage(errors.New("--follow needs a folder or file; standard input is always read until it ends"))
		}
		source, err := directory.Watch(paths, follow.Options(o, a.log))
		return followed{source}, err
	}
	if len(paths) == 0 && isTerminal(a.stdin) {
		return nil, config.Usage(errors.New("no reads: name a file or folder, or pipe them in"))
	}
	return files.Open(paths, o)
}

func (a *app) logSkipped(source interface{ Skipped() int64 }) {
	if skipped := source.Skipped(); skipped > 0 {
		a.log.Warn().Msgf("skipped %s", counted(skipped, "damaged record"))
	}
}
