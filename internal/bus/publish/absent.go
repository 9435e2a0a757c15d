package publish

import (
	"cmp"
	"context"
	"slices"

	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/window"
)

// expect takes a chunk without segments, which gives rows to a sample that may have no reads. In a watch, one from the
// sheet waits until its run has something new, so that this week's sheet adds no samples to last week's runs.
func (p *publisher) expect(ctx context.Context, empty *window.Chunk) error {
	if empty.Origin.Path != "" {
		return p.announce(ctx, *empty)
	}
	p.expected = append(p.expected, *empty)
	return nil
}

// announceExpected sends the waiting samples of the runs that fit.
func (p *publisher) announceExpected(ctx context.Context, fits func(run string) bool) (err error) {
	p.expected = slices.DeleteFunc(p.expected, func(empty window.Chunk) bool {
		if err != nil || !fits(p.cutter.runOf(&empty)) {
			return false
		}
		err = p.announce(ctx, empty)
		return true
	})
	return err
}

// announce sends a chunk without segments, unless its cut says that it has been sent.
func (p *publisher) announce(ctx context.Context, empty window.Chunk) error {
	empty.Origin.Run = p.cutter.runOf(&empty)
	next := cutChunk{chunk: &empty, key: naming.Digest(publishing, "sample", empty.Origin.Run, empty.Sample)}
	known, err := p.cutter.cuts.get(ctx, next.key)
	if err != nil {
		return err
	}
	if known != nil {
		if sent, err := p.hasSent(ctx, known.Sent, empty.Origin.Run); sent || err != nil {
			return err
		}
	}
	next.cut = &cut{Version: cutVersion, Steps: 1}
	if err := p.fit(&empty); err != nil {
		return err
	}
	// A run without reads has no files by which it could end.
	if _, hasReads := p.going[empty.Origin.Run]; hasReads {
		p.noteGoing(empty.Origin.Run)
	}
	p.send(&empty, next.header(), &next)
	return nil
}

// runOf returns the run of a chunk without segments, by the name that it had before its folder was renamed.
func (c *cutter) runOf(empty *window.Chunk) string {
	return cmp.Or(c.formerRuns[empty.Origin.Run], empty.Origin.Run)
}
