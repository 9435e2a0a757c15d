// Package gapped finds sequences through insertions and deletions.
//
// An alignment starts and ends with a motif letter on a base. With u = 1 - the top probability
// of a base, a base that the motif lacks has the factor u/(σ-1), and a motif letter missing
// between two bases has that of the less certain one. A vector filter marks where an alignment
// may end, and an exact dynamic program decides.
//
// One place gives one hit, by three rules for each pattern:
//
//  1. Of the alignments with one end, keep the best.
//  2. Of those left with one start, keep the best.
//  3. Of those left, report each that no better one overlaps.
//
// Better means more probable, then ending earlier. Rule 2 keeps a hit's own weaker alignments from
// knocking out a weaker neighbour.
//
// No alignment is longer than its [Reach] L. To judge one that ends at e, rule 3 needs the
// alignments that end after e-L and so start after e-2L, rule 2 needs all that share such a start
// and so end before e+L, and rule 1 needs the L positions before each of those ends. So a hit
// depends on the text from e-3L to e+L, and on nothing else.
package gapped

import (
	"math"

	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/probability"
)

// MaxLength is the longest pattern. It bounds the table that an alignment is traced back through.
const MaxLength = 2000

// Reach returns the most positions that an alignment of a pattern can cover.
// Whatever the alphabet, an inserted base has a factor of at most 1/2.
func Reach(length int, z float64) int {
	return length + int(math.Log2(z)+1e-6)
}

// Context returns how far before and after a hit's end the text can bear on it.
func Context(reach int) engine.Context {
	return engine.Context{Before: 3 * reach, After: reach}
}

// New returns the search for some of a query's patterns, on text of one form.
func New(query *engine.Query, members []int, form probability.Form, level kernel.Level) engine.Filter {
	return &search{members, Reach(query.Longest(members), query.Z), newFilter(query, members, form, level)}
}

// Unfiltered returns a search that aligns everywhere.
func Unfiltered(query *engine.Query, members []int) engine.Filter {
	return &search{members: members, reach: Reach(query.Longest(members), query.Z)}
}

type search struct {
	members []int
	reach   int
	filter  *filter
}

// ends is a run of places where alignments may end: after position first, and so on up to last.
type ends struct{ first, last int }

// Search implements [engine.Filter]. It needs no verifier, since the dynamic program is exact.
func (s *search) Search(job *engine.Job) {
	from, to := job.From, job.To
	a := aligner{job: job}
	// A stretch is searched in parts, which bounds what one pattern can find at once.
	for step := max(filterBlock-4*s.reach, 8*s.reach); job.From < to && !job.Full(); job.From = job.To {
		job.To = min(job.From+step, to)
		context := ends{max(job.From-2*s.reach, 0), min(job.To+s.reach, job.Text.Len()) - 1}
		possible := func(int) []ends { return []ends{context} }
		if s.filter != nil {
			possible = s.filter.prepare(job, context)
		}
		for k := 0; k < len(s.members) && !job.Full(); k++ {
			s.report(&a, s.members[k], possible(s.members[k]))
		}
	}
	job.From, job.To = from, to
}

// report adds the hits of one pattern to the job.
func (s *search) report(a *aligner, pattern int, possible []ends) {
	job, p := a.job, &a.job.Patterns[pattern]
	reach := Reach(p.Len, p.Z)
	found := a.found[:0]
	for len(possible) > 0 {
		// Runs close enough to share their lead-in are aligned together.
		run := possible[0]
		for possible = possible[1:]; len(possible) > 0 && possible[0].first-run.last < reach; possible = possible[1:] {
			run.last = possible[0].last
		}
		for i := job.SegmentAt(run.first); i < len(job.Segments) && job.Segments[i].Begin <= run.last; i++ {
			segment := &job.Segments[i]
			first := max(run.first, segment.Begin)
			found = a.appendBestByEnd(found, p, max(first+1-reach, segment.Begin), ends{first, min(run.last, segment.End-1)})
		}
	}
	a.found = found
	for _, hit := range winners(found, reach) {
		if hit.End > job.From && hit.End <= job.To {
			hit.Pattern = pattern
			job.Hits = append(job.Hits, hit)
		}
	}
}
