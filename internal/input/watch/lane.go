package watch

import (
	"cmp"
	"slices"
	"time"
)

// A lane is where files wait for their passes. Old files have their own, so that a new one never waits for them.
type lane struct {
	files []*file
	// reading has one element for each pass that counts against maxReading.
	reading chan struct{}
}

func newLane() lane { return lane{reading: make(chan struct{}, maxReading)} }

// vacancy can be sent to when the first file may start.
func (l *lane) vacancy() chan<- struct{} {
	if len(l.files) == 0 {
		return nil
	}
	return l.reading
}

// isBusy reports whether a file waits for its pass, or a pass has yet to come to the end of its file.
func (l *lane) isBusy() bool { return len(l.files) > 0 || len(l.reading) > 0 }

func (l *lane) pop() *file {
	f := l.files[0]
	l.files[0], l.files = nil, l.files[1:]
	if len(l.files) == 0 {
		l.files = nil
	}
	return f
}

// putLatestRunFirst keeps the order of each run's files, which decides between copies of a read. Files outside run folders count as one run.
func (l *lane) putLatestRunFirst(runOf func(*file) string) {
	folders, latest := map[*file]string{}, map[string]int64{}
	for _, f := range l.files {
		folder := runOf(f)
		folders[f], latest[folder] = folder, max(latest[folder], f.seen.modified)
	}
	slices.SortStableFunc(l.files, func(a, b *file) int { return cmp.Compare(latest[folders[b]], latest[folders[a]]) })
}

// begin takes the first look, and puts what it finds in the lane of old files if the source resumes.
func (w *watcher) begin() time.Duration {
	w.beginning = w.options.Resume
	pause := w.scan()
	w.beginning = false
	runs := summaryFolders{}
	for _, folder := range slices.Concat(w.tree.summaries.runs, w.tree.summaries.folders) {
		runs[folder] = time.Time{}
	}
	w.old.putLatestRunFirst(func(f *file) string { return runs.above(w.tree.folderOf(f.path)) })
	return pause
}
