package watch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/internal/input/filelist"
	"github.com/motifwatch/motifwatch/stream"
)

const (
	// maxReading bounds the passes of a lane that have yet to reach the end of their file.
	maxReading = 4
	// A large or slow tree is polled less often: it rests for pollRest times
	// as long as a look takes, but no longer than maxPollRest.
	pollRest    = 20
	maxPollRest = 30 * time.Second
	// heartbeat paces the decisions that wait for time to pass.
	heartbeat = 100 * time.Millisecond
)

// A watcher decides which file is read when. Only the goroutine of run uses it.
type watcher struct {
	*Source
	tree *tree
	runs *runs

	byPath     map[string]*file
	byIdentity map[identity]*file
	undecided  []*file // until their run's format is chosen
	fresh, old lane
	passes     map[*pass]*file

	finished chan *pass
	lobby    lobby

	// untold has the time of the last change in each folder whose run has had no [Ending] since.
	untold     map[string]time.Time
	summarised summaryFolders
	// nextEndings is the earliest time to look for them again.
	nextEndings time.Time
	// goneRuns has the runs of the forgotten files in such folders.
	goneRuns map[string][]string

	// looks counts the scans, and beginning says that the files which are found are old.
	looks      int
	beginning  bool
	lastChange time.Time
	closing    bool // the run is over, so the files are as long as they will get
}

func newWatcher(s *Source, roots []string) *watcher {
	w := &watcher{
		Source: s, runs: newRuns(&s.options),
		byPath: map[string]*file{}, byIdentity: map[identity]*file{}, passes: map[*pass]*file{},
		fresh: newLane(), old: newLane(), goneRuns: map[string][]string{},
		finished: make(chan *pass), lastChange: time.Now(), untold: map[string]time.Time{},
	}
	w.tree = newTree(roots, &s.options, w.observe, w.noteChange)
	return w
}

func (w *watcher) run(ctx context.Context) error {
	defer w.tree.notifier.close()
	poll, beat := time.NewTimer(w.begin()), time.NewTicker(min(heartbeat, w.options.settle))
	defer beat.Stop()
	for !w.closing || len(w.fresh.files)+len(w.old.files)+len(w.passes) > 0 {
		select {
		case <-ctx.Done():
			return os.ErrClosed
		case w.fresh.vacancy() <- struct{}{}:
			w.start(ctx, &w.fresh)
		case w.old.vacancy() <- struct{}{}:
			w.start(ctx, &w.old)
		case p := <-w.finished:
			w.conclude(p)
		case <-w.tree.notifier.signal:
			if w.tree.visitNotified() {
				poll.Reset(0)
			}
			w.admit()
		case <-poll.C:
			poll.Reset(w.scan())
		case <-beat.C:
			w.admit()
			w.tellEndings(ctx)
			w.closeIfOver()
		}
	}
	w.warnOfMissed()
	w.tellEndings(ctx)
	return w.verdict()
}

// scan looks at every file, and returns how long to wait before doing so again.
func (w *watcher) scan() time.Duration {
	start := time.Now()
	w.looks++
	w.tree.scan()
	w.admit()
	w.warnOfMissed()
	if w.options.Resume {
		w.forgetGone()
	}
	return max(w.options.Poll, min(pollRest*time.Since(start), maxPollRest))
}

// admit queues or leaves out the new files whose run has chosen between FASTQ and BAM.
func (w *watcher) admit() {
	candidates := w.undecided
	w.undecided = nil
	for _, f := range candidates {
		switch taken, decided := w.runs.takes(w.tree.absolute(f.path)); {
		case w.byPath[f.path] != f:
			f.state = idle // Another file has taken its place.
		case !decided:
			w.undecided = append(w.undecided, f)
		case taken:
			f.state = idle
			w.queueIfChanged(f)
		default:
			f.state = twin
		}
	}
}

func (w *watcher) queueIfChanged(f *file) {
	// Once closing, a file that is still being written must not keep the watch alive.
	if f.state == idle && !w.closing && f.seen != f.read && time.Now().After(f.restUntil) {
		w.enqueue(f)
	}
}

