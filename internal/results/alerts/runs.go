package alerts

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
)

// A rule forgets a run that has been idle for keepRun, or for keepCrowded when it is short of room.
// Beyond maxRuns, it forgets the one that has been idle for longest.
const (
	keepRun     = 30 * 24 * time.Hour
	keepCrowded = 24 * time.Hour
	maxRuns     = 1000
)

// noteRuns marks a part's runs as active, and forgets old ones. It goes by the parts' times, so all workers forget alike.
func (e *evaluator) noteRuns(part *bus.Part) {
	now, keep := part.At.Time.UnixNano(), keepRun
	for _, share := range part.Samples {
		if run := e.rule.scope(share.Run); run != "" {
			e.runs[run] = now
		}
	}
	if !part.Listed {
		e.upgraded = part.At.Time
	}
	if e.isCrowded() {
		keep = keepCrowded
	}
	for run, last := range e.runs {
		if now-last > int64(keep) {
			e.forgetRun(run)
		}
	}
	for len(e.runs) > maxRuns {
		run := slices.MinFunc(slices.Collect(maps.Keys(e.runs)), func(a, b string) int {
			return cmp.Or(cmp.Compare(e.runs[a], e.runs[b]), cmp.Compare(a, b))
		})
		held, recent := e.counter.held, now-e.runs[run] < int64(keepCrowded)
		e.forgetRun(run)
		if recent {
			e.lose(held - e.counter.held)
		}
	}
}

func (e *evaluator) isCrowded() bool {
	topics := max(len(e.history.firing), e.tally.Cells())
	return e.counter.crowded() || topics > e.counter.topicLimit/4*3 || e.tally.PileupBytes() > crowdedPileups
}

func (e *evaluator) forgetRun(run string) {
	delete(e.runs, run)
	e.counter.forgetRun(run)
	e.tally.DropRun(run)
	maps.DeleteFunc(e.history.firing, func(about topic, _ int64) bool { return about.Run == run })
	maps.DeleteFunc(e.history.told, func(about topic, _ told) bool { return about.Run == run })
}
