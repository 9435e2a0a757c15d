package counts

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/checkpoint"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
)

// These bound a live table. Older runs make way for the latest, and what that has no room for counts in its totals only.
const (
	maxRuns    = 100
	maxSamples = 1000
	maxCells   = 1 << 21
	maxName    = 1024
)

// A history is what a live table knows of a run besides its counts of reads.
type history struct {
	Name string `json:"run"`
	// Last is the run's latest receipt.
	Last   bus.Position `json:"last"`
	Totals Counts       `json:"totals"`
	Whole  series       `json:"whole"`
	Recent series       `json:"recent"`
	// Incomplete says that there was no room for some samples or cells.
	Incomplete bool `json:"incomplete,omitempty"`
	// FromHits says that some of the reads are numbers of hits, from a checkpoint of version 1.
	FromHits bool `json:"from_hits,omitempty"`
}

// state is all that the parts add up to.
type state struct {
	table *Table
	read  bus.Position
	// totals takes in the runs that have been dropped, and never falls: it has each hit and read as it was first stored.
	totals Counts
	// histories are in the order in which their runs began.
	histories []*history
}

// A Live table follows the parts that all workers store. It is safe for concurrent use.
type Live struct {
	panel  Panel
	digest uint64

	mu sync.Mutex
	state
	saved bus.Position
}

// NewLive returns an empty table.
func NewLive(panel Panel) *Live {
	return &Live{panel: panel, digest: Key(fmt.Sprint(panel)), state: state{table: NewTable(panel)}}
}

// Run counts from the last checkpoint on, until ctx ends or the stream cannot be read.
func (l *Live) Run(ctx context.Context, conn *bus.Conn, log *slog.Logger) error {
	slot := checkpoint.New(conn, "tally", log)
	slot.Load(ctx, l.restore)
	after := l.read
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { slot.Keep(ctx, l.snapshot); return nil })
	group.Go(func() error {
		return follow.Parts(ctx, conn, after, func(part *bus.Part) error { l.add(part); return nil })
	})
	return group.Wait()
}

func (l *Live) add(part *bus.Part) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.read.Covers(part.At) {
		return
	}
	l.read = part.At
	for _, replaced := range part.Replaced {
		for run, sum := range sumsByRun(replaced) {
			if h := l.history(run); h != nil {
				h.Totals.add(Counts{-sum.Reads, -sum.Bases, -sum.Hits})
			}
		}
		l.keepKnown(replaced)
	}
	for run, sum := range sumsByRun(part) {
		h := l.history(run)
		if h == nil {
			h = &history{Name: run}
			l.histories = append(l.histories, h)
		}
		h.Last = part.At
		h.Totals.add(sum)
		h.Whole.addWidening(h.Last.Time.Unix(), sum)
		h.Recent.addSliding(h.Last.Time.Unix(), sum)
		if !part.Again {
			l.totals.add(Counts{Reads: sum.Reads, Bases: sum.Bases})
		}
	}
	l.totals.Hits += int64(part.Stored())
	l.table.Add(l.admitted(part))
	l.makeRoom()
}

func sumsByRun(part *bus.Part) map[string]Counts {
	sums := map[string]Counts{}
	count := func(run string, more Counts) {
		more.add(sums[run])
		sums[run] = more
	}
	for _, share := range part.Samples {
		count(share.Run, Counts{Reads: share.Reads, Bases: share.Bases})
	}
	for i := range part.Hits {
		count(part.Hits[i].Run, Counts{Hits: 1})
	}
	return sums
}

// keepKnown leaves in a replaced part only the samples that the table still holds.
func (s *state) keepKnown(part *bus.Part) {
	part.Keep(func(run, name string) bool { return s.table.runs[run] != nil && s.table.runs[run].samples[name] != nil })
}

func (s *state) history(run string) *history {
	if i := slices.IndexFunc(s.histories, func(h *history) bool { return h.Name == run }); i >= 0 {
		return s.histories[i]
	}
	return nil
}

func (s *state) drop(gone *history) {
	s.table.dropRun(gone.Name)
	s.histories = slices.DeleteFunc(s.histories, func(h *history) bool { return h == gone })
}

// admitted takes out of a part what there is no room for.
func (s *state) admitted(part *bus.Part) *bus.Part {
	hasRoom := func(run, name string) bool {
		r := s.table.runs[run]
		if r != nil && r.samples[name] != nil {
			return true
		}
		if len(run)+len(name) > maxName || r != nil && len(r.samples) >= maxSamples {
			s.history(run).Incomplete = true
			return false
		}
		s.table.sample(run, name)
		return true
	}
	part.Keep(hasRoom)
	if s.table.cells >= maxCells && len(s.histories) == 1 {
		s.histories[0].Incomplete = true
		part.Hits = slices.DeleteFunc(part.Hits, func(hit bus.Brief) bool {
			return s.table.sample(hit.Run, hit.Sample).cells[s.table.numbers[ByMotif][hit.Motif]] == nil
		})
	}
	return part
}

// makeRoom drops the runs whose reads have all been replaced, and those that have been idle for longest.
func (s *state) makeRoom() {
	for _, h := range slices.Clone(s.histories) {
		if r := s.table.runs[h.Name]; r != nil && len(r.samples) == 0 {
			s.drop(h)
		}
	}
	for len(s.histories) > maxRuns || s.table.cells > maxCells && len(s.histories) > 1 {
		s.drop(slices.MinFunc(s.histories, func(a, b *history) int { return a.Last.Time.Compare(b.Last.Time) }))
	}
}
