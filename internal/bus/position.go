package bus

import (
	"cmp"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A stream is followed from one of these, or from a sequence number.
const (
	FromNow   uint64 = 0
	FromStart uint64 = 1
)

// A Position is a place in a stream. Either half alone could mislead: numbers start again
// when a stream is made anew, and clocks are set back.
type Position struct {
	Sequence uint64    `json:"sequence"`
	Time     time.Time `json:"time"`
}

// Covers reports whether other is at or before p.
func (p Position) Covers(other Position) bool {
	return other.Sequence <= p.Sequence && !other.Time.After(p.Time)
}

// Furthest returns the earliest position that covers both.
func (p Position) Furthest(other Position) Position {
	if other.Time.After(p.Time) {
		p.Time = other.Time
	}
	p.Sequence = max(p.Sequence, other.Sequence)
	return p
}

// Next returns the sequence number from which to go on reading a stream.
func (p Position) Next(stream *jetstream.StreamInfo) uint64 {
	if stream.State.FirstTime.After(p.Time) || stream.State.LastSeq < p.Sequence {
		return FromStart
	}
	return p.Sequence + 1
}

// Clock returns the server's time as it described a stream, or ours if it is too old to say.
func Clock(stream *jetstream.StreamInfo) time.Time {
	return cmp.Or(stream.TimeStamp, time.Now()).UTC()
}
