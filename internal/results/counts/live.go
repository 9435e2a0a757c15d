// Package counts keeps a tally of what all workers store, with its course over time, for the live page. It also stores panels.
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
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// These bound a live table. Older runs make way for the latest, and what that has no room for counts in its totals only.
const (
	maxRuns    = 100
	maxSamples = 1000
	maxCells   = 1 << 21
	maxName    = 1024
	maxPileups = 512 << 20
)

// Counts are the amounts of a run or a stretch of time.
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
	// End is set from the receipt that ends the run, until late reads come.
	End *bus.RunEnd `json:"end,omitempty"`
}

// state is all that the parts add up to.
type state struct {
	table *tally.Tally
	read  bus.Position
	// totals takes in the runs that have been dropped, and never falls: it has each hit and read as it was first stored.
	totals Counts
	// histories are in the order in which their runs began.
	histories []*history
}

// A Live table follows the parts that all workers store. It is safe for concurrent use.
type Live struct {
	panel tally.Panel
	// digests are those of the panel, and then of what an earlier release made of the same settings.
	digests []uint64

	mu sync.Mutex
	state
	saved bus.Position
}

// NewLive returns an empty table.
func NewLive(panel tally.Panel) *Live {
	return &Live{panel: panel, digests: []uint64{digestOf(panel)}, state: state{table: tally.New(panel)}}
}

func digestOf(panel tally.Panel) uint64 {
	return tally.Key(fmt.Sprintf("{%s %v}", panel.Fingerprint, panel.Motifs))
}

// Run counts from the last checkpoint on, until ctx ends or the stream cannot be read.
func (l *Live) Run(ctx context.Context, conn *bus.Conn, log *slog.Logger) error {
	if l.panel.Formerly != "" {
		l.digests = append(l.digests, digestOf(LoadPanel(ctx, conn, l.panel.Formerly, log)))
	}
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
	counted := part.Counted()
	for _, replaced := range counted.Replaced {
		for run, sum := range sumsByRun(replaced) {
			if h := l.history(run); h != nil {
				h.Totals.add(Counts{-sum.Reads, -sum.Bases, -sum.Hits})
			}
		}
		replaced.Keep(l.table.Holds)
	}
	for run, sum := range sumsByRun(counted) {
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
		if !part.Again && sum.Bases > 0 {
			h.End = nil
		}
	}
	if part.End != nil && l.history(part.End.Run) != nil {
		l.history(part.End.Run).End = part.End
	}
	l.totals.Hits += int64(part.Stored())
	l.admit(counted)
	l.makeRoom()
}

func sumsByRun(part *tally.Part) map[string]Counts {
	sums := map[string]Counts{}
	count := func(run string, more Counts) {
		more.add(sums[run])
		sums[run] = more
	}
	for _, share := range part.Shares {
		count(share.Run, Counts{Reads: share.Reads, Bases: share.Bases})
	}
	for i := range part.Hits {
		count(part.Hits[i].Run, Counts{Hits: 1})
	}
	return sums
}

func (s *state) history(run string) *history {
	if i := slices.IndexFunc(s.histories, func(h *history) bool { return h.Name == run }); i >= 0 {
		return s.histories[i]
	}
	return nil
}

func (s *state) drop(gone *history) {
	s.table.DropRun(gone.Name)
	s.histories = slices.DeleteFunc(s.histories, func(h *history) bool { return h == gone })
}

// admit counts as much of a part as there is room for.
func (s *state) admit(part *tally.Part) {
	part.Keep(func(run, name string) bool {
		if s.table.Holds(run, name) {
			return true
		}
		hasRoom := len(run)+len(name) <= maxName && s.table.SamplesIn(run) < maxSamples
		if hasRoom {
			s.table.Open(run, name)
		} else {
			s.history(run).Incomplete = true
		}
		return hasRoom
	})
	s.table.MaxCells, s.table.Lost = 0, 0
	if len(s.histories) == 1 {
		s.table.MaxCells = maxCells
	}
	s.table.Add(part)
	if s.table.Lost > 0 {
		s.histories[0].Incomplete = true
	}
}

// makeRoom drops the runs whose reads have all been replaced, and those that have been idle for longest.
func (s *state) makeRoom() {
	for _, h := range slices.Clone(s.histories) {
		if s.table.SamplesIn(h.Name) == 0 && !h.Incomplete {
			s.drop(h)
		}
	}
	isFull := func() bool { return s.table.Cells() > maxCells || s.table.PileupBytes() > maxPileups }
	for len(s.histories) > maxRuns || len(s.histories) > 1 && isFull() {
		s.drop(slices.MinFunc(s.histories, func(a, b *history) int { return a.Last.Time.Compare(b.Last.Time) }))
	}
}
