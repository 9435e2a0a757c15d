package watch

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/input/filelist"
)

// A tree is the [filelist.Visitor] that looks at some roots again and again, and says each thing once.
type tree struct {
	workingFolder
	roots    []string
	options  *Options
	notifier *notifier
	walker   *filelist.Walker
	// links holds the symbolic links to files until a scan ends, so that a file is known by its own name.
	links []string
	// found is shown each regular file that is not left out by name.
	found func(path string, info fs.FileInfo)
	// stirred is called when a temporary file among a run's reads changes, so more is on its way.
	stirred func(path string)

	summaries summaries
	announced string // the runs that the log last named as awaited
	// The notes of the scan before tell what has been said already.
	notes, earlier map[string]note
}

// A note is about an entry that is left out, or that failed.
type note struct {
	size  int64
	fault error
}

func newTree(roots []string, o *Options, found func(string, fs.FileInfo), stirred func(string)) *tree {
	return &tree{workingFolder: newWorkingFolder(), roots: roots, options: o, notifier: newNotifier(o), found: found, stirred: stirred}
}

// scan visits everything.
func (t *tree) scan() {
	t.summaries, t.walker = summaries{}, filelist.NewWalker(t, &t.options.Files)
	t.notes, t.earlier = map[string]note{}, t.notes
	for _, root := range t.roots {
		t.summaries.roots = append(t.summaries.roots, t.absolute(root))
		if set, _, ok := filelist.ReadSetOf(root); ok {
			t.findSummaryAbove(set.Run)
		}
		if info, err := os.Stat(root); err == nil && info.Mode().IsRegular() {
			t.findSummaryAbove(t.folderOf(root))
			t.notifier.add(root)
		}
		t.walker.Root(root)
	}
	t.visitLinks()
	if t.options.StopAtSummary && len(t.summaries.folders) > 0 {
		if awaited := strings.Join(t.summaries.awaited(), ", "); awaited != t.announced && awaited != "" {
			t.announced = awaited
			t.options.Log.Info(fmt.Sprintf("still waiting for the final summary of %s", awaited))
		}
	}
}

// findSummaryAbove serves a root that is only a part of its run.
func (t *tree) findSummaryAbove(run string) {
	if hasSummary(run) {
		t.summaries.folders = append(t.summaries.folders, run)
	}
}

func hasSummary(folder string) bool {
	entries, _ := os.ReadDir(folder) // a folder that was not named need not be readable
	return slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return isSummary(e.Name()) })
}

// visitNotified visits the paths that notifications named, and reports whether a scan is called for.
func (t *tree) visitNotified() (rescan bool) {
	paths, lost := t.notifier.take()
	if lost {
		// The scan watches a folder before those in it, so it hears of any that is renamed meanwhile.
		return true
	}
	for _, path := range paths {
		if slices.Contains(t.roots, path) || isSummary(filepath.Base(path)) {
			rescan = true
		} else {
			t.walker.Entry(path)
		}
	}
	t.visitLinks()
	return rescan
}

// visitFile takes another look at a file that has been found before.
func (t *tree) visitFile(path string) {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		t.found(path, info)
	}
}

func (t *tree) visitLinks() {
	for _, path := range t.links {
		t.visitFile(path)
	}
	t.links = nil
}

func (t *tree) Folder(dir string) {
	if _, _, ok := filelist.RunFolder(filepath.Base(dir)); ok {
		t.summaries.runs = append(t.summaries.runs, t.folderOf(dir))
	}
	// Watching before listing leaves no moment in which a file could arrive unseen.
	t.notifier.add(dir)
}

func (t *tree) File(path string, info fs.FileInfo, isLink bool) {
	switch {
	case isSummary(filepath.Base(path)):
		t.summaries.folders = append(t.summaries.folders, t.folderOf(path))
	case isLink:
		t.links = append(t.links, path)
	case info.Mode().IsRegular():
		t.found(path, info)
	}
}

// record keeps a note, and returns the one that it follows.
func (t *tree) record(path string, n note) (previous note, known bool) {
	if previous, known = t.notes[path]; !known {
		previous, known = t.earlier[path]
	}
	t.notes[path] = n
	return previous, known
}

func (t *tree) LeftOut(path string, info fs.FileInfo, why error) {
	previous, known := t.record(path, note{size: info.Size()})
	// Temporary files come and go all the time.
	if !known && (info.IsDir() || !filelist.IsTemporary(why)) {
		t.options.Files.PassOver(path, why)
	}
	if previous.size != info.Size() && info.Mode().IsRegular() && filelist.IsTemporary(why) {
		if _, _, amongReads := filelist.ReadSetOf(path); amongReads {
			t.stirred(path)
		}
	}
}

func (t *tree) Failed(path string, fault error) {
	if previous, _ := t.record(path, note{fault: fault}); previous.fault == nil {
		t.options.Log.Error(fmt.Sprintf("%v; still trying", fault))
	}
}

// faults lists what could not be looked at in the last scan.
func (t *tree) faults() (faults []error) {
	for _, path := range slices.Sorted(maps.Keys(t.notes)) {
		if fault := t.notes[path].fault; fault != nil {
			faults = append(faults, fault)
		}
	}
	return faults
}
