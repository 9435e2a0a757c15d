package alerts

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
)

// A backlog is what a rule learns, as it starts, of the stored parts that it has yet to count. It passes over those
// that a later search has replaced, or it would fire on hits that no longer count before it came to that search.
type backlog struct {
	// began is where the rule took up counting.
	began bus.Position
	// replaced has the sequence numbers of the replaced receipts, and end is that of the last receipt of a repeated search.
	replaced map[uint64]bool
	end      uint64
}

func (b *backlog) passesOver(part *bus.Part) bool {
	return b.replaced[part.At.Sequence] && !b.began.Covers(part.At)
}

// noteFormerSearches is for a rule that has never run. The search that replaces a former one may be still to come.
func (e *evaluator) noteFormerSearches(ctx context.Context, conn *bus.Conn) error {
	return conn.Retry(ctx, "look for earlier panels", func(ctx context.Context) error {
		ids, err := conn.SearchIDs(ctx, bus.Workers)
		e.former = ids[min(1, len(ids)):]
		return err
	})
}

func (e *evaluator) passesOver(part *bus.Part) bool {
	isFormer := slices.Contains(e.former, cmp.Or(part.Search, part.Panel)) && !e.panel.Is(part.Panel)
	return isFormer || e.backlog.passesOver(part)
}

// current returns a part without what the rule passes over, there or among the parts that it replaces.
func (e *evaluator) current(part *bus.Part) *bus.Part {
	if len(e.backlog.replaced) == 0 && len(e.former) == 0 {
		return part
	}
	own := *part
	own.Replaced = slices.DeleteFunc(slices.Clone(part.Replaced), e.passesOver)
	if e.passesOver(part) {
		own.Samples, own.Hits, own.Molecules = nil, nil, nil
	}
	return &own
}

// longestRepeat is how long the rest of a chunk's repeated search is waited for. A worker that dies is made up for within seconds.
const longestRepeat = 5 * time.Minute

// isMidway reports whether the counts lack reads for now, because the search that replaces them is still to come.
// No alert may resolve then, as it would fire again, and no checkpoint may be taken, as it could not say so.
func (e *evaluator) isMidway(at bus.Position) bool {
	maps.DeleteFunc(e.repeating, func(_ string, began time.Time) bool { return at.Time.Sub(began) > longestRepeat })
	return at.Sequence < e.backlog.end || len(e.repeating) > 0
}

// isOldNews reports whether a part searches a chunk again whose reads the rule has judged and cannot count afresh: it may
// have forgotten their run, or it counted them before hits had runs. Only the part's new hits may then raise an alert.
func (e *evaluator) isOldNews(part *bus.Part) bool {
	if part.Searched.IsZero() {
		return false
	}
	passedOver := part.At.Sequence <= e.backlog.end && part.Searched.After(e.backlog.began.Time)
	forgotten := part.At.Time.Sub(part.Searched) > keepRun
	return !passedOver && (forgotten || !part.Searched.After(e.upgraded))
}

// withdraw takes the reads of replaced parts out of the counter. An alert that is firing keeps
// its reads until they leave the window, or it would resolve and fire again during the new search.
func (e *evaluator) withdraw(replaced []*bus.Part) {
	for _, part := range replaced {
		for i := range part.Hits {
			hit := &part.Hits[i]
			about, watched := e.topicOf(&hit.Hit)
			if watched && e.stateOf(about) == statePending {
				e.counter.remove(about, hit.Read, hit.Sequence)
			}
		}
	}
}
