package publish

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/motifwatch/motifwatch/internal/input/copies"
	"github.com/motifwatch/motifwatch/internal/input/recut"
)

// screenDue marks a new cut whose reads have unique names. One with no mark is older than the ledger, and may have been sent whole.
const screenDue = "due"

// screen takes out of a chunk the reads that another has brought. It does so alike each time that the chunk is cut.
func (c *cutter) screen(ctx context.Context, in *input, next *cutChunk) error {
	if c.ledger != nil && next.cut.Screened != c.ledger.epoch {
		if err := c.claim(ctx, next); err != nil {
			return err
		}
	}
	var leftOut []int
	for i := range next.chunk.Segments {
		segment := &next.chunk.Segments[i]
		in.inCopy = in.inCopy && copies.Continues(segment) || next.cut.Copies.has(segment.Record)
		if in.inCopy {
			leftOut = append(leftOut, i)
		}
	}
	if len(leftOut) > 0 {
		next.chunk, next.fitted = recut.Without(next.chunk, leftOut), false
	}
	return nil
}

// claim enters a chunk's reads in the ledger, and notes in its cut which are copies.
func (c *cutter) claim(ctx context.Context, next *cutChunk) error {
	groups := next.groups
	if !next.fitted {
		groups = c.lister.List(next.chunk)
	}
	if len(groups) == 0 {
		return nil
	}
	whole := next.cut.Screened == ""
	var runs []string
	for _, group := range groups {
		runs = append(runs, group.Run)
	}
	slices.Sort(runs)
	var all spans
	for _, run := range slices.Compact(runs) {
		r, err := c.ledger.open(ctx, run)
		if err != nil {
			return err
		}
		found, verdicts, err := c.ledger.settle(ctx, r, next, groups, whole)
		if err != nil {
			return err
		}
		all = append(all, found...)
		for sample, verdict := range verdicts {
			verdict.Counted = whole
			c.ledger.teller.Tell(next.chunk.Source, copies.Sample{Run: run, Name: sample}, verdict)
			if err := c.warnOfUnsent(ctx, r, next.chunk.Source, verdict.Originals); err != nil {
				return err
			}
		}
	}
	slices.SortFunc(all, func(a, b [2]int64) int { return cmp.Compare(a[0], b[0]) })
	next.cut.Screened, next.cut.Copies = c.ledger.epoch, all
	if !whole && len(all) == 0 && c.purpose == publishing {
		return nil // The cut is stored when its chunk has been sent.
	}
	return put(ctx, c.cuts, next.key, next.cut, nil)
}

// warnOfUnsent speaks up if reads are left out in favour of a file whose publisher stopped between claiming and sending them.
func (c *cutter) warnOfUnsent(ctx context.Context, r *runLedger, file string, originals []string) error {
	for _, original := range originals {
		key := r.lastCuts[original]
		delete(r.lastCuts, original)
		if key == "" || original == file || c.purpose != publishing {
			continue
		}
		last, err := c.cuts.get(ctx, key)
		if err != nil {
			return err
		}
		if last != nil && last.Sent == "" {
			c.ledger.teller.Warn(fmt.Sprintf("%s was not published to its end, and %s cannot stand in for the reads that were on their way: "+
				"unless it is being published now, publish it again", original, file))
		}
	}
	return nil
}
