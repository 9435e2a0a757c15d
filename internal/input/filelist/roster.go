package filelist

import (
	"cmp"
	"context"
	"errors"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// A Roster makes a chunk without segments for each sample that might have no reads: those of the sheet, and those of empty files.
// Such a chunk gives its sample rows, so that a blank does not vanish from the table. A nil roster makes none.
type Roster struct {
	samples *Samples
	// following says that the input may never end, so nothing can wait for that.
	following bool
	// held is what the source gave last, while the roster's chunks go first.
	held result

	mu sync.Mutex
	// runs has the runs that have reads, and flowCells the flow cells of those that are known.
	runs      map[string]bool
	flowCells map[string]string
	// listed has the samples that have reads or rows, in any run.
	listed map[string]bool
	// runIn has the latest run in each run folder or other folder, and filled the samples, by their paths, that have reads in a folder.
	runIn      map[string]string
	filled     map[[2]string]bool
	empty      map[string]*emptyFile
	lastSource string
	ready      []*window.Chunk
}

type result struct {
	chunk *window.Chunk
	ack   connectors.Ack
	err   error
}

type emptyFile struct {
	mates string
	size  int64
	since time.Time
	done  bool
}

// NewRoster returns nil unless the options ask for samples without reads.
func (s *Samples) NewRoster(following bool) *Roster {
	if s.options.ListEmpty {
		s.roster = &Roster{
			samples: s, following: following, runs: map[string]bool{}, flowCells: map[string]string{}, listed: map[string]bool{},
			runIn: map[string]string{}, filled: map[[2]string]bool{}, empty: map[string]*emptyFile{},
		}
	}
	return s.roster
}

// Read returns the next of the roster's chunks or of a source's, whose Read may return no chunk and no error to let the roster's pass.
// A run's samples come before its first reads. Calls must not overlap.
func (r *Roster) Read(ctx context.Context, source func(context.Context) (*window.Chunk, connectors.Ack, error)) (*window.Chunk, connectors.Ack, error) {
	if r == nil {
		return source(ctx)
	}
	for {
		if empty := r.next(); empty != nil {
			return empty, nil, nil
		}
		if held := r.held; held.chunk != nil || held.err != nil {
			r.held = result{}
			return held.chunk, held.ack, held.err
		}
		r.held.chunk, r.held.ack, r.held.err = source(ctx)
		switch {
		case r.held.chunk != nil:
			r.saw(r.held.chunk)
		case errors.Is(r.held.err, io.EOF):
			r.end()
		}
	}
}

func (r *Roster) next() (chunk *window.Chunk) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.ready) > 0 {
		chunk, r.ready = r.ready[0], r.ready[1:]
	}
	return chunk
}

func (r *Roster) saw(chunk *window.Chunk) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, label := range chunk.Labels {
		remember(r.listed, label.Sample, true)
	}
	for _, segment := range [...]*window.Segment{&chunk.Segments[0], &chunk.Segments[len(chunk.Segments)-1]} {
		run := chunk.RunOf(segment)
		isNew := !r.runs[run]
		if isNew {
			remember(r.runs, run, true)
			r.listSheetIn(run)
		}
		if isNew || chunk.Source != r.lastSource {
			r.lastSource = chunk.Source
			remember(r.runIn, placeOf(chunk.Source), run)
			remember(r.filled, [2]string{folderOf(chunk.Source), cmp.Or(chunk.Origin.Sample, chunk.Sample)}, true)
		}
	}
}

func remember[K comparable, V any](known map[K]V, key K, value V) {
	if len(known) >= 10*maxRemembered {
		clear(known)
	}
	known[key] = value
}

// placeOf returns a file's run folder, or else its own folder.
func placeOf(path string) string {
	if set, _, inRun := ReadSetOf(path); inRun {
		return set.Run
	}
	return folderOf(path)
}

func (r *Roster) noteFlowCell(run, flowCell string) {
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	remember(r.flowCells, run, flowCell)
}

// sheet returns none if every read has the same sample anyway.
func (r *Roster) sheet() *samplesheet.Sheet {
	if r.samples.options.Window.Sample != "" {
		return nil
	}
	return r.samples.sheet
}

