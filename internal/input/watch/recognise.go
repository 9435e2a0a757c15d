package watch

import (
	"errors"
	"io/fs"
	"os"
	"slices"
)

// recognise returns the record of a file that is new under its path, or nil if it is not to be read now.
func (w *watcher) recognise(path string, info fs.FileInfo) *file {
	id := identityOf(info)
	before, same := w.byPath[path], w.byIdentity[id]
	if before != nil && before.state >= queued {
		w.putOff(path, before)
		return nil
	}
	if same != nil && same.path != path {
		other, err := os.Stat(same.path)
		if err == nil && os.SameFile(other, info) {
			return nil // It is a link to a file that is followed already.
		}
		if err == nil && identityOf(other) == id {
			same = nil // Two files have one identity, as they may on Windows.
		}
	}
	if same == nil {
		return w.enrol(path, info, before)
	}
	if same.state == reading {
		// Only its bookmark will tell whether it was renamed, or removed and its identity used again.
		w.putOff(path, same)
		return nil
	}
	switch err := same.checkAt(path, before); {
	case err == nil:
		w.rename(same, path)
		return same
	case errors.Is(err, errMoved):
		return nil // It will be seen under its next name.
	}
	same.retire(stampOf(info))
	return w.enrol(path, info, before)
}

// putOff leaves a path until a file's pass is over. Meanwhile the run is not.
func (w *watcher) putOff(path string, busy *file) {
	if !slices.Contains(busy.waiting, path) {
		busy.waiting = append(busy.waiting, path)
	}
	busy.dismiss()
	w.noteChange(path)
}

// checkAt returns nil if the file at a path, which has this one's identity, is this one. Before is the path's record, if any.
func (f *file) checkAt(path string, before *file) error {
	file, _, err := openAs(path, f.seen.identity)
	if err != nil {
		return err
	}
	defer file.Close()
	// The copies that rsync makes take turns with two identities, and each begins with all the earlier ones.
	followsLaterCopy := before != nil && before.bookmark.offset > f.bookmark.offset && before.bookmark.check(file) == nil
	if followsLaterCopy || f.bookmark.offset == 0 {
		return errReplaced
	}
	return f.bookmark.check(file)
}

// retire keeps a record with something left to read from matching the file that now has its identity, which would be read twice.
func (f *file) retire(successor stamp) {
	switch f.seen {
	case f.read:
	case successor:
		f.seen = stamp{} // It is the same file, so nothing has been missed.
	default:
		f.seen.identity = identity{}
	}
}

// enrol makes a record for a new file. Before is the path's record so far, if any.
func (w *watcher) enrol(path string, info fs.FileInfo, before *file) *file {
	id := identityOf(info)
	f := &file{path: path, seen: stamp{identity: id}, old: w.beginning}
	if before != nil {
		// A tool like rsync puts a longer copy in a file's place. The pass finds out if this is one.
		f.history, f.fault, f.sources = before.history, before.fault, before.sources
	}
	w.byPath[path], w.byIdentity[id] = f, f
	w.undecided = append(w.undecided, f)
	w.runs.note(w.tree.absolute(path), info.ModTime())
	return f
}

func (w *watcher) rename(f *file, path string) {
	if w.byPath[f.path] == f {
		delete(w.byPath, f.path)
	}
	f.path, w.byPath[path] = path, f
	w.stir(path)
}
