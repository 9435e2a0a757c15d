package watch

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"github.com/fsnotify/fsnotify"
)

// Elsewhere, as on macOS, notifications would cost an open descriptor for every file.
const hasNotifications = runtime.GOOS == "linux" || runtime.GOOS == "windows"

// A notifier gathers the paths that the system says have changed. It only makes
// things quicker: whatever it misses, the next poll finds.
type notifier struct {
	options *Options
	system  *fsnotify.Watcher // nil if there is only polling
	watched map[string]bool
	warned  bool
	// signal has an element when there is something to take.
	signal   chan struct{}
	draining sync.WaitGroup

	mu      sync.Mutex
	changes map[string]fsnotify.Op
	lost    bool
}

func newNotifier(o *Options) *notifier {
	n := &notifier{options: o, watched: map[string]bool{}, signal: make(chan struct{}, 1), changes: map[string]fsnotify.Op{}}
	if o.pollOnly || !hasNotifications {
		return n
	}
	system, err := fsnotify.NewWatcher()
	if err != nil {
		n.warn(err)
		return n
	}
	n.system = system
	n.draining.Go(n.drain)
	return n
}

func (n *notifier) warn(err error) {
	if !n.warned {
		n.warned = true
		n.options.Log.Warn(fmt.Sprintf("no notifications of new files (%v); polling will find them", err))
	}
}

// drain merges events as they come, so that a busy file costs one look and the system's queue does not overflow.
func (n *notifier) drain() {
	for {
		var event fsnotify.Event
		var open bool
		select {
		case event, open = <-n.system.Events:
		case _, open = <-n.system.Errors:
		}
		if !open {
			return
		}
		n.mu.Lock()
		if event.Name == "" {
			n.lost = true
		} else {
			n.changes[filepath.Clean(event.Name)] |= event.Op
		}
		n.mu.Unlock()
		signal(n.signal)
	}
}

// signal fills a channel of one element, unless it is full.
func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (n *notifier) add(path string) {
	if n.system == nil || n.watched[path] {
		return
	}
	err := n.system.Add(path)
	n.watched[path] = !errors.Is(err, fs.ErrNotExist)
	if err != nil && n.watched[path] && !errors.Is(err, fs.ErrPermission) {
		n.warn(err)
	}
}

// take returns the paths that have changed since the last call, and whether some may have been missed.
func (n *notifier) take() (paths []string, lost bool) {
	n.mu.Lock()
	changes, lost := n.changes, n.lost
	n.changes, n.lost = map[string]fsnotify.Op{}, false
	n.mu.Unlock()
	for path, op := range changes {
		if n.watched[path] && op.Has(fsnotify.Remove|fsnotify.Rename) {
			n.forget(path, op.Has(fsnotify.Rename))
			lost = true
		}
	}
	return slices.Sorted(maps.Keys(changes)), lost
}

// forget drops the watches of a folder that has gone, which would otherwise keep their old names. If it was renamed,
// all are dropped for the scan to add again: it may have been added under its new name already, which shares the old one's watch.
func (n *notifier) forget(folder string, renamed bool) {
	for path := range n.watched {
		if renamed || within(path, folder) {
			_ = n.system.Remove(path) // the system may have dropped it already
			delete(n.watched, path)
		}
	}
}

func (n *notifier) close() {
	if n.system != nil {
		_ = n.system.Close() // nothing is lost if this fails
		n.draining.Wait()
	}
}
