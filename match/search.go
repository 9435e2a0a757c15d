package match

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/window"
)

const (
	// maxHits bounds the hits that a search holds. A stretch with more is searched again in parts.
	maxHits = 1 << 16
	// maxStretch is the most positions searched between two looks at the context, and
	// maxEffort the most positions times patterns.
	maxStretch = 1 << 20
	maxEffort  = 1 << 30
	// batchHits and batchLetters bound one call of emit.
	batchHits    = 1 << 10
	batchLetters = 1 << 18
)

// A workspace is the memory that one search reuses from the last.
type workspace struct {
	job  engine.Job
	hits []Hit
	// letters holds one hit's matched letters and qualities while they are copied.
	letters []byte
}

// Search passes the hits of a chunk to emit, in batches of bounded size that emit must not
// keep, though it may keep copies of the hits. They come in order of end, then start, then
// motif, with the plus strand first. It stops at an error of emit or of the context, and fails
// before any hit with [ErrAlphabet] or [ErrOverlap], or if the chunk's parts do not fit together.
func (m *Matcher) Search(ctx context.Context, chunk *window.Chunk, emit func(hits []Hit) error) error {
	if err := checkChunk(chunk, m.context()); err != nil {
		return fmt.Errorf("%s: %w", chunk.Source, err)
	}
	length := chunk.Text.Len()
	if length == 0 {
		return nil
	}
	ready, err := m.planFor(textKind{chunk.Text.Alphabet, probability.FormOf(&chunk.Text)})
	if err != nil {
		return fmt.Errorf("%s: %w", chunk.Source, err)
	}
	work := m.workspaces.Get().(*workspace)
	job := &work.job
	job.Query, job.Text, job.Segments, job.PositionsRead = ready.request.Query, &chunk.Text, chunk.Segments, 0
	defer func() {
		m.positionsRead.Add(job.PositionsRead)
		job.Text, job.Segments = nil, nil
		m.workspaces.Put(work)
	}()

	longest := min(maxStretch, maxEffort/len(job.Patterns))
	stretch := longest
	for from := 0; from < length; {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !findHits(job, ready.filter, from, min(from+stretch, length)) {
			stretch = max((job.To-from)/8, 1)
			continue
		}
		found := len(job.Hits)
		job.Hits = slices.DeleteFunc(job.Hits, func(hit engine.Hit) bool {
			return !m.context().Owns(&job.Segments[job.SegmentAt(hit.Begin)], hit.End)
		})
		if err := m.report(work, chunk, emit); err != nil {
			return err
		}
		if from = job.To; found < maxHits/4 {
			stretch = min(2*stretch, longest)
		}
	}
	return nil
}

// findHits leaves the sorted hits that end in a stretch in job.Hits, or reports that they are too many.
func findHits(job *engine.Job, filter engine.Filter, from, to int) bool {
	job.From, job.To, job.Hits, job.Room = from, to, job.Hits[:0], maxHits
	if to-from == 1 {
		job.Room = math.MaxInt // one position cannot be split, and the panel bounds its hits
	}
	if filter.Search(job); job.Full() {
		return false
	}
	slices.SortFunc(job.Hits, func(a, b engine.Hit) int {
		if a.End != b.End {
			return a.End - b.End
		}
		return cmp.Or(a.Begin-b.Begin, a.Pattern-b.Pattern)
	})
	job.Hits = slices.Compact(job.Hits)
	return true
}
