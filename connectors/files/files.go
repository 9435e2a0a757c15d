// Package files is the [connectors.Source] for files, folders, standard input, and a run that a sequencer is still writing.
package files

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/input/filelist"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/input/watch"
	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// ErrDamaged ends a watch that stopped at a run's summary and could not read everything.
var ErrDamaged = watch.ErrDamaged

// Options say how each file is read.
type Options struct {
	// Stream's Workers also bounds the files that are decompressed at once.
	// In a watch, its functions are called from several goroutines.
	Stream stream.Options
	// Window's Overlap must be at least the matcher's. Its Sample, if set, overrides barcodes, folders and file names,
	// and its Origin's Run overrides run ids and run folders.
	Window window.Options
	// SampleFrom names samples after the barcode's "alias", the file's "folder", the sample in an "illumina" file name, or the "file".
	SampleFrom string
	// SampleSheet is the path of a table that renames samples: MinKNOW's, Illumina's, nf-core's, or one of two columns.
	SampleSheet string
	// Sheet is for the motifwatch command, which has read the sample sheet already. Leave it unset.
	Sheet *samplesheet.Sheet
	// Paired takes the files two by two as the mates of pairs, or a single one as Interleaved does: each read is followed
	// by its mate. Either way mates follow each other in the chunks, and any that are out of step end the source.
	Paired, Interleaved bool
	// IncludeFailed takes the folders of reads that failed the sequencer's filter.
	IncludeFailed bool
	// ListEmpty adds a chunk without segments for each sample of the sheet, and for that of each file that has no reads.
	// The chunk has the sample and its Origin the run, so that counts can show them.
	ListEmpty bool
	// TellEndings is for the motifwatch command, whose watch also tells when a file is finished or a run is over. Leave it unset.
	TellEndings bool
	// Log, if set, is told of files that are passed over, damaged or replaced. It also gets the readers' warnings, unless Stream has a Warn.
	Log *slog.Logger
}

func (o Options) list() filelist.Options {
	list := filelist.Options{Stream: o.Stream, Window: o.Window, IncludeFailed: o.IncludeFailed, SampleFrom: o.SampleFrom, SampleSheet: o.SampleSheet, Sheet: o.Sheet}
	list.ListEmpty = o.ListEmpty
	if o.Interleaved {
		list.Pairing = filelist.Interleaved
	} else if o.Paired {
		list.Pairing = filelist.Paired
	}
	if o.Log == nil {
		return list
	}
	list.PassOver = func(path string, why error) {
		level := slog.LevelInfo
		if errors.Is(why, filelist.ErrIndex) {
			level = slog.LevelDebug
		}
		o.Log.Log(context.Background(), level, fmt.Sprintf("passing over %s: %s", path, o.Stream.Wording.Text(why)))
	}
	if list.Stream.Warn == nil {
		list.Stream.Warn = func(message string) { o.Log.Warn(message) }
	}
	return list
}

// WatchOptions say how folders are followed.
type WatchOptions struct {
	// Poll is the time between looks for changes that no notification told of. Default: 200 ms.
	Poll time.Duration
	// StopAtSummary ends the source once every run has its final summary and all is read.
	StopAtSummary bool
}

// A Source gives the chunks of some files. It must be closed.
type Source struct {
	files interface {
		connectors.Source
		io.Closer
		Progress() (read, total int64)
		Skipped() int64
	}
}

// Open reads files, and folders recursively in order of name, once. "-", or no path at all, is standard input.
// The first file that fails ends the source.
func Open(paths []string, o Options) (*Source, error) {
	source, err := filelist.Open(paths, o.list())
	if err != nil {
		return nil, err
	}
	return &Source{source}, nil
}

// Watch follows folders, recursively, or single files, as they grow. They must exist. The chunks of one
// file come in order, and those of different files interleave. A damaged file is logged and does not end the source.
func Watch(paths []string, o Options, w WatchOptions) (*Source, error) {
	if len(paths) == 0 {
		return nil, errors.New("no folder or file to follow")
	}
	if o.Paired || o.Interleaved {
		return nil, option.Errorf("files that are followed cannot be read in step: leave out %v and %v, and the mates are told by their headers", option.Paired, option.Interleaved)
	}
	source, err := watch.Watch(paths, watch.Options{Files: o.list(), Poll: max(w.Poll, 0), StopAtSummary: w.StopAtSummary, TellEndings: o.TellEndings, Resume: o.TellEndings, Log: o.Log})
	if err != nil {
		return nil, err
	}
	return &Source{source}, nil
}

// Read implements [connectors.Source].
func (s *Source) Read(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	return s.files.Read(ctx)
}

// Progress returns the bytes read and the bytes in all. The total is 0 if unknown, and in a watch both are. Any goroutine may call it.
func (s *Source) Progress() (read, total int64) { return s.files.Progress() }

// Skipped counts the damaged records that [stream.Options.SkipBad] has let go. Any goroutine may call it.
func (s *Source) Skipped() int64 { return s.files.Skipped() }

// Close closes the files. It must not overlap a Read.
func (s *Source) Close() error { return s.files.Close() }
