package follow

import "time"

const (
	// A rush has at least rushRate messages a second, and rushStride of them for each that is read.
	rushRate, rushStride = 15_000, 100
	// It is judged over rushSpan, and is over when nothing has come for that long.
	rushSpan = 250 * time.Millisecond
	rushWait = 20 * time.Millisecond
)

// A rush is a time in which a follower does better to ask for each receipt than to have a consumer. While a
// stream has any consumer, the server wakes a thread for each hit, and that slows the storing of hits by a sixth.
type rush struct {
	on bool
	// The span began with this message, after which so many were read.
	sequence uint64
	stored   time.Time
	read     uint64
	// seen is when a message last came during a rush, by our own clock.
	seen time.Time
}

func (r *rush) note(entry *Entry) {
	r.read++
	if r.on {
		r.seen = time.Now()
	}
	span := entry.Time.Sub(r.stored)
	if span >= rushSpan || entry.Sequence < r.sequence {
		messages := entry.Sequence - min(r.sequence, entry.Sequence)
		r.on = float64(messages) >= rushRate*span.Seconds() && messages >= rushStride*r.read
		r.sequence, r.stored, r.read = entry.Sequence, entry.Time, 0
	}
}

func (r *rush) lasts() bool { return r.on && time.Since(r.seen) < rushSpan }
