package watch

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/input/filelist"
	"github.com/motifwatch/motifwatch/window"
)

// These keep an ending small enough for any message.
const (
	toldFaults = 5
	faultBytes = 400
)

// An Ending says that a folder has its final summary, and that all its reads have been given.
// A source returns it as an error, and then goes on. It comes again after late reads.
type Ending struct {
	Folder string
	// Sources are those of the folder's chunks.
	Sources []string
	// Runs are those of the files that are done. See [Answer].
	Runs []string
	// Faults are those of the first few files that could not be read to their ends.
	Faults []string
}

func (e *Ending) Error() string { return "the run in " + e.Folder + " has ended" }

func (e *Ending) addFault(fault error) {
	if len(e.Faults) < toldFaults {
		text := fault.Error()
		e.Faults = append(e.Faults, strings.ToValidUTF8(text[:min(len(text), faultBytes)], ""))
	}
}

func withRuns(runs, more []string) []string {
	for _, run := range more {
		if !slices.Contains(runs, run) {
			runs = append(runs, run)
		}
	}
	return runs
}

// summaryFolders has the time at which each folder was first seen to hold a summary.
type summaryFolders map[string]time.Time

// above returns the nearest of them that is a folder or holds it, or "".
func (s summaryFolders) above(dir string) string {
	for ; ; dir = filepath.Dir(dir) {
		if _, has := s[dir]; has {
			return dir
		}
		if dir == filepath.Dir(dir) {
			return ""
		}
	}
}

// A workingFolder makes paths absolute without asking the system each time.
type workingFolder string

func newWorkingFolder() workingFolder { return workingFolder(filelist.Absolute(".")) }

func (f workingFolder) absolute(path string) string {
	if filepath.IsLocal(path) {
		return filepath.Join(string(f), path)
	}
	return filelist.Absolute(path)
}

func (f workingFolder) folderOf(path string) string { return filepath.Dir(f.absolute(path)) }

// stir notes that a file has changed, so that its run is not over.
func (w *watcher) stir(path string) {
	if w.options.TellEndings {
		w.untold[w.tree.folderOf(path)] = time.Now()
	}
}

// stirOnce is for an empty file, which is come across at every look.
func (w *watcher) stirOnce(path string) {
	if _, known := w.tree.record(path, note{}); !known {
		w.stir(path)
	}
}

// settledFolders returns the folders that have a summary and an ending to tell, and in which nothing has happened for a while.
func (w *watcher) settledFolders() map[string]*Ending {
	known := w.summarised
	w.summarised = summaryFolders{}
	for _, folder := range w.tree.summaries.folders {
		w.summarised[folder] = known[folder]
		if known[folder].IsZero() {
			w.summarised[folder] = time.Now()
		}
	}
	settled, restless := map[string]*Ending{}, map[string]bool{"": true}
	for dir, changed := range w.untold {
		folder := w.summarised.above(dir)
		settled[folder] = &Ending{Folder: folder}
		if !w.closing && min(time.Since(changed), time.Since(w.summarised[folder])) < w.options.settle {
			restless[folder] = true
		}
	}
	maps.DeleteFunc(settled, func(folder string, _ *Ending) bool { return restless[folder] })
	if len(settled) == 0 {
		return nil
	}
	// A pass may be waiting for more of its file.
	for _, f := range w.passes {
		if settled[w.summarised.above(w.tree.folderOf(f.path))] != nil {
			f.dismiss()
		}
	}
	for _, f := range slices.Concat(w.undecided, w.fresh.files, w.old.files, slices.Collect(maps.Values(w.passes))) {
		delete(settled, w.summarised.above(w.tree.folderOf(f.path)))
	}
	return settled
}

// tellEndings delivers the endings that are due.
func (w *watcher) tellEndings(ctx context.Context) {
	if len(w.untold) == 0 || !w.closing && time.Now().Before(w.nextEndings) {
		return
	}
	// Among many runs this takes long, and new files wait for it.
	defer func(began time.Time) {
		w.nextEndings = time.Now().Add(min(pollRest*time.Since(began), w.options.settle))
	}(time.Now())
	if len(w.settledFolders()) == 0 {
		return
	}
	// No notification may have told of the last files.
	w.scan()
	endings := w.settledFolders()
	for _, path := range slices.Sorted(maps.Keys(w.byPath)) {
		f := w.byPath[path]
		ending := endings[w.summarised.above(w.tree.folderOf(path))]
		if ending == nil {
			continue
		}
		ending.Sources = append(ending.Sources, f.sources...)
		ending.Runs = withRuns(ending.Runs, f.runs)
		switch {
		case f.state == twin || f.foreign || !f.stillThere():
		case f.fault != nil:
			ending.addFault(f.fault)
		case f.seen != f.read && !w.closing:
			delete(endings, ending.Folder) // It rests before it is read again.
		}
	}
	for _, path := range slices.Sorted(maps.Keys(w.tree.notes)) {
		ending, fault := endings[w.summarised.above(w.tree.folderOf(path))], w.tree.notes[path].fault
		if ending != nil && fault != nil {
			ending.addFault(fault)
		}
	}
	for dir, runs := range w.goneRuns {
		if ending := endings[w.summarised.above(dir)]; ending != nil {
			ending.Runs = withRuns(ending.Runs, runs)
			delete(w.goneRuns, dir)
		}
	}
	maps.DeleteFunc(w.untold, func(dir string, _ time.Time) bool { return endings[w.summarised.above(dir)] != nil })
	for _, folder := range slices.Sorted(maps.Keys(endings)) {
		select {
		case w.deliveries <- delivery{notice: endings[folder]}:
		case <-ctx.Done():
		}
	}
}

// WithEndings adds to a source that reads some paths once an [Ending] for each summary in those that are folders.
// A single file may be only a part of its run.
func WithEndings(source connectors.Source, paths []string) connectors.Source {
	// The summaries are looked for first, since files may come while the others are read.
	s := &endingSource{workingFolder: newWorkingFolder(), source: source, summarised: summaryFolders{}, endings: map[string]*Ending{}}
	for _, root := range paths {
		root = s.absolute(root)
		if _, _, holdsAll := filelist.RunFolder(filepath.Base(root)); holdsAll && hasSummary(filepath.Dir(root)) {
			s.summarised[filepath.Dir(root)] = time.Now()
		}
		// What cannot be read is the source's to report.
		_ = fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
			if err == nil && isSummary(entry.Name()) {
				s.summarised[s.folderOf(filepath.Join(root, path))] = time.Now()
			}
			return nil
		})
	}
	return s
}

type endingSource struct {
	workingFolder
	source     connectors.Source
	summarised summaryFolders
	endings    map[string]*Ending
	latest     string
	atEnd      bool
}

func (s *endingSource) Read(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	if s.atEnd {
		for folder, ending := range s.endings {
			delete(s.endings, folder)
			return nil, nil, ending
		}
		return nil, nil, io.EOF
	}
	chunk, ack, err := s.source.Read(ctx)
	if errors.Is(err, io.EOF) {
		s.atEnd = true
		return s.Read(ctx)
	}
	if err != nil || chunk.Source == s.latest {
		return chunk, ack, err
	}
	s.latest = chunk.Source
	if folder := s.summarised.above(s.folderOf(chunk.Source)); folder != "" {
		if s.endings[folder] == nil {
			s.endings[folder] = &Ending{Folder: folder}
		}
		s.endings[folder].Sources = append(s.endings[folder].Sources, chunk.Source)
	}
	return chunk, ack, nil
}
