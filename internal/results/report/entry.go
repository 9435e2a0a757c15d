package report

import (
	"fmt"
	"math"

	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// An Entry is a finding, or what comes close to one, in words.
type Entry struct {
	Kind tally.Kind `json:"kind"`
	Name string     `json:"name"`
	// Status is found, partial or [TooFew].
	Status tally.Status `json:"status"`
	// Brief is its one figure, and Evidence has them all.
	Brief    string `json:"brief"`
	Evidence string `json:"evidence"`
	// Where is an allele's record, or the best of a target's several sequences.
	Where string `json:"where,omitempty"`
	// Why is the reason that a target is only partial.
	Why string `json:"why,omitempty"`
	// Suspicion names the negative controls of the run in which it is found too.
	Suspicion string `json:"suspicion,omitempty"`

	placed bool
}

// HasReadsToAlign reports whether the entry's hits spell it. Those of a target only give their places.
func (e *Entry) HasReadsToAlign() bool { return e.Kind == tally.ByMotif && !e.placed }

func entryOf(f *tally.Finding) Entry {
	reads := counted(f.Reads, "read")
	e := Entry{Kind: f.Kind, Name: f.Name, Status: f.Status, Brief: reads, Evidence: reads, placed: f.Placed}
	fraction, low, high, hasSite := f.Fraction()
	switch {
	case hasSite:
		e.Evidence = fmt.Sprintf("%d of %s, %s (%s to %s)", f.Reads, counted(f.SiteReads, "read"), Percent(fraction), Percent(low), Percent(high))
		e.Brief = Percent(fraction)
		if f.Status == TooFew {
			e.Brief = fmt.Sprintf("%d of %d", f.Reads, f.SiteReads)
		}
	case f.BestSequence != "":
		e.Evidence += fmt.Sprintf(", covering %s, depth %s, identity %s", Percent(f.Breadth), depth(f.Depth), identity(f.Identity))
	case f.Motifs > 1:
		e.Evidence += fmt.Sprintf(", with %d of its %d motifs", f.MotifsSeen, f.Motifs)
	}
	if v := variantOf(&f.Row); v != nil {
		e.Where = v.String()
	}
	if f.BestSequence != "" && f.Motifs > 1 {
		e.Where = fmt.Sprintf("best of %d sequences: %s", f.Motifs, f.BestSequence)
	}
	if f.Status == tally.Partial {
		e.Why = whyPartial(&f.Row)
	}
	return e
}

func whyPartial(row *tally.Row) string {
	const piece = " They may come from a fragment or a look-alike."
	expected := -math.Expm1(-row.Depth)
	switch {
	case row.Relative:
		return "Most reads that resemble it differ too much to be it, so they may come from a relative."
	case row.Breadth < expected/2 && expected > 0.95:
		return "If all of it were there, these reads would cover nearly all of it." + piece
	case row.Breadth < expected/2:
		return fmt.Sprintf("If all of it were there, these reads would cover about %.0f%% of it.", math.Ceil(100*expected)) + piece
	}
	return "Most of its reads lie on one small sequence, which another organism may have too."
}
