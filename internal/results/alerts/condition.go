package alerts

import (
	"time"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// A state is where a topic stands with its rule.
type state int

const (
	// statePending is that of a topic whose reads are being counted, and which has no alert or only a resolved one.
	statePending state = iota
	// stateFiring is that of a topic whose alert may yet resolve.
	stateFiring
	// stateSettled is that of a topic which has had its only alert, since its rule never resolves any.
	stateSettled
)

func (e *evaluator) stateOf(about topic) state {
	switch {
	case !e.history.isFiring(about):
		return statePending
	case e.rule.Within > 0 || e.rule.withdraws():
		return stateFiring
	}
	return stateSettled
}

// A condition is how a topic's counts compare with its rule. It names the first thing that they lack.
type condition int

const (
	met condition = iota
	tooFewReads
	tooFewMotifs
	// fractionInDoubt is a fraction below the rule's whose interval still reaches it. It neither
	// fires nor resolves an alert, or one near the threshold would do both by turns.
	fractionInDoubt
	fractionTooLow
	// patchy is enough reads on too little of a target.
	patchy
	// wavering falls short, but by too little or too briefly to withdraw an alert before its run ends.
	wavering
)

func (c condition) fires() bool      { return c == met }
func (c condition) fallsShort() bool { return c != met }
func (c condition) resolves() bool   { return c != met && c != fractionInDoubt && c != wavering }

// assess returns what counts for a topic at some time, and what that amounts to.
func (e *evaluator) assess(about topic, now time.Time) (evidence, condition) {
	switch e.rule.When {
	case config.WhenFound:
		return e.assessFinding(about)
	case config.WhenCovered:
		return e.assessCover(about)
	}
	r, held := &e.rule, e.counter.count(about, now)
	name, tallied := e.rows[about.Motif]
	switch {
	case !tallied && held < r.MinReads:
		return evidence{reads: held}, tooFewReads
	case !tallied:
		return evidence{reads: held}, met
	}
	row := e.tally.Find(about.sample(), r.rowKind(), name, tally.Thresholds{})
	has := evidence{reads: int(row.Reads), motifs: min(row.MotifsSeen, r.MinMotifs)}
	if r.MinFraction > 0 {
		has.site, has.siteReads = clip(row.Site), int(row.SiteReads)
	}
	// After a change of the panel the tally lacks the placed reads until they are searched again, though they are still in the window.
	if r.Within > 0 && e.tallied.Layout != nil && e.history.isFiring(about) && held >= r.MinReads && has.reads < r.MinReads {
		return has, wavering
	}
	// The counter knows each read and its time exactly, but only from hits.
	if r.Target == "" && e.tally.IsCalled(name) {
		held = has.reads
	}
	// Without a window, only the fraction can undo an alert.
	if r.withdraws() && e.history.isFiring(about) && row.MayReach(r.MinFraction) {
		return has, fractionInDoubt
	}
	switch {
	case min(held, has.reads) < r.MinReads:
		return has, tooFewReads
	case has.motifs < r.MinMotifs:
		return has, tooFewMotifs
	case !row.MayReach(r.MinFraction):
		return has, fractionTooLow
	case !row.Reaches(r.MinFraction):
		return has, fractionInDoubt
	}
	return has, met
}
