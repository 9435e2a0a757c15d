package alerts

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// A rule's progress names so many topics of each sort.
const (
	shownFiring  = 20
	shownNearest = 3
)

// Progress says how near a rule is to its threshold.
type Progress struct {
	Name      string         `json:"name"`
	Kind      nats.AlertKind `json:"kind"`
	Condition string         `json:"condition"`
	// Threshold is in reads, or for a stall rule in seconds, as Quiet is.
	Threshold float64 `json:"threshold"`
	Quiet     float64 `json:"quiet"`
	// Firing counts the alerts that have not resolved.
	Firing int `json:"firing"`
	// Leaders are the latest topics to fire, then those nearest to firing. See [Progress.In].
	Leaders []Leader `json:"leaders"`
	// Forgotten counts the reads that there was no room for.
	Forgotten int `json:"forgotten"`
	// Webhook is about this worker alone.
	Webhook Deliveries `json:"webhook"`

	read       bus.Position
	acrossRuns bool
	runs       map[string]*standing
}

// A standing is a rule's progress in one run.
type standing struct {
	fired           int
	firing, nearest []Leader
}

// In narrows the progress to one run, and gives it its leaders.
func (p Progress) In(run string) Progress {
	if p.Kind == nats.KindStall {
		return p
	}
	if p.acrossRuns {
		run = ""
	}
	s := cmp.Or(p.runs[clip(run)], &standing{})
	p.Firing, p.Leaders = s.fired, slices.Concat(s.firing, s.nearest)
	return p
}

// A Leader is one sample and motif's count.
type Leader struct {
	topic
	Reads  int  `json:"reads"`
	Firing bool `json:"firing"`
	// Lacking says what keeps a topic with enough reads from firing.
	Lacking string `json:"lacking,omitempty"`
	rank    int64
}

func (e *evaluator) progress() *Progress {
	r := &e.rule
	p := &Progress{
		Name: r.Name, Kind: r.kind(), Condition: r.summary(), Threshold: float64(r.MinReads) + r.Stall.Seconds(),
		Firing: len(e.history.firing), Forgotten: e.forgotten, read: e.read, acrossRuns: r.AcrossRuns, runs: map[string]*standing{},
	}
	if r.Stall > 0 {
		return p
	}
	in := func(run string) *standing {
		if p.runs[run] == nil {
			p.runs[run] = &standing{}
		}
		return p.runs[run]
	}
	for about, at := range e.history.firing {
		s := in(about.Run)
		s.fired, s.firing = s.fired+1, keepBest(s.firing, Leader{topic: about, Reads: r.MinReads, Firing: true, rank: at}, shownFiring)
	}
	for about, set := range e.counter.sets {
		s, reads := in(about.Run), len(set.reads)
		contends := len(s.nearest) < shownNearest || reads >= s.nearest[shownNearest-1].Reads
		if contends && e.stateOf(about) == statePending {
			s.nearest = keepBest(s.nearest, Leader{topic: about, Reads: reads, rank: int64(reads)}, shownNearest)
		}
	}
	for _, s := range p.runs {
		for i := range s.nearest {
			s.nearest[i].Lacking = e.lacking(s.nearest[i].topic)
		}
	}
	return p
}

func (e *evaluator) lacking(about topic) string {
	// No read leaves the window at the earliest of times, so looking changes nothing.
	has, condition := e.assess(about, time.Unix(0, 0))
	switch {
	case has.row.Status == tally.Partial:
		return "only " + report.Percent(has.row.Breadth) + " covered"
	case condition == tooFewMotifs:
		return fmt.Sprintf("%d / %d motifs", has.motifs, e.rule.MinMotifs)
	case has.reads >= e.rule.MinReads && has.siteReads > 0 && condition != met && condition != tooFewReads:
		return "only " + report.Percent(has.fraction())
	}
	return ""
}

// keepBest adds to a list, highest rank first, that holds only so many.
func keepBest(best []Leader, next Leader, most int) []Leader {
	i := len(best)
	for i > 0 && (next.rank > best[i-1].rank || next.rank == best[i-1].rank && next.compare(best[i-1].topic) < 0) {
		i--
	}
	if i == most {
		return best
	}
	best = slices.Insert(best, i, next)
	return best[:min(len(best), most)]
}
