package commit

import (
	"context"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// queuedTasks bounds the parts, and so the messages of reads, that wait for the server.
const queuedTasks = 64

// A Queue stores a worker's parts in order, in the background. A batch costs the server several
// writes to disk whatever its size, so parts that have piled up share one.
type Queue struct {
	store  *store
	check  func(context.Context) error
	stored func(context.Context, match.Hit) error
	tasks  chan task
	ended  chan struct{}
}

// A task is a part to store, or else something to do once all earlier parts are stored.
type task struct {
	part *part
	then func(context.Context)
}

// StartQueue works until ctx ends or it is closed. After an error it does nothing more,
// so fail must end the contexts that are given to its methods. If stored is not nil, it gets each hit
// once the server has it, even if that was so before.
func StartQueue(ctx context.Context, c *bus.Conn, stored func(context.Context, match.Hit) error, fail func(error)) *Queue {
	q := &Queue{store: newStore(c), stored: stored, tasks: make(chan task, queuedTasks), ended: make(chan struct{})}
	go func() {
		defer close(q.ended)
		if err := q.run(ctx); err != nil {
			fail(err)
		}
	}()
	return q
}

// Sink returns a sink whose hits wait in the queue. They are stored only for as long as check succeeds. Call it once.
func (q *Queue) Sink(panel Panel, searches bus.Searches, identify func(*window.Chunk) Identity, check func(context.Context) error) connectors.Sink {
	q.check = check
	s := newSink(q.store.conn, panel, searches, identify, func(ctx context.Context, p *part) error { return q.add(ctx, task{part: p}) })
	s.keepsValues = q.stored != nil
	return s
}

// Then has do called once all the hits written so far are stored.
func (q *Queue) Then(ctx context.Context, do func(context.Context)) error {
	return q.add(ctx, task{then: do})
}

func (q *Queue) add(ctx context.Context, t task) error {
	select {
	case q.tasks <- t:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// Close waits for the tasks that were added.
func (q *Queue) Close() {
	close(q.tasks)
	<-q.ended
}

func (q *Queue) run(ctx context.Context) error {
	var g group
	for {
		next, ok := q.await(&g)
		if !ok || !g.fits(next, q.store) {
			if err := q.do(ctx, g.tasks); err != nil || !ok && len(g.tasks) == 0 {
				return err
			}
			g = group{}
		}
		if ok {
			g.add(next)
		}
	}
}

// await returns the next task, or false if the group should go without it or the queue has ended.
func (q *Queue) await(g *group) (next task, ok bool) {
	var due <-chan time.Time
	if len(g.tasks) > 0 && len(q.tasks) == 0 {
		due = time.After(time.Until(g.due))
	}
	select {
	case next, ok = <-q.tasks:
	case <-due:
	}
	return next, ok
}

func (q *Queue) do(ctx context.Context, tasks []task) error {
	var parts []*part
	for _, t := range tasks {
		if t.part != nil {
			parts = append(parts, t.part)
		}
	}
	if len(parts) > 0 {
		if err := q.check(ctx); err != nil {
			return err
		}
	}
	if err := q.store.commitAll(ctx, parts); err != nil {
		return err
	}
	for _, t := range tasks {
		if t.part == nil {
			t.then(ctx)
			continue
		}
		for _, hit := range t.part.values {
			if err := q.stored(ctx, hit); err != nil {
				return err
			}
		}
	}
	return nil
}
