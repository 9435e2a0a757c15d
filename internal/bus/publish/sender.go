package publish

import "context"

// queuedSends lets the cutter go on while the server syncs what was sent before.
const queuedSends = 6

// A sender does tasks in the background, in order, up to the first that fails.
type sender struct {
	tasks chan func() error
	// err is set before ended is closed.
	err   error
	ended chan struct{}
}

// startSender also returns a context that ends when a task fails.
func startSender(ctx context.Context) (*sender, context.Context) {
	s := &sender{tasks: make(chan func() error, queuedSends), ended: make(chan struct{})}
	ctx, stop := context.WithCancelCause(ctx)
	go func() {
		defer close(s.ended)
		defer stop(nil)
		for task := range s.tasks {
			if s.err == nil {
				s.err = task()
			}
			if s.err != nil {
				stop(s.err)
			}
		}
	}()
	return s, ctx
}

func (s *sender) add(task func() error) { s.tasks <- task }

// finish waits for the tasks, and returns the error of the one that failed.
func (s *sender) finish() error {
	close(s.tasks)
	<-s.ended
	return s.err
}
