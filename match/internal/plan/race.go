package plan

import (
	"slices"
	"sync"
	"time"

	"github.com/motifwatch/motifwatch/match/internal/engine"
)

// A race gives each stretch of text to whichever of several filters has lately been fastest.
// How fast a skipping filter is depends on the text's qualities and repeats and on the
// processor, so the planner measures it. The hits do not depend on the winner.
//
// The first contender is the steady one, whose speed hardly depends on the text. The others get an
// allowance of work, and if one uses it up the steady one searches its stretch again.
type race struct {
	mutex      sync.Mutex
	contenders []contender
}

// A preparer is a filter with work to do first that should not be timed.
type preparer interface {
	Prepare(job *engine.Job) engine.Filter
}

type contender struct {
	filter func() engine.Filter
	// paces holds the latest timings in nanoseconds for each position, and 0 until there are enough.
	paces [6]float64
	runs  int
	// waited is the time spent on others since it last ran.
	waited float64
}

// pace is the best of the latest timings, since an interruption can only make one worse.
func (r *contender) pace() float64 {
	return slices.Min(r.paces[:])
}

const (
	// A trial covers at least this many positions and nanoseconds, so that fixed costs do not swamp it.
	trialPositions = 1 << 12
	trialTime      = 30_000
	// patience is how many times longer than a trial the leader runs between trials.
	patience = 50
	// farBehind is how many times slower than the leader the steady contender must be to need no trial, nor even building.
	farBehind = 20
	// stepTime is about the nanoseconds of a step of [engine.Job.Spend], and leeway how much
	// slower than the steady contender another may be before it gives up.
	stepTime = 1.5
	leeway   = 1.5
)

// newRace takes the steady contender first, and a guess at its pace.
func newRace(filters []func() engine.Filter, steadyPace float64) *race {
	r := &race{}
	for _, filter := range filters {
		r.contenders = append(r.contenders, contender{filter: sync.OnceValue(filter)})
	}
	for i := range r.contenders[0].paces {
		r.contenders[0].paces[i] = steadyPace
	}
	return r
}

// Search implements [engine.Filter].
func (r *race) Search(job *engine.Job) {
	from, to := job.From, job.To
	for ; job.From < to && !job.Full(); job.From = job.To {
		chosen, positions, steadyPace := r.choose(to - job.From)
		job.To = job.From + positions
		if chosen > 0 {
			job.Allow(int((leeway*steadyPace*float64(positions) + trialTime) / stepTime))
		}
		if !r.run(job, chosen) {
			r.run(job, 0)
		}
	}
	job.From, job.To = from, to
}

// choose returns the leader and all the positions left, or a contender that is due a trial and its length.
func (r *race) choose(left int) (chosen, positions int, steadyPace float64) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	steadyPace = r.contenders[0].pace()
	for i := range r.contenders {
		if r.contenders[i].pace() < r.contenders[chosen].pace() {
			chosen = i
		}
	}
	for i := range r.contenders {
		other := &r.contenders[i]
		pace := other.pace()
		if pace == 0 {
			return i, min(max(trialPositions, int(trialTime/steadyPace)), left), steadyPace
		}
		if trial := max(trialPositions, trialTime/pace); i != chosen && other.waited > patience*trial*pace && (i > 0 || pace < farBehind*r.contenders[chosen].pace()) {
			other.waited = 0
			return i, min(int(trial), left), steadyPace
		}
	}
	return chosen, left, steadyPace
}

// run times a contender on the job's stretch, and reports whether it finished.
func (r *race) run(job *engine.Job, chosen int) (finished bool) {
	filter := r.contenders[chosen].filter()
	if p, ok := filter.(preparer); ok {
		filter = p.Prepare(job)
	}
	start := time.Now()
	filter.Search(job)
	elapsed := float64(time.Since(start) + 1)
	finished = job.Settle()

	r.mutex.Lock()
	defer r.mutex.Unlock()
	for i := range r.contenders {
		r.contenders[i].waited += elapsed
	}
	ran, pace := &r.contenders[chosen], elapsed/float64(job.To-job.From)
	if !finished {
		pace += r.contenders[0].pace()
	}
	ran.paces[ran.runs%len(ran.paces)] = pace
	ran.runs, ran.waited = ran.runs+1, 0
	return finished
}
