package gapped

import (
	"sync"

	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
)

// ends is a run of places where alignments may end: after position first, and so on up to last.
type ends struct{ first, last int }

// A proposer tells [workspace.decide] where within some ends each of its patterns may end.
// It may leave out a pattern that ends nowhere, and stop when the job is full or its allowance is spent.
type proposer func(w *workspace, within ends)

// A search is the exact alignment behind a proposer.
type search struct {
	propose proposer
	// calls is nil where the exact alignment is to use no bounds.
	calls *costs.Calls
	// block is how many ends are proposed at once, which bounds what one pattern can find.
	reach, block int
	workspaces   sync.Pool
}

// A workspace is the memory of one search, reused by the next.
type workspace struct {
	job *engine.Job
	Aligner
	extender
	found     []engine.Hit
	runs      []ends
	positions []int
	proposals []proposal
}

func newSearch(query *engine.Query, members []int, calls *costs.Calls, block int, propose proposer) *search {
	s := &search{propose: propose, calls: calls, reach: Reach(query.Longest(members), query.Z)}
	s.block = max(block-3*s.reach, 8*s.reach)
	s.workspaces.New = func() any { return new(workspace) }
	return s
}

// Unfiltered returns a search for some of a query's patterns that aligns everywhere.
func Unfiltered(query *engine.Query, members []int) engine.Filter {
	return newSearch(query, members, nil, 1<<14, func(w *workspace, within ends) {
		for k := 0; k < len(members) && !w.job.Full(); k++ {
			w.decide(members[k], []ends{within})
		}
	})
}

// Search implements [engine.Filter]. It needs no verifier, since the dynamic program is exact.
func (s *search) Search(job *engine.Job) {
	w := s.workspaces.Get().(*workspace)
	w.job, w.calls, w.text, w.length = job, s.calls, job.Text, job.Text.Len()
	from, to := job.From, job.To
	// Blocks of equal size leave no short one, which would be mostly context.
	step := (to-from)/((to-from)/s.block+1) + 1
	for ; job.From < to && job.Spend(0); job.From = job.To {
		job.To = min(job.From+step, to)
		s.propose(w, ends{max(job.From-2*s.reach, 0), min(job.To+s.reach, w.length) - 1})
	}
	job.From, job.To, w.job, w.Aligner.job, w.text = from, to, nil, nil, nil
	s.workspaces.Put(w)
}

// decide adds a pattern's hits to the job, given all the runs in which it may end, in order.
func (w *workspace) decide(pattern int, possible []ends) {
	job, p := w.job, &w.job.Patterns[pattern]
	w.found = w.found[:0]
	reach := Reach(p.Len, p.Z)
	for k, run := range possible {
		alone := (k == 0 || run.first-possible[k-1].last > reach) && (k == len(possible)-1 || possible[k+1].first-run.last > reach)
		if alone && w.calls != nil && w.settleWithoutGaps(p, run, reach) {
			continue
		}
		for i := job.SegmentAt(run.first); i < len(job.Segments) && job.Segments[i].Begin <= run.last; i++ {
			segment := &job.Segments[i]
			// A long run goes in pieces, which bounds the table that the extender keeps.
			first, last := max(run.first, segment.Begin), min(run.last, segment.End-1)
			for whole := last-first < 256; first <= last; first += 256 {
				w.alignTo(p, segment.Begin, ends{first, min(first+255, last)}, alone && whole)
			}
		}
	}
	for _, hit := range winners(w.found, reach) {
		hit.Pattern = pattern
		if hit.End > job.From && hit.End <= job.To {
			job.Hits = append(job.Hits, hit)
		}
	}
}

// settleWithoutGaps finds the one hit of a run that no alignment of another overlaps, where that needs no alignment.
//
// Suppose that the best match without gaps is more probable than any one gap nearby. Then it is better than every
// other alignment of the run. If the run is too short for one of those to lie clear of it, it beats them all.
func (w *workspace) settleWithoutGaps(p *engine.Pattern, run ends, reach int) bool {
	job := w.job
	segment := &job.Segments[job.SegmentAt(run.first)]
	// An alignment is shortest when all its budget goes on deletions, which is as many as it can have insertions.
	if shortest := p.Len - (reach - p.Len); run.last >= segment.End || run.last-run.first >= shortest {
		return false
	}
	var best engine.Hit
	for end := max(run.first+1, segment.Begin+p.Len); end <= run.last+1; end++ {
		if value, hit := job.Verify(p, job.Text, end-p.Len); hit && value > best.Value {
			best = engine.Hit{Begin: end - p.Len, End: end, Value: value}
		}
	}
	if best.Value == 0 || job.LikeliestGap(job.Text, max(run.first+1-reach, segment.Begin), run.last+1) >= best.Value*(1-engine.Tolerance) {
		return false
	}
	w.found = append(w.found, best)
	return true
}

// alignTo finds the best alignment for each of some ends. Aligning backward first shows where they
// can begin, if anywhere, and leaves the exact program only the cells near their paths.
// Alone says that no alignment with another end overlaps one of these.
func (w *workspace) alignTo(p *engine.Pattern, earliest int, wanted ends, alone bool) {
	w.reset(w.job, p, engine.Threshold(p.Z))
	from := max(wanted.first+1-Reach(p.Len, p.Z), earliest)
	if w.calls != nil {
		w.rest, w.budget = &w.extender, costs.FineBudget(p.Z)
		least, _, farthest := w.extend(&extension{
			symbols: p.Symbols, direction: -1, from: wanted.last + 1, laterStarts: wanted.last - wanted.first, limit: from, budget: w.budget,
		})
		if least > w.budget {
			return
		}
		from = wanted.last + 1 - farthest
		if alone && w.settleByBest(p, from, wanted, least) {
			return
		}
	}
	w.found = w.appendBestByEnd(w.found, from, wanted)
}

// settleByBest finds the best alignment of some ends, and keeps it if it overlaps, and so beats, any other that they can have.
// That costs next to nothing more than the least that the extender found, so only a cell or two for each base need be visited.
func (w *workspace) settleByBest(p *engine.Pattern, from int, wanted ends, least int32) bool {
	before, budget := len(w.found), w.budget
	// Each of the extender's steps is rounded down by less than a unit.
	near := min(least+int32(Reach(p.Len, p.Z))+4, budget)
	w.budget = near
	w.found = w.appendBestByEnd(w.found, from, wanted)
	var best engine.Hit
	for _, hit := range w.found[before:] {
		if hit.Value > best.Value {
			best = hit
		}
	}
	w.found, w.budget, w.low, w.high = w.found[:before], budget, 0, 0
	if costs.Fine(best.Value)+2 > near || best.Begin > wanted.first {
		return false
	}
	// An alignment that began after the best would have to delete all the letters for which no base is left.
	deletions := p.Len - (wanted.last + 1 - best.End)
	if deletions*int(costs.Fine(w.job.LikeliestGap(w.job.Text, best.End, wanted.last+1))) <= int(budget) {
		return false
	}
	w.found = append(w.found, best)
	return true
}

// addRun adds a run that starts no earlier than those before it. Runs that nearly touch are aligned as one.
func addRun(runs []ends, run ends) []ends {
	const near = 8
	if last := len(runs) - 1; last >= 0 && run.first <= runs[last].last+near {
		runs[last].last = max(runs[last].last, run.last)
		return runs
	}
	return append(runs, run)
}
