package engine

import (
	"github.com/motifwatch/motifwatch/match/internal/alphabet"
)

// A Filter proposes candidates to [Job.Try]. The one invariant: it may propose anything,
// any number of times, but must propose every hit of its patterns that the job asks for,
// unless the job is full or its allowance is spent. A filter is safe for concurrent use.
type Filter interface {
	Search(job *Job)
}

// Filters runs each of its filters in turn.
type Filters []Filter

// Search implements [Filter].
func (all Filters) Search(job *Job) {
	for _, filter := range all {
		filter.Search(job)
	}
}

// Longest returns the length of the longest of some patterns.
func (q *Query) Longest(members []int) int {
	longest := 0
	for _, i := range members {
		longest = max(longest, q.Patterns[i].Len)
	}
	return longest
}

// ByCertainty filters DNA without qualities: by one filter where it has no IUPAC code,
// and elsewhere by another, which many texts never need built.
func ByCertainty(query *Query, members []int, certain Filter, other func() Filter) Filter {
	return &byCertainty{query.Longest(members), certain, other}
}

type byCertainty struct {
	longest int
	certain Filter
	other   func() Filter
}

func (f *byCertainty) Search(job *Job) {
	from, to := job.From, job.To
	for step := max(1<<14, 4*f.longest); job.From < to && !job.Full(); job.From = job.To {
		job.To = min(job.From+step, to)
		if alphabet.HasCode(job.Text.Letters[max(job.From+1-f.longest, 0):job.To]) {
			f.other().Search(job)
		} else {
			f.certain.Search(job)
		}
	}
	job.From, job.To = from, to
}
