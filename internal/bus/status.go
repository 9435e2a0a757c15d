package bus

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Status is the state of the whole run, across workers.
type Status struct {
	// Backlog counts the messages of reads that are waiting or being searched.
	Backlog uint64
	// BacklogBytes is their size. It is an estimate for a stream that keeps searched reads.
	BacklogBytes uint64
	// LastRead is when the latest message of reads came, or zero if none has.
	LastRead time.Time
	// Rejected counts the messages in the rejected stream.
	Rejected uint64
	// ReadsSequence and HitsSequence are the numbers of those streams' latest messages.
	ReadsSequence, HitsSequence uint64
	// Now is the time by the server's clock, if it tells.
	Now time.Time
}

// Status asks the server once, without retrying.
func (c *Conn) Status(ctx context.Context) (Status, error) {
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	var now time.Time
	var states [3]jetstream.StreamState
	for i, name := range [...]string{c.Layout().ReadsStream(), c.names.RejectedStream(), c.names.HitsStream()} {
		stream, err := c.js.Stream(ctx, name)
		if err != nil {
			return Status{}, err
		}
		states[i], now = stream.CachedInfo().State, Clock(stream.CachedInfo())
	}
	reads := states[0]
	status := Status{Backlog: reads.Msgs, Rejected: states[1].Msgs, ReadsSequence: reads.LastSeq, HitsSequence: states[2].LastSeq, Now: now}
	if reads.LastSeq > 0 {
		status.LastRead = reads.LastTime
	}
	consumer, err := c.js.Consumer(ctx, c.Layout().ReadsStream(), c.names.Consumer())
	if err == nil {
		info := consumer.CachedInfo()
		status.Backlog = info.NumPending + uint64(info.NumAckPending)
	} else if !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return Status{}, err
	}
	if reads.Msgs > 0 {
		status.BacklogBytes = uint64(float64(reads.Bytes) * float64(status.Backlog) / float64(reads.Msgs))
	}
	return status, nil
}

// Counters say what one connection has stored. Work that had been done before is not counted.
type Counters struct {
	Chunks, Bases, Hits, Rejected atomic.Int64
}