// listSheetIn gives a run the sheet's samples. A sheet of files may cover many runs, so its samples wait for the end if there is one.
func (r *Roster) listSheetIn(run string) {
	if !r.following && !r.sheet().HasBarcodes() {
		return
	}
	flowCell := r.flowCells[run]
	isHere := func(its string) bool { return strings.EqualFold(its, flowCell) }
	for _, sample := range r.sheet().Samples() {
		if flowCell == "" || len(sample.FlowCells) == 0 || slices.ContainsFunc(sample.FlowCells, isHere) {
			r.list(r.samples.options.SampleSheet, window.Origin{Run: run}, sample.Name)
		}
	}
}

func (r *Roster) list(source string, origin window.Origin, sample string) {
	remember(r.listed, sample, true)
	origin.FixedRun = r.samples.options.Window.Origin.Run != ""
	r.ready = append(r.ready, &window.Chunk{Source: source, Sample: sample, Origin: origin, Text: stream.Text{Alphabet: stream.DNA}})
}

// NoteEmpty says that a file has no reads at a size. Mates is as for [Samples.Chunks].
func (r *Roster) NoteEmpty(path, mates string, size int64) {
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if known := r.empty[path]; known == nil || known.size != size {
		remember(r.empty, path, &emptyFile{mates: mates, size: size, since: time.Now()})
	}
}

// NoteFilled stands in for the chunks of a file that is not read again.
func (r *Roster) NoteFilled(path, run string) {
	if r == nil {
		return
	}
	o := r.samples.windowOf(path, "")
	r.mu.Lock()
	defer r.mu.Unlock()
	remember(r.runIn, placeOf(path), run)
	remember(r.filled, [2]string{folderOf(path), cmp.Or(o.Origin.Sample, o.Sample)}, true)
}

// Settle lists the samples of followed files that have stayed empty for a while. One in a run folder waits for the run's id.
func (r *Roster) Settle(patience time.Duration) {
	r.listEmpty(func(path string, f *emptyFile) bool {
		_, runKnown := r.runIn[placeOf(path)]
		return time.Since(f.since) >= patience && (runKnown || runOf(path) == "")
	})
}

// end lists the samples that are still without reads when the input ends.
func (r *Roster) end() {
	r.listEmpty(func(string, *emptyFile) bool { return true })
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, sample := range r.sheet().Samples() {
		run := r.samples.options.Window.Origin.Run
		if len(sample.FlowCells) == 0 {
			run = cmp.Or(run, r.onlyRun())
		}
		if !r.listed[sample.Name] {
			r.list(r.samples.options.SampleSheet, window.Origin{Run: run}, sample.Name)
		}
	}
}

func (r *Roster) onlyRun() string {
	if len(r.runs) != 1 {
		return ""
	}
	return slices.Collect(maps.Keys(r.runs))[0]
}

func (r *Roster) listEmpty(isDue func(path string, f *emptyFile) bool) {
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	var due []string
	for path, f := range r.empty {
		if !f.done && isDue(path, f) {
			due = append(due, path)
		}
	}
	slices.Sort(due)
	for _, path := range due {
		f := r.empty[path]
		f.done = true
		if r.following {
			if info, err := os.Stat(path); err != nil || info.Size() != f.size {
				delete(r.empty, path)
				continue
			}
		}
		r.listFile(path, f.mates)
	}
}

// listFile passes over an empty batch among full ones, whose reads may name their sample otherwise than its path does.
func (r *Roster) listFile(path, mates string) {
	o := r.samples.windowOf(path, mates)
	sample := o.Sample
	if !o.FixedSample {
		sample = cmp.Or(o.Origin.Sample, o.Sample)
	}
	if r.filled[[2]string{folderOf(path), sample}] || o.FixedSample && len(r.runs) > 0 {
		return
	}
	if o.Namer != nil && !o.FixedSample {
		sample = o.Namer.Sample(&stream.Piece{}, sample)
	}
	if r.listed[sample] && runOf(path) == "" {
		return
	}
	run, known := r.runIn[placeOf(path)]
	if !known {
		run = cmp.Or(o.Origin.Run, r.onlyRun())
	}
	r.list(path, window.Origin{Run: run, Path: cmp.Or(o.Origin.Path, path)}, sample)
}
