package bus

import (
	"cmp"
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
	var streams [3]jetstream.Stream
	for i, name := range [...]string{c.Layout().ReadsStream(), c.names.RejectedStream(), c.names.HitsStream()} {
		stream, err := c.js.Stream(ctx, name)
		if err != nil {
			return Status{}, err
		}
		streams[i] = stream
	}
	reads, rejected, hits := streams[0].CachedInfo().State, streams[1].CachedInfo().State, streams[2].CachedInfo()
	backlog, err := c.backlog(ctx, streams[0])
	if err != nil {
		return Status{}, err
	}
	status := Status{Backlog: backlog, Rejected: rejected.Msgs, ReadsSequence: reads.LastSeq, HitsSequence: hits.State.LastSeq, Now: Clock(hits)}
	if reads.LastSeq > 0 {
		status.LastRead = reads.LastTime
	}
	if reads.Msgs > 0 {
		status.BacklogBytes = uint64(float64(reads.Bytes) * float64(status.Backlog) / float64(reads.Msgs))
	}
	return status, nil
}

// HasSearched reports whether the workers are done with all messages of reads up to a sequence number.
func (c *Conn) HasSearched(ctx context.Context, sequence uint64) (bool, error) {
	reads, err := c.js.Stream(ctx, c.Layout().ReadsStream())
	if err != nil {
		return false, err
	}
	consumer, err := reads.Consumer(ctx, c.names.Consumer())
	if err == nil && consumer.CachedInfo().AckFloor.Stream >= sequence {
		return true, nil
	}
	// The last message may be on another subject of a user's stream, or may have been an earlier consumer's.
	backlog, err := c.backlog(ctx, reads)
	return backlog == 0, err
}

// backlog is never zero while a message that was stored before the call is still to be searched.
func (c *Conn) backlog(ctx context.Context, reads jetstream.Stream) (uint64, error) {
	consumer, err := reads.Consumer(ctx, c.names.Consumer())
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		return c.storedReads(ctx, reads)
	}
	if err != nil {
		return 0, err
	}
	queue := consumer.CachedInfo()
	held := uint64(queue.NumAckPending)
	if queue.NumPending > 0 || queue.Delivered.Stream >= reads.CachedInfo().State.LastSeq {
		return held + queue.NumPending, nil
	}
	// The server confirms a message to its publisher before it adds it to NumPending, so only the stream can say that none waits.
	_, err = reads.GetMsg(ctx, queue.Delivered.Stream+1, jetstream.WithGetMsgSubject(cmp.Or(queue.Config.FilterSubject, ">")))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return held, nil
	}
	return held + 1, err
}

// storedReads counts the messages of reads, without those on other subjects of a user's stream.
func (c *Conn) storedReads(ctx context.Context, reads jetstream.Stream) (count uint64, err error) {
	filter := c.Layout().ReadsFilter
	if filter == "" {
		return reads.CachedInfo().State.Msgs, nil
	}
	info, err := reads.Info(ctx, jetstream.WithSubjectFilter(filter))
	if err != nil {
		return 0, err
	}
	for _, messages := range info.State.Subjects {
		count += messages
	}
	return count, nil
}

// Counters say what one connection has stored. Work that had been done before is not counted.
type Counters struct {
	Chunks, Bases, Hits, Rejected atomic.Int64
}
