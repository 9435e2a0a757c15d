package watch

import (
	"fmt"
	"maps"
	"slices"

	"github.com/motifwatch/motifwatch/internal/input/filelist"
)

// warnOfMissed names the files that have gone before they were read. There is one line for all, since a mount takes many with it.
func (w *watcher) warnOfMissed() {
	var paths []string
	for path, f := range w.byPath {
		gone := f.look < w.looks && f.state == idle
		if gone && !f.missed && f.read.size < f.seen.size && filelist.NamedAsSequence(path) {
			f.missed = true
			paths = append(paths, path)
		}
	}
	if len(paths) == 0 {
		return
	}
	which := slices.Min(paths)
	if len(paths) > 1 {
		which += fmt.Sprintf(" and %d more", len(paths)-1)
	}
	w.options.Log.Warn(which + " went away before all was read; the rest is read only if it comes back to a folder that is followed")
}

// forgetGone drops the files that two scans have missed, where the consumer would know them again. One scan may miss a file that is being moved.
func (w *watcher) forgetGone() {
	isGone := func(f *file) bool {
		return w.looks-f.look >= 2 && (f.state == idle || f.state == twin) && f.delivered == progress{}
	}
	for path, f := range w.byPath {
		if !isGone(f) {
			continue
		}
		delete(w.byPath, path)
		if len(f.runs) == 0 {
			continue
		}
		if dir := w.tree.folderOf(path); !w.untold[dir].IsZero() {
			w.goneRuns[dir] = withRuns(w.goneRuns[dir], f.runs)
		}
	}
	maps.DeleteFunc(w.byIdentity, func(_ identity, f *file) bool { return isGone(f) })
}
