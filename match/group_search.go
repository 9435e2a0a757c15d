package match

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/gapped"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/window"
)

const (
	// maxHits bounds the hits that a search holds. A stretch with more is searched again in parts.
	maxHits = 1 << 16
	// maxStretch is the most positions searched between two looks at the context, and
	// maxEffort the most positions times patterns.
	maxStretch = 1 << 20
	maxEffort  = 1 << 32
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
	rivals  []rival
	aligner gapped.Aligner
	flanked flankedHits
	// excerpt is what is searched in place of the chunk, if only the ends are.
	excerpt excerpt
}

// search passes the hits of a chunk that has been checked to emit, in order.
func (g *group) search(ctx context.Context, chunk *window.Chunk, emit func(hits []Hit) error) error {
	ready, err := g.planFor(textKind{chunk.Text.Alphabet, probability.FormOf(&chunk.Text)})
	if err != nil {
		return fmt.Errorf("%s: %w", chunk.Source, err)
	}
	work := g.workspaces.Get().(*workspace)
	work.flanked.take(ready, chunk)
	if g.options.Ends.total() > 0 {
		work.excerpt.take(chunk, g.options.Ends, g.flanks.margin())
		chunk = &work.excerpt.Chunk
	}
	job, length := &work.job, chunk.Text.Len()
	job.Query, job.Text, job.Segments, job.PositionsRead = ready.request.Query, &chunk.Text, chunk.Segments, 0
	defer func() {
		g.positionsRead.Add(job.PositionsRead)
		job.Text, job.Segments, work.excerpt.Headers = nil, nil, nil
		work.flanked.whole = engine.Job{}
		g.workspaces.Put(work)
	}()

	longest := max(min(maxStretch, maxEffort/len(job.Patterns)), 8*g.rivalRange())
	stretch := longest
	for from := 0; from < length; {
		if err := ctx.Err(); err != nil {
			return err
		}
		to, margin := min(from+stretch, length), g.rivalRange()
		job.From, job.To, job.Room = max(from-margin, 0), min(to+margin, length), maxHits
		if to-from <= max(margin, 1) {
			job.Room = math.MaxInt // A shorter stretch would save little, and the panel bounds its hits.
		}
		if !findHits(job, ready.filter) {
			stretch = max((to-from)/8, margin, 1)
			continue
		}
		if g.flanks != nil {
			g.weighFlanks(work)
		}
		if err := g.report(work, chunk, from, to, emit); err != nil {
			return err
		}
		from = to
		if len(job.Hits) < maxHits/4 {
			stretch = min(2*stretch, longest)
		}
	}
	return nil
}

// findHits leaves the sorted hits that end in its stretch in job.Hits, or reports that they are too many.
func findHits(job *engine.Job, filter engine.Filter) bool {
	job.Hits = job.Hits[:0]
	filter.Search(job)
	if job.Full() {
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
