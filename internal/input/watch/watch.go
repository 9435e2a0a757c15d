// Package watch is the source that follows folders while a sequencer writes to them.
//
// One goroutine keeps the list of files, from notifications and from polling. Each new or changed
// file gets a pass: a read from its first byte, which leaves out what earlier passes delivered.
// A pass waits a while at the end of the file, so one that keeps growing is read only once.
// Nothing therefore depends on knowing when a file is complete, or where its format can be cut.
package watch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/input/filelist"
	"github.com/motifwatch/motifwatch/window"
)

// DefaultPoll is the time between two looks at every file.
const DefaultPoll = 200 * time.Millisecond

const defaultSettle = 2 * time.Second

// ErrDamaged ends a watch that stopped at a run's summary and could not read everything.
var ErrDamaged = errors.New("not everything could be read")

// Options adjust a [Source].
type Options struct {
	// Files says how each file is read, and whether failed reads are. Its functions
	// are called from several goroutines.
	Files filelist.Options
	// Poll is the least time between two looks at every file. Default: [DefaultPoll].
	Poll time.Duration
	// StopAtSummary ends the source once every run has its final summary and all is read.
	StopAtSummary bool
	// TellEndings makes Read return an [Ending] for each run that is over.
	TellEndings bool
	// Resume is for a consumer that remembers what it has had. Read then returns each [Query] too, files
	// that were there at the start go after new ones, and those that are done are forgotten when they go.
	Resume bool
	// Log is told of damaged, unfinished and replaced files.
	Log *slog.Logger

	// settle is how long a writer may pause before what it wrote is taken to be all, for now.
	settle time.Duration
	// pollOnly does without notifications, as on a network mount.
	pollOnly bool
}

// A Source gives the chunks of the files in some folders, as they come. The chunks of one
// file are in order, and are numbered as if it were read whole. Those of different files interleave.
type Source struct {
	options    Options
	samples    *filelist.Samples
	roster     *filelist.Roster
	deliveries chan delivery
	// oldDeliveries are taken only when there are no others.
	oldDeliveries chan delivery
	skipped       atomic.Int64
	stop          context.CancelFunc
	running       sync.WaitGroup
	ended         chan struct{}
	err           error // set before ended is closed
}

type delivery struct {
	chunk *window.Chunk
	ack   connectors.Ack
	// notice, if set, is an [Ending] or a [Query] that comes in place of a chunk.
	notice error
}

// Watch starts to follow folders, recursively, or single files. They must exist.
func Watch(roots []string, o Options) (*Source, error) {
	cleaned := make([]string, len(roots))
	for i, root := range roots {
		info, err := os.Stat(root)
		if err != nil {
			return nil, fmt.Errorf("cannot follow %s: %w", root, errors.Unwrap(err))
		}
		if !info.IsDir() && !info.Mode().IsRegular() {
			return nil, fmt.Errorf("cannot follow %s: it is neither a folder nor a regular file", root)
		}
		cleaned[i] = filepath.Clean(root)
	}
	o.Poll, o.settle = cmp.Or(o.Poll, DefaultPoll), cmp.Or(o.settle, defaultSettle)
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	if o.Files.PassOver == nil {
		o.Files.PassOver = func(string, error) {}
	}
	cleaned = o.Files.WithoutIndexes(cleaned)
	samples, err := filelist.NewSamples(o.Files)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	s := &Source{options: o, samples: samples, roster: samples.NewRoster(true), deliveries: make(chan delivery), stop: stop, ended: make(chan struct{})}
	s.oldDeliveries = make(chan delivery)
	s.running.Go(func() {
		s.err = newWatcher(s, cleaned).run(ctx)
		close(s.ended)
	})
	return s, nil
}

// Read waits for the next chunk. A damaged file is logged and does not end the source. With
// StopAtSummary the end is [io.EOF], or [ErrDamaged] if some file is damaged or unfinished by then.
func (s *Source) Read(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	return s.roster.Read(ctx, s.next)
}

// next returns nothing after a pause if there is a roster, which may have empty files to list.
func (s *Source) next(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	var pause <-chan time.Time
	if s.roster != nil {
		s.roster.Settle(s.options.settle)
		pause = time.After(s.options.settle / 2)
	}
	select {
	case d := <-s.deliveries:
		return s.unpack(d)
	default:
	}
	select {
	case <-pause:
		return nil, nil, nil
	case d := <-s.deliveries:
		return s.unpack(d)
	case d := <-s.oldDeliveries:
		return s.unpack(d)
	case <-s.ended:
		return nil, nil, s.err
	case <-ctx.Done():
		return nil, nil, ctx.Err()
	}
}

func (s *Source) unpack(d delivery) (*window.Chunk, connectors.Ack, error) {
	if _, ends := errors.AsType[*Ending](d.notice); ends {
		// The samples of its empty files go first.
		s.roster.Settle(s.options.settle)
	}
	return d.chunk, d.ack, d.notice
}

func (s *Source) warnOfReplaced(path string) {
	s.options.Log.Warn(path + " has been replaced by other content, which is read from its start")
}

// Progress returns zeros, since the size of a run is not known until it ends.
func (*Source) Progress() (read, total int64) { return 0, 0 }

// Skipped counts the damaged records skipped so far. Any goroutine may call it.
func (s *Source) Skipped() int64 {
	return s.skipped.Load()
}

// Close ends the watch and closes its files.
func (s *Source) Close() error {
	s.stop()
	s.running.Wait()
	return nil
}