func (w *watcher) enqueue(f *file) {
	f.state = queued
	l := &w.fresh
	if f.old {
		l = &w.old
	}
	l.files = append(l.files, f)
}

func (w *watcher) start(ctx context.Context, l *lane) {
	f := l.pop()
	p := newPass(w.Source, f, &w.lobby, func() { <-l.reading })
	if w.closing {
		p.finish()
	}
	f.state, f.pass, w.passes[p] = reading, p, f
	if !slices.Contains(f.sources, f.path) {
		f.sources = append(f.sources, f.path)
	}
	w.running.Go(func() {
		p.run(ctx)
		select {
		case w.finished <- p:
		case <-ctx.Done():
		}
	})
}

// conclude takes in the outcome of a pass, and starts another if the file has moved on since.
func (w *watcher) conclude(p *pass) {
	f := w.passes[p]
	delete(w.passes, p)
	f.state, f.pass, f.history, f.restUntil = idle, nil, p.history, p.restUntil
	f.old = false
	switch {
	case errors.Is(p.err, errReplaced):
		w.warnOfReplaced(f.path)
		f.history = history{}
		w.enqueue(f)
		return
	case errors.Is(p.err, errRewritten), errors.Is(p.err, errMoved):
		f.read = stamp{}
	case filelist.NotSequence(f.path, p.err):
		if !f.foreign {
			w.options.Files.PassOver(f.path, errors.Unwrap(p.err))
		}
		f.foreign, f.fault = true, nil
	default:
		w.report(f, p.err)
		if p.err == nil && !f.done && f.delivered == (progress{}) {
			w.noteEmpty(f.path, f.read.size)
		}
	}
	paths := slices.Concat(f.waiting, []string{f.path})
	f.waiting = nil
	for _, path := range paths {
		w.tree.visitFile(path)
	}
}

// report notes how a file ends, and logs a fault that is news.
func (w *watcher) report(f *file, fault error) {
	previous := f.fault
	f.foreign, f.fault = false, fault
	switch {
	case fault == nil:
	case errors.Is(fault, stream.ErrTruncated):
		if previous == nil && !w.closing {
			w.options.Log.Warn(fmt.Sprintf("%v; waiting for the rest", fault))
		}
	case previous == nil || previous.Error() != fault.Error():
		w.options.Log.Error(w.options.Files.Stream.Wording.Text(fault) + "; the rest of this file is not read")
	}
	if _, ok := errors.AsType[*fs.PathError](fault); ok {
		// The system failed, not the file, so a later try may do better.
		f.read, f.restUntil = stamp{}, time.Now().Add(w.options.settle)
	}
}

// isSettled reports whether the summaries are there and nothing has changed for a while, since tools that copy a run may bring its summary before its reads.
func (w *watcher) isSettled() bool {
	return w.tree.summaries.complete() && len(w.undecided) == 0 && time.Since(w.lastChange) >= w.options.settle
}

// closeIfOver starts the last passes. It waits for any backlog, whose files may yet be moved, replaced or added to.
func (w *watcher) closeIfOver() {
	if w.closing || !w.options.StopAtSummary || w.fresh.isBusy() || w.old.isBusy() || !w.isSettled() {
		return
	}
	w.scan()
	if !w.isSettled() {
		return
	}
	w.closing = true
	for p := range w.passes {
		p.finish()
	}
	for _, f := range w.byPath {
		if f.state == idle && (f.seen != f.read || f.behind || errors.Is(f.fault, stream.ErrTruncated)) {
			w.enqueue(f)
		}
	}
}

// verdict is the end of a source whose last passes are done.
func (w *watcher) verdict() error {
	faults := w.tree.faults()
	for _, f := range w.byPath {
		if f.fault == nil || !f.stillThere() {
			continue
		}
		faults = append(faults, f.fault)
		if errors.Is(f.fault, stream.ErrTruncated) {
			w.options.Log.Error(fmt.Sprintf("%v; the run ended without the rest", f.fault))
		}
	}
	switch len(faults) {
	case 0:
		return io.EOF
	case 1:
		return fmt.Errorf("%w: %w", ErrDamaged, faults[0])
	}
	return fmt.Errorf("%w: %w, and %d more in the log", ErrDamaged, faults[0], len(faults)-1)
}
