package watch

import (
	"io/fs"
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
	// waiting are the paths to look at again when its pass is over.
	waiting []string
	// seen is the file at the last look.
	seen stamp
	// look is the number of the scan during or after which that was.
	look int
	history
	restUntil time.Time
	fault     error // how the last pass ended
	foreign   bool  // it is not sequence
	old       bool  // it was there at the start, and has not been read
	missed    bool  // it has gone with a part unread, and that has been said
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
	if f == nil || f.seen.identity != now.identity {
		f = w.recognise(path, info)
		if f == nil {
			return
		}
	}
	f.look = w.looks
	f.missed = false
	if f.seen != now {
		f.seen = now
		if !f.foreign {
			w.noteChange(path)
		}
		if f.pass != nil {
			f.pass.tail.wake()
		}
	}
	w.queueIfChanged(f)
}

// noteChange keeps both the watch and the path's run from ending for a while.
func (w *watcher) noteChange(path string) {
	w.lastChange = time.Now()
	w.stir(path)
}

func (w *watcher) noteEmpty(path string, size int64) {
	if filelist.NamedAsSequence(path) {
		w.roster.NoteEmpty(path, "", size)
		w.stirOnce(path)
	}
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
