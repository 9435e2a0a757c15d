package publish

import (
	"context"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus/runs"
	"github.com/motifwatch/motifwatch/internal/input/watch"
	"github.com/motifwatch/motifwatch/window"
)

// runsOf returns the runs that a chunk has reads of, and remembers them as its file's.
func (p *publisher) runsOf(chunk *window.Chunk) (names []string) {
	for i := range chunk.Segments {
		if run := chunk.RunOf(&chunk.Segments[i]); len(names) == 0 || run != names[len(names)-1] {
			names = append(names, run)
		}
	}
	names = distinct(names)
	p.meet(names)
	p.runsIn[chunk.Source] = distinct(append(p.runsIn[chunk.Source], names...))
	return names
}

// meet remembers that some runs have reads.
func (p *publisher) meet(names []string) {
	for _, run := range names {
		if _, known := p.going[run]; !known {
			p.going[run] = time.Time{}
		}
	}
}

func distinct(names []string) []string {
	slices.Sort(names)
	return slices.Compact(names)
}

// noteGoing goes the way of the chunks, so that it keeps its place among them and the ends.
func (p *publisher) noteGoing(names ...string) {
	for _, run := range names {
		if time.Since(p.going[run]) >= runs.Heartbeat {
			p.going[run] = time.Now()
			p.sender.add(func() error { return runs.NoteGoing(p.sending, p.conn, run) })
		}
	}
}

// end notes that the runs in some files are sent, as soon as they are.
func (p *publisher) end(ctx context.Context, ending *watch.Ending) error {
	names := ending.Runs
	for _, source := range ending.Sources {
		names = append(names, p.runsIn[source]...)
	}
	names = distinct(names)
	if !p.cutter.following {
		// A watch has sent the sheet's samples with their run's first new reads.
		if err := p.announceExpected(ctx, func(string) bool { return true }); err != nil {
			return err
		}
	}
	for _, run := range names {
		p.going[run] = time.Time{}
		p.cutter.ledger.forget(run)
		p.sender.add(func() error { return runs.NoteSent(p.sending, p.conn, run, ending.Faults) })
	}
	return nil
}

// endReopened is called when the source is at its end.
func (p *publisher) endReopened() {
	for run, noted := range p.going {
		if !noted.IsZero() {
			p.sender.add(func() error { return runs.NoteSentAgain(p.sending, p.conn, run) })
		}
	}
}
