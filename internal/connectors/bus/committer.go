package bus

import "context"

// queuedTasks bounds the parts, and so the messages of reads, that wait for the server.
const queuedTasks = 64

// A committer stores a worker's parts in order, in the background. A batch costs the server several
// writes to disk whatever its size, so parts that have piled up share one.
type committer struct {
	conn  *Conn
	tasks chan task
	ended chan struct{}
}

// A task is a part to store, or else something to do once all earlier parts are stored.
type task struct {
	part *part
	then func(context.Context)
}

func (t task) messages() int {
	if t.part == nil {
		return 0
	}
	return len(t.part.hits) + 1
}

// startCommitter works until ctx ends or it is closed. After an error it does nothing more,
// so fail must end the contexts that are given to add.
func (c *Conn) startCommitter(ctx context.Context, fail func(error)) *committer {
	q := &committer{conn: c, tasks: make(chan task, queuedTasks), ended: make(chan struct{})}
	go func() {
		defer close(q.ended)
		if err := q.run(ctx); err != nil {
			fail(err)
		}
	}()
	return q
}

func (q *committer) add(ctx context.Context, t task) error {
	select {
	case q.tasks <- t:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// close waits for the tasks that were added.
func (q *committer) close() {
	close(q.tasks)
	<-q.ended
}

func (q *committer) run(ctx context.Context) error {
	var group []task
	messages := 0
	for next := range q.tasks {
		if messages+next.messages() > batchMessages {
			if err := q.do(ctx, group); err != nil {
				return err
			}
			group, messages = nil, 0
		}
		group, messages = append(group, next), messages+next.messages()
		if len(q.tasks) == 0 || len(group) == queuedTasks {
			if err := q.do(ctx, group); err != nil {
				return err
			}
			group, messages = nil, 0
		}
	}
	return nil
}

func (q *committer) do(ctx context.Context, group []task) error {
	var parts []*part
	for _, t := range group {
		if t.part != nil {
			parts = append(parts, t.part)
		}
	}
	if err := q.conn.commitAll(ctx, parts); err != nil {
		return err
	}
	for _, t := range group {
		if t.then != nil {
			t.then(ctx)
		}
	}
	return nil
}
