package plan

import (
	"slices"
	"testing"

	"github.com/motifwatch/motifwatch/match/internal/engine"
)

// A marker notes the positions that it finishes, at some steps of work for each.
type marker struct {
	steps    int
	finished []bool
	runs     *int
}

func (m marker) Search(job *engine.Job) {
	*m.runs++
	for i := job.From; i < job.To && job.Spend(m.steps); i++ {
		m.finished[i] = true
	}
}

func TestRaceCoversEveryPositionWhenAContenderGivesUp(t *testing.T) {
	finished := make([]bool, 100_000)
	var steady, quitter int
	contest := newRace([]func() engine.Filter{
		func() engine.Filter { return marker{0, finished, &steady} },
		func() engine.Filter { return marker{1e6, finished, &quitter} },
	}, 10)
	job := &engine.Job{From: 0, To: len(finished)}
	contest.Search(job)
	if missed := slices.Index(finished, false); missed >= 0 || steady == 0 || quitter == 0 || job.From != 0 || job.To != len(finished) {
		t.Errorf("first miss %d, %d steady runs, %d others, job left at %d to %d", missed, steady, quitter, job.From, job.To)
	}
}
