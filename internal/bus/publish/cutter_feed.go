package publish

import (
	"cmp"
	"context"
	"errors"
	"io"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/input/watch"
	"github.com/motifwatch/motifwatch/window"
)

// A followed file that stays shorter than it once was for this many quiet ticks is taken for another file.
const (
	quietTick   = 100 * time.Millisecond
	quietEnough = 100
)

func (c *cutter) open(ctx context.Context, conn *bus.Conn) (err error) {
	c.cuts, err = openCutStore(ctx, conn)
	if err != nil {
		return err
	}
	c.ledger, err = openLedger(ctx, conn, c.purpose)
	return err
}

// run cuts a whole source, and returns its error if that is not [io.EOF].
func (c *cutter) run(ctx context.Context, conn *bus.Conn, source connectors.Source) (err error) {
	if c.cuts == nil {
		if err := c.open(ctx, conn); err != nil {
			return err
		}
	}
	c.inputs, c.waiting, c.formerRuns = map[string]*input{}, nil, map[string]string{}
	ctx, cancel := context.WithCancel(ctx)
	results := readAhead(ctx, source)
	err = c.consume(ctx, results)
	cancel()
	for r := range results {
		_ = r.acknowledge(ctx, context.Canceled)
	}
	return err
}

// A result is what a source's Read returned.
type result struct {
	chunk *window.Chunk
	ack   connectors.Ack
	err   error
}

// isLast is false for the end of a run and for a query, after which a source goes on.
func (r *result) isLast() bool {
	_, ending := errors.AsType[*watch.Ending](r.err)
	_, query := errors.AsType[*watch.Query](r.err)
	return r.err != nil && !ending && !query
}

func (r *result) acknowledge(ctx context.Context, failure error) error {
	if r.ack == nil {
		return failure
	}
	// No source can set a chunk aside for us: what follows it would be cut in the wrong places.
	return cmp.Or(failure, r.ack(ctx, failure))
}

// readAhead reads up to and including the first error. The caller must empty the channel.
func readAhead(ctx context.Context, source connectors.Source) <-chan result {
	results := make(chan result)
	go func() {
		defer close(results)
		for r := (result{}); !r.isLast(); {
			r = (result{err: ctx.Err()})
			if r.err == nil {
				r.chunk, r.ack, r.err = source.Read(ctx)
			}
			results <- r
		}
	}()
	return results
}

func (c *cutter) consume(ctx context.Context, results <-chan result) error {
	for {
		var quiet <-chan time.Time
		if c.following && len(c.waiting) > 0 {
			quiet = time.After(quietTick)
		}
		var err error
		select {
		case <-quiet:
			err = c.release(ctx, func(in *input) bool { in.quiet++; return in.quiet >= quietEnough })
		case r := <-results:
			if r.isLast() {
				return c.end(ctx, r.err)
			}
			err = c.take(ctx, r)
		}
		if err != nil {
			return err
		}
	}
}

func (c *cutter) take(ctx context.Context, r result) error {
	if ending, ok := errors.AsType[*watch.Ending](r.err); ok {
		return c.endRun(ctx, ending)
	}
	if query, ok := errors.AsType[*watch.Query](r.err); ok {
		answer, err := c.asked(ctx, query)
		query.Answer(answer)
		return err
	}
	return r.acknowledge(ctx, c.add(ctx, r.chunk))
}

func (c *cutter) endRun(ctx context.Context, ending *watch.Ending) error {
	inRun := map[*input]bool{}
	for _, source := range ending.Sources {
		inRun[c.inputs[source]] = true
	}
	if err := c.release(ctx, func(in *input) bool { return inRun[in] }); err != nil {
		return err
	}
	return c.ended(ctx, ending)
}

// end passes on what is still held, and returns the source's fault if it had one.
func (c *cutter) end(ctx context.Context, cause error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if errors.Is(cause, io.EOF) {
		cause = nil
	}
	return errors.Join(cause, c.release(ctx, func(*input) bool { return true }))
}
