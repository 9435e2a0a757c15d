package plan

import (
	"github.com/motifwatch/motifwatch/match/internal/engine"
)

// naive proposes each of its patterns at every position.
type naive []int

func (members naive) Search(job *engine.Job) {
	for _, i := range members {
		for end := job.From + 1; end <= job.To && !job.Full(); end++ {
			job.Try(i, end-job.Patterns[i].Len)
		}
	}
}
