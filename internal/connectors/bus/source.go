package bus

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

const (
	// fetchWait is the life of a request for a message, and so how long a lost one delays a worker.
	fetchWait = 2 * time.Second
	// rejectAgain is when a message that found no room among the rejected comes round again.
	rejectAgain = 10 * time.Second
)

// A source reads chunks from the shared consumer. It asks for one message at a time, so it never
// holds work that an idle worker could have.
type source struct {
	conn    *Conn
	panel   string
	options WorkOptions
	// accepting ends when the source should take no more messages.
	accepting context.Context
	// commits holds a message's acknowledgement back until its hits are stored.
	commits  *committer
	consumer jetstream.Consumer
	checked  time.Time
	// current is the message whose chunks are being read.
	current *delivery
	spare   sync.Pool
	stop    func()

	mu   sync.Mutex
	held map[*delivery]bool
	ids  map[*window.Chunk]string
}

func (c *Conn) openSource(ctx context.Context, panel string, commits *committer, o WorkOptions) (*source, error) {
	s := &source{
		conn: c, panel: panel, options: o, accepting: ctx, commits: commits,
		spare: sync.Pool{New: func() any { return new(window.Chunk) }},
		held:  map[*delivery]bool{}, ids: map[*window.Chunk]string{},
	}
	if err := s.join(ctx, o.ReplacePanel); err != nil {
		return nil, err
	}
	alive, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var heartbeat sync.WaitGroup
	heartbeat.Go(func() { s.keepHeld(alive) })
	s.stop = func() { cancel(); heartbeat.Wait() }
	return s, nil
}

func (s *source) join(ctx context.Context, replace bool) error {
	s.checked = time.Now()
	return s.conn.store(ctx, "join the workers", func(ctx context.Context) (err error) {
		s.consumer, err = s.conn.join(ctx, s.panel, replace)
		return err
	})
}

// keepHeld tells the server that the messages in hand are still being worked on.
func (s *source) keepHeld(ctx context.Context) {
	for Sleep(ctx, ackWait/5) == nil {
		s.mu.Lock()
		held := slices.Collect(maps.Keys(s.held))
		s.mu.Unlock()
		for _, d := range held {
			// If this is lost, another worker repeats the search and the markers keep it from counting.
			_ = d.msg.InProgress()
		}
	}
}

// close hands back the messages that were not finished. The committer must be closed first.
func (s *source) close() {
	s.stop()
	if s.current != nil {
		s.current.close()
	}
	for d := range s.held {
		_ = d.msg.Nak()
	}
}

// Read implements [connectors.Source].
func (s *source) Read(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	for s.current == nil {
		if err := s.receive(ctx); err != nil {
			return nil, nil, err
		}
	}
	d := s.current
	chunk, id, err := d.next(ctx, s.newChunk)
	if err != nil {
		return nil, nil, err
	}
	if d.unread == 0 {
		d.close()
		s.current = nil
	}
	s.mu.Lock()
	s.ids[chunk] = id
	s.mu.Unlock()
	return chunk, func(ctx context.Context, failure error) error { return s.finish(ctx, d, chunk, failure) }, nil
}

func (s *source) newChunk() *window.Chunk { return s.spare.Get().(*window.Chunk) }

// idOf returns the id of a chunk that has been read and not yet acknowledged.
func (s *source) idOf(chunk *window.Chunk) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.ids[chunk]
}

// receive waits a while for a message, and makes it current if it has chunks.
func (s *source) receive(ctx context.Context) error {
	msg, err := s.fetch(ctx)
	if msg == nil {
		return err
	}
	d, err := newDelivery(msg)
	if err != nil {
		return err
	}
	s.mu.Lock()
	s.held[d] = true
	s.mu.Unlock()
	d.failure = d.open(ctx, s.conn.names.sampleOf(msg.Subject(), "reads"), &s.options, s.newChunk)
	if ctx.Err() != nil {
		d.close()
		return ctx.Err()
	}
	if d.failure != nil || d.unread == 0 {
		s.settle(ctx, d)
		return nil
	}
	s.current = d
	return nil
}

// fetch returns no message and no error if none came in time.
func (s *source) fetch(parent context.Context) (jetstream.Msg, error) {
	ctx, cancel := context.WithCancel(parent)
	defer cancel()
	defer context.AfterFunc(s.accepting, cancel)()

	var msg jetstream.Msg
	var err error
	// The consumer may have been removed, or given to another panel while this worker was away.
	if time.Since(s.checked) >= fetchWait {
		err = s.join(ctx, false)
	}
	if err == nil && s.accepting.Err() == nil {
		msg, err = s.next(ctx)
	}
	switch {
	case msg != nil:
		return msg, nil
	case parent.Err() != nil:
		return nil, parent.Err()
	case s.accepting.Err() != nil:
		return nil, io.EOF
	}
	return nil, err
}

func (s *source) next(ctx context.Context) (jetstream.Msg, error) {
	request, cancel := context.WithTimeout(ctx, fetchWait)
	defer cancel()
	msg, err := s.consumer.Next(jetstream.FetchContext(request))
	if errors.Is(err, nats.ErrConnectionClosed) {
		return nil, err
	}
	if err != nil && !errors.Is(err, nats.ErrTimeout) {
		s.checked = time.Time{}
		return nil, Sleep(ctx, reconnectWait)
	}
	return msg, nil
}

// finish ends the life of a chunk, and with the last chunk that of its message.
func (s *source) finish(ctx context.Context, d *delivery, chunk *window.Chunk, failure error) error {
	s.mu.Lock()
	delete(s.ids, chunk)
	s.mu.Unlock()
	s.spare.Put(chunk)
	switch {
	case failure == nil:
	case errors.Is(failure, match.ErrOverlap):
		d.failure = fmt.Errorf("%w; publish the file again with a larger --overlap", failure)
	case errors.Is(failure, match.ErrAlphabet), tooLarge(failure):
		d.failure = failure
	default:
		// The fault is not the message's. It stays held until close hands it back.
		return failure
	}
	if d.unfinished--; d.unfinished > 0 {
		return nil
	}
	return s.commits.add(ctx, task{then: func(ctx context.Context) { s.settle(ctx, d) }})
}

// settle takes a message off the queue, once its hits are stored or it is kept among the rejected.
// An answer that is lost only brings the message round again.
func (s *source) settle(ctx context.Context, d *delivery) {
	if d.failure == nil || s.conn.reject(ctx, d.msg, d.id, d.failure) {
		_ = d.msg.Ack()
	} else {
		_ = d.msg.NakWithDelay(rejectAgain)
	}
	s.mu.Lock()
	delete(s.held, d)
	s.mu.Unlock()
}
