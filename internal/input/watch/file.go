package watch

import (
	"io/fs"
	"maps"
	"os"
	"time"

	"github.com/motifwatch/motifwatch/internal/input/filelist"
)

// A file is what the watcher knows of one file. Unless the consumer remembers for it, it is kept when
// the file goes, since a mount may come back, and the file may turn up under another name.
type file struct {
	path  string
	state state
	pass  *pass // while reading
	// sources are the paths under which it has been read.
	sources []string
	// seen is the file at the last look.
	seen stamp
	// look is the number of the scan during or after which that was.
	look int
	history
	restUntil time.Time
	fault     error // how the last pass ended
	foreign   bool  // it is not sequence
	old       bool  // it was there at the start, and has not been read
}

type state int

const (
	undecided state = iota
	twin            // its reads are taken in another format
	idle
	queued
	reading
)

// A history is what one pass hands to the next.
type history struct {
	// read is the file as it was read.
	read      stamp
	bookmark  bookmark
	delivered progress
	// behind is set if the file ended before it came to what has been delivered.
	behind bool
	// done says that the consumer has all that was read, and runs are then its runs. Nothing counts as delivered.
	done bool
	runs []string
	// lastSkipped is the last damaged record that was reported, and warnings counts the reader's.
	lastSkipped int64
	warnings    int
}

// A stamp changes whenever a file does.
type stamp struct {
	identity identity
	size     int64
	modified int64
}

func stampOf(info fs.FileInfo) stamp {
	return stamp{identityOf(info), info.Size(), info.ModTime().UnixNano()}
}

// observe takes in a look at a regular file.
func (w *watcher) observe(path string, info fs.FileInfo) {
	now := stampOf(info)
	f := w.byPath[path]
	if now.size == 0 && f == nil {
		w.noteEmpty(path, 0)
		return
	}
	if f == nil || f.path != path || f.seen.identity != now.identity {
		f = w.recognise(path, info)
		if f == nil {
			return
		}
	}
	f.look = w.looks
	if f.seen != now {
		f.seen = now
		if !f.foreign {
			w.lastChange = time.Now()
			w.stir(path)
		}
		if f.pass != nil {
			f.pass.tail.wake()
		}
	}
	w.queueIfChanged(f)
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

func (w *watcher) noteEmpty(path string, size int64) {
	if filelist.NamedAsSequence(path) {
		w.roster.NoteEmpty(path, "", size)
		w.stirOnce(path)
	}
}

// recognise returns the record of a file that is new under its path, or nil if it is not to be read now.
func (w *watcher) recognise(path string, info fs.FileInfo) *file {
	id := identityOf(info)
	before, same := w.byPath[path], w.byIdentity[id]
	if before != nil && before.path != path {
		before = nil
	}
	if before != nil && before.state >= queued {
		// The path is looked at again when that file's pass is over.
		before.dismiss()
		return nil
	}
	if same != nil {
		switch other, err := os.Stat(same.path); {
		case err == nil && os.SameFile(other, info) && same.path != path:
			return nil // a link to a file that is followed already
		case err == nil && identityOf(other) == id && same.path != path:
		case same.state == reading || same.bookmark.holdsAt(path):
			w.rename(same, path)
			return same
		}
	}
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
	f.dismiss()
}

// dismiss ends the wait of the file's pass, if it has one.
func (f *file) dismiss() {
	if f.pass != nil {
		f.pass.tail.dismiss()
	}
}

func (f *file) stillThere() bool {
	_, err := os.Lstat(f.path)
	return err == nil
}
