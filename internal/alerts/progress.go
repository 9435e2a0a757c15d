package alerts

import (
	"slices"

	"github.com/motifwatch/motifwatch/connectors/nats"
)

// A rule's progress names so many pairs of each sort.
const (
	shownFiring  = 2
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
	// Leaders are the latest pairs to fire, then those nearest to firing.
	Leaders []Leader `json:"leaders"`
	// Forgotten counts the reads that there was no room for.
	Forgotten int `json:"forgotten"`
	// Webhook is about this worker alone.
	Webhook Deliveries `json:"webhook"`
}

// A Leader is one sample and motif's count.
type Leader struct {
	pair
	Reads  int  `json:"reads"`
	Firing bool `json:"firing"`
	rank   int64
}

func (e *evaluator) progress() *Progress {
	r := &e.rule
	p := &Progress{
		Name: r.Name, Kind: r.kind(), Condition: r.condition(), Threshold: float64(r.MinReads) + r.Stall.Seconds(),
		Firing: len(e.history.firing), Forgotten: e.forgotten,
	}
	if r.Stall > 0 {
		return p
	}
	var firing, nearest []Leader
	for about, at := range e.history.firing {
		firing = keepBest(firing, Leader{about, r.MinReads, true, at}, shownFiring)
	}
	for about, set := range e.counter.sets {
		reads := len(set.reads)
		if contends := len(nearest) < shownNearest || reads >= nearest[shownNearest-1].Reads; contends && !e.history.isFiring(about) {
			nearest = keepBest(nearest, Leader{about, reads, false, int64(reads)}, shownNearest)
		}
	}
	p.Leaders = append(firing, nearest...)
	return p
}

// keepBest adds to a list, highest rank first, that holds only so many.
func keepBest(best []Leader, next Leader, most int) []Leader {
	i := len(best)
	for i > 0 && (next.rank > best[i-1].rank || next.rank == best[i-1].rank && next.compare(best[i-1].pair) < 0) {
		i--
	}
	if i == most {
		return best
	}
	best = slices.Insert(best, i, next)
	return best[:min(len(best), most)]
}
