package plan

import (
	"sync"
	"time"

	"github.com/motifwatch/motifwatch/match/internal/model"
)

// A race gives each stretch of text to whichever of several filters has lately been fastest.
// How fast a skipping filter is depends on the text's qualities and repeats and on the
// processor, so the planner measures it. The hits do not depend on the winner.
//
// The first runner is the steady one, whose speed hardly depends on the text. The others get
// a deadline, and if one gives up the steady one searches its stretch again.
type race struct {
	mutex   sync.Mutex
	runners []runner
}

type runner struct {
	filter func() model.Filter
	// pace is in nanoseconds for each position: a guess until it has been timed.
	pace  float64
	timed bool
	// waited is the time spent on others since it last ran.
	waited float64
}

const (
	// A trial covers at least this many positions and nanoseconds, so that fixed costs do not swamp it.
	trialPositions = 1 << 12
	trialTime      = 30_000
	// patience is how many times longer than a trial the leader runs between trials.
	patience = 40
	// leeway is how much slower than the steady runner another may be before it gives up.
	leeway = 2
	// wariness bounds the growth of a pace at one timing, which an interruption may have spoilt.
	wariness = 1.4
)

// Search implements [model.Filter].
func (r *race) Search(job *model.Job) {
	from, to := job.From, job.To
	for ; job.From < to && !job.Full(); job.From = job.To {
		chosen, positions, steadyPace := r.choose(to - job.From)
		job.To = job.From + positions
		if !r.run(job, chosen, leeway*steadyPace*float64(positions)+trialTime) {
			r.run(job, 0, 0)
		}
	}
	job.From, job.To = from, to
}

// choose returns the leader and all the positions left, or a runner that is due a trial and its length.
func (r *race) choose(left int) (chosen, positions int, steadyPace float64) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	steadyPace = r.runners[0].pace
	for i := range r.runners {
		if r.runners[i].pace < r.runners[chosen].pace {
			chosen = i
		}
	}
	for i := range r.runners {
		other := &r.runners[i]
		pace := other.pace
		if pace == 0 {
			pace = steadyPace
		}
		trial := max(trialPositions, trialTime/pace)
		if i == chosen && !other.timed || i != chosen && other.waited > patience*trial*pace {
			other.waited = 0
			return i, min(int(trial), left), steadyPace
		}
	}
	return chosen, left, steadyPace
}

// run times a runner on the job's stretch, and reports whether it finished.
func (r *race) run(job *model.Job, chosen int, limit float64) bool {
	filter := r.runners[chosen].filter()
	start := time.Now()
	if chosen > 0 {
		job.Deadline = start.Add(time.Duration(limit))
	}
	filter.Search(job)
	elapsed, finished := float64(time.Since(start)+1), !job.GaveUp
	job.Deadline, job.GaveUp = time.Time{}, false

	r.mutex.Lock()
	defer r.mutex.Unlock()
	for i := range r.runners {
		r.runners[i].waited += elapsed
	}
	ran, pace := &r.runners[chosen], elapsed/float64(job.To-job.From)
	if ran.timed {
		pace = min(pace, wariness*ran.pace)
	}
	ran.pace, ran.timed, ran.waited = pace, true, 0
	return finished
}
