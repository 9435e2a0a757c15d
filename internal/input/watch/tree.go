package watch

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/input/filelist"
)

var errOwnOutput = errors.New("it is this program's output")

// A tree finds the files below some roots.
type tree struct {
	roots    []string
	options  *Options
	notifier *notifier
	// output is standard output, which may be reads that would be found again for ever.
	output fs.FileInfo
	// found is shown each regular file that is not left out by name.
	found func(path string, info fs.FileInfo)
	// stirred is called when a temporary file among a run's reads changes, so more is on its way.
	stirred func()

	summaries summaries
	announced string // the runs that the log last named as awaited
	// walked maps the real paths of folders to their first names, since links can lead to one twice.
	walked map[string]string
	// The notes of the scan before tell what has been said already.
	notes, earlier map[string]note
}

// A note is about an entry that is left out, or that failed.
type note struct {
	size  int64
	fault error
}

func newTree(roots []string, o *Options, found func(string, fs.FileInfo), stirred func()) *tree {
	output, _ := os.Stdout.Stat() // nil if there is none
	return &tree{roots: roots, options: o, notifier: newNotifier(o), output: output, found: found, stirred: stirred}
}

// scan visits everything.
func (t *tree) scan() {
	t.summaries, t.walked = summaries{}, map[string]string{}
	t.notes, t.earlier = map[string]note{}, t.notes
	for _, root := range t.roots {
		t.summaries.roots = append(t.summaries.roots, absolute(root))
		if set, _, ok := readSetOf(root); ok {
			t.findSummaryAbove(set.run)
		}
		switch info, err := os.Stat(root); {
		case err != nil:
			t.fail(root, err)
		case info.IsDir():
			t.walk(root)
		case info.Mode().IsRegular():
			t.findSummaryAbove(filepath.Dir(absolute(root)))
			t.notifier.add(root)
			t.found(root, info)
		}
	}
	if t.options.StopAtSummary && len(t.summaries.folders) > 0 {
		if awaited := strings.Join(t.summaries.awaited(), ", "); awaited != t.announced && awaited != "" {
			t.announced = awaited
			t.options.Log.Info(fmt.Sprintf("still waiting for the final summary of %s", awaited))
		}
	}
}

// findSummaryAbove serves a root that is only a part of its run.
func (t *tree) findSummaryAbove(run string) {
	entries, _ := os.ReadDir(run) // a folder that was not named need not be readable
	if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return isSummary(e.Name()) }) {
		t.summaries.folders = append(t.summaries.folders, run)
	}
}

// visitNotified visits the paths that notifications named, and reports whether a scan is called for.
func (t *tree) visitNotified() (rescan bool) {
	paths, rescan := t.notifier.take()
	for _, path := range paths {
		if slices.Contains(t.roots, path) || isSummary(filepath.Base(path)) {
			rescan = true
		} else {
			t.visit(path)
		}
	}
	return rescan
}

// visitFile takes another look at a file that has been found before.
func (t *tree) visitFile(path string) {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		t.found(path, info)
	}
}

func (t *tree) visit(path string) {
	name := filepath.Base(path)
	info, err := os.Stat(path)
	excluded := filelist.Exclude(name, err == nil && info.IsDir(), t.options.Files.IncludeFailed)
	switch {
	case errors.Is(err, fs.ErrNotExist), err != nil && excluded != nil:
	case err != nil:
		t.fail(path, err)
	case excluded != nil:
		t.leaveOut(path, info, excluded)
	case info.IsDir():
		t.walk(path)
	case !info.Mode().IsRegular():
		t.leaveOut(path, info, errors.New("it is not a regular file"))
	case t.output != nil && os.SameFile(info, t.output):
		t.leaveOut(path, info, errOwnOutput)
	case isSummary(name):
		t.summaries.folders = append(t.summaries.folders, absolute(filepath.Dir(path)))
	default:
		t.found(path, info)
	}
}

func (t *tree) walk(dir string) {
	resolved, err := filepath.EvalSymlinks(absolute(dir))
	if err != nil {
		t.fail(dir, err)
		return
	}
	if first, ok := t.walked[resolved]; ok && first != dir {
		return
	}
	t.walked[resolved] = dir
	if _, _, ok := filelist.RunFolder(filepath.Base(dir)); ok {
		t.summaries.runs = append(t.summaries.runs, filepath.Dir(absolute(dir)))
	}
	// Watching before listing leaves no moment in which a file could arrive unseen.
	t.notifier.add(dir)
	entries, err := os.ReadDir(dir)
	if err != nil && (!errors.Is(err, fs.ErrNotExist) || slices.Contains(t.roots, dir)) {
		t.fail(dir, err)
	}
	for _, entry := range entries {
		t.visit(filepath.Join(dir, entry.Name()))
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

func (t *tree) leaveOut(path string, info fs.FileInfo, why error) {
	previous, known := t.record(path, note{size: info.Size()})
	if !known && (info.IsDir() || errors.Is(why, errOwnOutput)) { // temporary files come and go all the time
		t.options.Files.PassOver(path, why)
	}
	if previous.size != info.Size() && info.Mode().IsRegular() {
		if _, _, amongReads := readSetOf(path); amongReads {
			t.stirred()
		}
	}
}

func (t *tree) fail(path string, fault error) {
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
