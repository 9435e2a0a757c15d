// Package filelist reads a list of files, directories and standard input once, and holds the
// rules for what a run folder's names mean.
package filelist

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync/atomic"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

const (
	stdinPath = "-"
	// StdinName is what hits and errors call standard input.
	StdinName = "stdin"

	// Hits come in input order, so what later files yield must wait in memory. They share readAhead bytes.
	readAhead = 48 << 20
	maxOpen   = 8
)

// Options adjust a [Source].
type Options struct {
	// Stream applies to each file. Its Workers also bounds the files decompressed at once.
	Stream stream.Options
	// Window applies to each file. Its Sample, if set, overrides barcodes, folders and file names.
	Window window.Options
	// Stdin defaults to [os.Stdin].
	Stdin io.Reader
	// IncludeFailed takes the folders of reads that failed the sequencer's filter.
	IncludeFailed bool
	// SampleFrom, SampleSheet and Sheet are as in package files.
	SampleFrom, SampleSheet string
	Sheet                   *samplesheet.Sheet
	// ListEmpty gives the chunks of a [Roster] too.
	ListEmpty bool
	Pairing   Pairing
	// PassOver, if set, is told of each entry of a directory that is left out.
	PassOver func(path string, why error)
}

func (o *Options) warnEmpty(dir string) {
	if o.Stream.Warn != nil {
		o.Stream.Warn(dir + ": the directory holds no sequence files")
	}
}

// A Source gives the chunks of some files, one file after another, and decompresses the next ones meanwhile.
type Source struct {
	options Options
	samples *Samples
	roster  *Roster
	waiting []entry
	open    []*input // the first is being read
	maxOpen int

	total, finished int64
	read, skipped   atomic.Int64
}

// Open lists files, and directories recursively in order of name. "-", or no path at all, is standard input.
func Open(paths []string, o Options) (*Source, error) {
	if len(paths) == 0 {
		paths = []string{stdinPath}
	}
	if o.Stdin == nil {
		o.Stdin = os.Stdin
	}
	if o.PassOver == nil {
		o.PassOver = func(string, error) {}
	}
	samples, err := NewSamples(o)
	if err != nil {
		return nil, err
	}
	entries, err := list(paths, &o)
	if err != nil {
		return nil, err
	}
	s := &Source{options: o, samples: samples, roster: samples.NewRoster(false), waiting: entries, maxOpen: min(cmp.Or(max(o.Stream.Workers, 0), runtime.GOMAXPROCS(0)), maxOpen)}
	for _, e := range entries {
		if e.totalSize() < 0 {
			s.total = 0
			break
		}
		s.total += e.totalSize()
	}
	if report := o.Stream.SkipBad; report != nil {
		s.options.Stream.SkipBad = func(damage *stream.Error) {
			s.skipped.Add(1)
			report(damage)
		}
	}
	return s, nil
}

// Read returns the next chunk. The first file that fails ends the source.
func (s *Source) Read(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	return s.roster.Read(ctx, s.next)
}

func (s *Source) next(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	for s.openAhead(ctx); len(s.open) > 0; s.openAhead(ctx) {
		in := s.open[0]
		chunk, ack, err := in.read(ctx)
		if err == nil {
			in.hasReads = true
			s.read.Store(s.finished + in.bytesRead())
			return chunk, ack, nil
		}
		if !errors.Is(err, io.EOF) && (in.root == nil || !NotSequence(in.path, err)) {
			return nil, nil, err
		}
		if !in.hasReads && errors.Is(err, io.EOF) && (in.root == nil || NamedAsSequence(in.path)) {
			s.roster.NoteEmpty(in.name(), in.matesName(), in.size)
		}
		s.finished += max(in.totalSize(), in.bytesRead())
		s.read.Store(s.finished)
		in.close()
		s.open = s.open[1:]
		if in.root != nil {
			if err := s.account(in, err); err != nil {
				return nil, nil, err
			}
		}
	}
	return nil, nil, io.EOF
}

// openAhead opens the next entry, and sets the regular files after it decompressing.
func (s *Source) openAhead(ctx context.Context) {
	for len(s.waiting) > 0 && len(s.open) < s.maxOpen {
		next, ahead := s.waiting[0], len(s.open) > 0
		if ahead && next.totalSize() < 0 {
			return
		}
		o := s.options.Stream
		if ahead {
			o.ReadAhead = readAhead / s.maxOpen
		}
		in := s.openInput(next, o)
		if next.totalSize() >= 0 {
			for _, r := range in.readers {
				_, _ = r.Format(ctx) // the reader repeats an error when its turn comes
			}
		}
		s.waiting, s.open = s.waiting[1:], append(s.open, in)
	}
}

// account notes how a file of a directory ended, and speaks up if the whole directory gave nothing.
func (s *Source) account(in *input, end error) error {
	top := in.root
	if errors.Is(end, io.EOF) {
		top.hasSequence = true
	} else {
		s.options.PassOver(in.path, errors.Unwrap(end))
		if top.unsupported == nil && errors.Is(end, stream.ErrUnsupported) {
			top.unsupported = end
		}
	}
	top.left--
	if top.left > 0 || top.hasSequence {
		return nil
	}
	if top.unsupported != nil {
		return fmt.Errorf("%s holds no file that can be read: %w", top.path, top.unsupported)
	}
	s.options.warnEmpty(top.path)
	return nil
}

// Progress returns the bytes read and the bytes in all, which is 0 if unknown. Any goroutine may call it.
func (s *Source) Progress() (read, total int64) {
	return s.read.Load(), s.total
}

// Skipped counts the damaged records skipped so far. Any goroutine may call it.
func (s *Source) Skipped() int64 {
	return s.skipped.Load()
}

// Close closes the files that are open. It must not overlap a Read.
func (s *Source) Close() error {
	for _, in := range s.open {
		in.close()
	}
	s.open, s.waiting = nil, nil
	return nil
}
