package relay

import "time"

const (
	// stuckAfter is longer than a cluster takes to elect a leader.
	stuckAfter = 10 * time.Second
	// A loss is news for this long.
	lossIsNews = time.Minute
)

type trouble struct {
	since time.Time
	text  string
}

// HeldUp says why this worker's relay has long been unable to go on, or is empty.
func (r *Relay) HeldUp() string {
	if t := r.failure.Load(); t != nil && time.Since(t.since) >= stuckAfter {
		return t.text
	}
	return ""
}

// GivenUp says which hits this worker's relay has lately given up, or is empty.
func (r *Relay) GivenUp() string {
	if t := r.loss.Load(); t != nil && time.Since(t.since) < lossIsNews {
		return t.text
	}
	return ""
}

// fail reports whether the failure is another than the last.
func (r *Relay) fail(err error) bool {
	next := &trouble{time.Now(), "the relay to " + r.subject + " is held up: " + err.Error()}
	last := r.failure.Load()
	if last != nil {
		next.since = last.since
	}
	r.failure.Store(next)
	return last == nil || last.text != next.text
}

func (r *Relay) giveUp(text string) {
	r.conn.Log().Error(text)
	r.loss.Store(&trouble{time.Now(), text})
}
