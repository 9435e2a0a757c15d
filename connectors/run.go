// Package connectors joins a source of chunks, a matcher and a sink of hits.
//
// [Scan] is the short way to search an [io.Reader]. [Run] takes any [Source] and [Sink].
package connectors

import (
	"context"
	"io"
	"runtime"
	"sync"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// Options adjust [Run].
type Options struct {
	// Workers is the number of chunks searched at once. Default: [runtime.GOMAXPROCS].
	Workers int
}

// Run searches every chunk of a source and writes the hits to a sink, in input order.
// It calls the sink and the Acks from the caller's goroutine. At most two chunks for each
// worker are in flight, plus one, and a search waits when its hits run far ahead of the sink.
//
// Run returns nil at the source's end, and the source's error once the chunks before it are
// done. If ctx ends, or the sink or an Ack fails, it stops at once and returns that cause, with
// which the chunks in flight are acknowledged. Nothing that it started outlives it.
func Run(ctx context.Context, source Source, m *match.Matcher, sink Sink, o Options) error {
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	running, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	p := &pipeline{source: source, matcher: m, inOrder: make(chan *job, 2*o.Workers+1), slots: make(chan struct{}, 2*o.Workers+1)}
	var workers sync.WaitGroup
	for range o.Workers {
		workers.Go(func() { p.work(p.reading.chores.With(running)) })
	}
	for j := range p.inOrder {
		if err := j.acknowledge(ctx, j.deliver(running, sink, stop)); err != nil {
			stop(err)
		}
		<-p.slots
	}
	workers.Wait()
	if running.Err() != nil {
		return context.Cause(running)
	}
	if p.sourceErr == io.EOF { //nolint:errorlint // a failure that wraps io.EOF is not a clean end
		return nil
	}
	return p.sourceErr
}

type pipeline struct {
	matcher *match.Matcher
	inOrder chan *job
	slots   chan struct{} // one element for each chunk in flight

	reading   turn
	source    Source
	sourceErr error
}

// work has each worker search the chunk that it read itself, while that is still in its cache.
func (p *pipeline) work(ctx context.Context) {
	for j := p.read(ctx); j != nil; j = p.read(ctx) {
		j.search(ctx, p.matcher)
	}
}

func (p *pipeline) read(ctx context.Context) *job {
	p.reading.take()
	defer p.reading.release()
	if p.sourceErr != nil {
		return nil
	}
	p.slots <- struct{}{}
	var (
		chunk *window.Chunk
		ack   Ack
	)
	if p.sourceErr = ctx.Err(); p.sourceErr == nil {
		chunk, ack, p.sourceErr = p.source.Read(ctx)
	}
	if p.sourceErr != nil {
		close(p.inOrder)
		return nil
	}
	j := newJob(chunk, ack)
	p.inOrder <- j
	return j
}
