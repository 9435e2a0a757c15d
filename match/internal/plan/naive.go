package plan

import (
	"github.com/motifwatch/motifwatch/match/internal/engine"
)

// naive proposes every pattern at every position.
type naive struct{}

func (naive) Search(job *engine.Job) {
	for i := range job.Patterns {
		for end := job.From + 1; end <= job.To && !job.Full(); end++ {
			job.Try(i, end-job.Patterns[i].Len)
		}
	}
}
