package connectors

import (
	"context"
	"sync"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

const (
	// batchSize is the most hits in a batch, and waitingBatches the most batches of a chunk that wait for the sink.
	batchSize      = 1024
	waitingBatches = 16
)

// A job is a chunk in flight. A worker sends its hits while Run delivers them.
type job struct {
	chunk *window.Chunk
	ack   Ack
	full  chan *[]match.Hit
	// rest, calls and failure are set before full is closed.
	rest    *[]match.Hit
	calls   *match.Calls
	failure error
}

var hitBuffers = sync.Pool{New: func() any { return new([]match.Hit) }}

func newJob(chunk *window.Chunk, ack Ack) *job {
	return &job{chunk: chunk, ack: ack, full: make(chan *[]match.Hit, waitingBatches), rest: hitBuffers.Get().(*[]match.Hit)}
}

func (j *job) search(ctx context.Context, m *match.Matcher) {
	defer close(j.full)
	j.calls, j.failure = m.Call(ctx, j.chunk, func(hits []match.Hit) error {
		for len(hits) > 0 {
			if len(*j.rest) == batchSize {
				j.full <- j.rest
				j.rest = hitBuffers.Get().(*[]match.Hit)
			}
			n := min(len(hits), batchSize-len(*j.rest))
			*j.rest, hits = append(*j.rest, hits[:n]...), hits[n:]
		}
		return ctx.Err()
	})
}

// deliver writes the job's hits until something fails. It returns only when the search has let go of the chunk.
func (j *job) deliver(ctx context.Context, sink Sink, stop context.CancelCauseFunc) (failure error) {
	write := func(hits *[]match.Hit, last bool, calls *match.Calls) {
		if failure == nil {
			failure = context.Cause(ctx)
		}
		if failure == nil {
			if failure = sink.Write(ctx, Batch{Chunk: j.chunk, Hits: *hits, Last: last, Calls: calls}); failure != nil {
				// The fault is not the chunk's, so going on would lose hits.
				stop(failure)
			}
		}
		clear(*hits)
		*hits = (*hits)[:0]
		hitBuffers.Put(hits)
	}
	for hits := range j.full {
		write(hits, false, nil)
	}
	if failure == nil && ctx.Err() == nil {
		failure = j.failure
	}
	write(j.rest, true, j.calls)
	return failure
}

func (j *job) acknowledge(ctx context.Context, failure error) error {
	if j.ack == nil {
		return failure
	}
	return j.ack(ctx, failure)
}
