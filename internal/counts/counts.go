// Package counts adds up a whole run, across workers, from the markers in the hits stream.
// One marker stands for up to a thousand hits, so this costs the workers next to nothing.
package counts

import (
	"context"
	"log/slog"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/checkpoint"
	"github.com/motifwatch/motifwatch/match/motif"
)

// These bound the table. What lies beyond them counts in the totals only.
const (
	maxSamples = 1000
	maxMotifs  = motif.MaxCount
	maxCells   = 1 << 21
	maxName    = 1024
)

// Counts are the amounts of a run, a sample or a stretch of time.
type Counts struct {
	Reads int64 `json:"reads"`
	Bases int64 `json:"bases"`
	Hits  int64 `json:"hits"`
}

func (c *Counts) add(more Counts) {
	c.Reads += more.Reads
	c.Bases += more.Bases
	c.Hits += more.Hits
}

// An axis numbers the names of samples or of motifs.
type axis struct {
	names  []string
	counts []Counts
	index  map[string]int32
	limit  int
}

// find returns a name's number, giving it one if there is room.
func (a *axis) find(name string) (i int32, ok bool) {
	if i, ok = a.index[name]; ok || len(a.names) == a.limit || len(name) > maxName {
		return i, ok
	}
	i = int32(len(a.names))
	a.index[name], a.names, a.counts = i, append(a.names, name), append(a.counts, Counts{})
	return i, true
}

// containing returns the numbers of the names that have text in them, in either case.
func (a *axis) containing(text string) []int32 {
	text = strings.ToLower(text)
	var found []int32
	for i, name := range a.names {
		if text == "" || strings.Contains(strings.ToLower(name), text) {
			found = append(found, int32(i))
		}
	}
	return found
}

type cell struct{ sample, motif int32 }

// state is all that the markers add up to.
type state struct {
	read            bus.Position
	totals          Counts
	whole, recent   series
	samples, motifs axis
	cells           map[cell]int64
	peak            int64
	incomplete      bool
}

func newState(motifs []string) state {
	s := state{
		samples: axis{index: map[string]int32{}, limit: maxSamples},
		motifs:  axis{index: map[string]int32{}, limit: maxMotifs},
		cells:   map[cell]int64{},
	}
	for _, name := range motifs {
		s.motifs.find(name)
	}
	return s
}

// addSample counts a sample's share of a marker, and returns its sum.
func (s *state) addSample(share *bus.SampleCount) Counts {
	sum := Counts{Reads: share.Reads, Bases: share.Bases}
	for _, hits := range share.Hits {
		sum.Hits += int64(hits)
	}
	sample, ok := s.samples.find(share.Name)
	if !ok {
		s.incomplete = true
		return sum
	}
	s.samples.counts[sample].add(sum)
	for name, hits := range share.Hits {
		motif, ok := s.motifs.find(name)
		at := cell{sample, motif}
		if !ok || len(s.cells) == maxCells && s.cells[at] == 0 {
			s.incomplete = true
			continue
		}
		s.motifs.counts[motif].Hits += int64(hits)
		s.cells[at] += int64(hits)
		s.peak = max(s.peak, s.cells[at])
	}
	return sum
}

// A Table is safe for concurrent use.
type Table struct {
	panel []string

	mu sync.Mutex
	state
	saved bus.Position
}

// New returns an empty table. The motifs are listed even while they have no hits.
func New(motifs []string) *Table {
	return &Table{panel: motifs, state: newState(motifs)}
}

// Run counts from the last checkpoint on, until ctx ends or the stream cannot be read.
func (t *Table) Run(ctx context.Context, conn *bus.Conn, log *slog.Logger) error {
	slot := checkpoint.New(conn, "tally", log)
	slot.Load(ctx, t.restore)
	after := t.read
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { slot.Keep(ctx, t.snapshot); return nil })
	group.Go(func() error { return follow.PollMarkers(ctx, conn, after, t.add) })
	return group.Wait()
}

func (t *Table) add(marker *bus.Marker, at bus.Position) {
	t.mu.Lock()
	defer t.mu.Unlock()
	var sum Counts
	for i := range marker.Samples {
		sum.add(t.addSample(&marker.Samples[i]))
	}
	t.totals.add(sum)
	t.whole.addWidening(at.Time.Unix(), sum)
	t.recent.addSliding(at.Time.Unix(), sum)
	t.read = at
}
