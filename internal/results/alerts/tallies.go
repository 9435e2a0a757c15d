package alerts

import (
	"cmp"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/results/counts"
)

// windowSteps is how many buckets a window has. All tallies share their bounds, so a fraction's two counts cover the same time.
const windowSteps = 64

// A tallyName is a topic, or with Site a site in a sample.
type tallyName struct {
	topic
	Site bool
}

// A bucket counts the reads up to a time, in Unix nanoseconds. Without a window, that is 0.
type bucket struct {
	End   int64 `json:"end,omitempty"`
	Reads int   `json:"reads"`
}

type tally struct {
	Buckets []bucket      `json:"buckets"`
	Latest  counts.Latest `json:"latest"`
}

// tallies count distinct reads without keeping them, as the table of counts does.
type tallies struct {
	within   int64
	byName   map[tallyName]*tally
	distinct counts.Distinct
	// read is the last part counted, which may be ahead of the last evaluated.
	read bus.Position
}

func newTallies(within time.Duration) *tallies {
	return &tallies{within: int64(within), byName: map[tallyName]*tally{}}
}

// add counts the i-th hit of a part, or takes it away again, and reports whether there was room.
func (t *tallies) add(name tallyName, part *bus.Part, i int, pass uint64, sign int64) bool {
	own := t.byName[name]
	if own == nil && sign < 0 {
		return true
	}
	if own == nil {
		if len(t.byName) >= maxTopics {
			return false
		}
		own = new(tally)
		t.byName[name] = own
	}
	key := counts.Key(name.Run, name.Sample, name.Motif) ^ pass
	if name.Site {
		key = ^key
	}
	if !t.distinct.First(part.Hits, i, key, &own.Latest) {
		return true
	}
	var end int64
	if step := max(t.within/windowSteps, 1); t.within > 0 {
		end = (part.At.Time.UnixNano()/step + 1) * step
	}
	if sign < 0 {
		if at := slices.IndexFunc(own.Buckets, func(b bucket) bool { return b.End == end && b.Reads > 0 }); at >= 0 {
			own.Buckets[at].Reads--
		}
		return true
	}
	if n := len(own.Buckets); n == 0 || own.Buckets[n-1].End < end {
		own.Buckets = append(own.Buckets, bucket{End: end})
	}
	own.Buckets[len(own.Buckets)-1].Reads++
	return true
}

// count forgets the buckets that have wholly left the window by now, and adds up the rest.
func (t *tallies) count(name tallyName, now time.Time) (reads int) {
	own := t.byName[name]
	if own == nil {
		return 0
	}
	for t.within > 0 && len(own.Buckets) > 0 && now.UnixNano()-own.Buckets[0].End >= t.within {
		own.Buckets = own.Buckets[1:]
	}
	for _, b := range own.Buckets {
		reads += b.Reads
	}
	if reads == 0 {
		delete(t.byName, name)
	}
	return reads
}

func (t *tallies) expireAll(now time.Time) {
	for name := range t.byName {
		t.count(name, now)
	}
}

// tally adds a part's reads to the rule's tallies, if it has any, in place of those of the parts that it replaces.
func (e *evaluator) tally(part *bus.Part) {
	if !e.rule.needsTallies() || e.tallies.read.Covers(part.At) {
		return
	}
	e.tallies.read = part.At
	for _, replaced := range part.Replaced {
		e.tallyHits(replaced, -1)
	}
	e.tallyHits(part, 1)
}

func (e *evaluator) tallyHits(part *bus.Part, sign int64) {
	pass := counts.Pass(part, sign)
	for i := range part.Hits {
		hit := &part.Hits[i]
		name, watched := e.names[hit.Motif]
		site, called := e.sites[clip(hit.Motif)]
		if !watched && !called || hit.At.Time.Before(e.since) || !e.rule.counts(hit) {
			continue
		}
		run, sample := e.rule.scope(hit.Run), clip(hit.Sample)
		// The site goes first, so that lack of room can never raise a fraction.
		room := !called || e.tallies.add(tallyName{topic{run, sample, site}, true}, part, i, pass, sign)
		if !room || watched && !e.tallies.add(tallyName{topic{run, sample, name}, false}, part, i, pass, sign) {
			e.lose(1)
		}
	}
}

// merge adds a stored tally to any of the same name, as when a rule begins to count across runs.
func (t *tallies) merge(name tallyName, stored *tally) {
	if own := t.byName[name]; own != nil {
		stored.Buckets = append(stored.Buckets, own.Buckets...)
		slices.SortFunc(stored.Buckets, func(a, b bucket) int { return cmp.Compare(a.End, b.End) })
	}
	t.byName[name] = stored
}
