package worker

import (
	"cmp"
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
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

const (
	// fetchWait is the life of a request for a message, and so how long a lost one delays a worker.
	fetchWait  = 2 * time.Second
	rejoinWait = 250 * time.Millisecond
	// rejectAgain is when a message that found no room among the rejected comes round again.
	rejectAgain = 10 * time.Second
)

// A Source reads chunks from the shared consumer. It asks for one message at a time, so it never
// holds work that an idle worker could have.
type Source struct {
	conn  *bus.Conn
	claim claim
	panel commit.Panel
	// continued is the fingerprint under which an earlier release began with this panel, if one did.
	continued string
	// searches are the panel's and those before it.
	searches bus.Searches
	overlap  int
	options  Options
	// accepting ends when the source should take no more messages.
	accepting context.Context
	// commits holds a message's acknowledgement back until its hits are stored.
	commits  *commit.Queue
	consumer jetstream.Consumer
	checked  time.Time
	// current is the message whose chunks are being read.
	current *delivery
	spare   sync.Pool
	stop    func()
	// These repeat the readers' warnings and the matcher's now and then.
	ofReads, ofSearch reminder

	mu       sync.Mutex
	held     map[*delivery]bool
	inFlight map[*window.Chunk]*chunkState
}

// A chunkState goes with a chunk that has been read and not yet acknowledged.
type chunkState struct {
	identity commit.Identity
	delivery *delivery
	// unstorable says that the chunk has given a hit that no message can hold.
	unstorable bool
}

// OpenSource joins the workers of a panel, which needs so much overlap. The source ends when ctx does.
func OpenSource(ctx context.Context, c *bus.Conn, panel commit.Panel, overlap int, commits *commit.Queue, o Options) (*Source, error) {
	s := &Source{
		conn: c, panel: panel, overlap: overlap, options: o, accepting: ctx, commits: commits,
		spare: sync.Pool{New: func() any { return new(window.Chunk) }},
		held:  map[*delivery]bool{}, inFlight: map[*window.Chunk]*chunkState{},
	}
	s.claim = claim{panel: panel.Fingerprint, reading: fmt.Sprint(cmp.Or(o.Phred, 33), " ", o.Alphabet, panel.Manner())}
	if err := s.begin(ctx); err != nil {
		return nil, err
	}
	alive, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var heartbeat sync.WaitGroup
	heartbeat.Go(func() { s.keepHeld(alive) })
	s.stop = func() { cancel(); heartbeat.Wait() }
	return s, nil
}

// begin takes a seat among the workers, and makes their search the current one.
func (s *Source) begin(ctx context.Context) (err error) {
	first := s.claim
	first.replace = s.options.ReplacePanel
	s.consumer, err = takeSeat(ctx, s.conn, first)
	if errors.Is(err, ErrPanel) && !first.replace && s.options.Formerly != nil {
		first.formerly = s.options.Formerly(ctx)
		if first.formerly != "" && first.formerly != first.panel {
			s.consumer, err = takeSeat(ctx, s.conn, first)
		}
	}
	if err != nil {
		return err
	}
	seat := bus.SeatOf(s.consumer.CachedInfo())
	s.continued = seat.Continued
	s.searches, err = s.conn.BeginSearch(ctx, bus.Workers, s.panel.Fingerprint+s.panel.Manner(), seat.Continued, seat.Replaced)
	return err
}

func (s *Source) rejoin(ctx context.Context) (consumer jetstream.Consumer, err error) {
	err = s.conn.Retry(ctx, "join the workers", func(ctx context.Context) (err error) {
		consumer, err = join(ctx, s.conn, s.claim)
		return err
	})
	return consumer, err
}

// keepHeld tells the server that the messages in hand are still being worked on.
func (s *Source) keepHeld(ctx context.Context) {
	for bus.Sleep(ctx, ackWait/5) == nil {
		s.mu.Lock()
		held := slices.Collect(maps.Keys(s.held))
		s.mu.Unlock()
		for _, d := range held {
			// If this is lost, another worker repeats the search and the receipts keep it from counting.
			_ = d.msg.InProgress()
		}
	}
}

// Close hands back the messages that were not finished. The queue must be closed first.
func (s *Source) Close() {
	s.stop()
	if s.current != nil {
		s.current.close()
	}
	for d := range s.held {
		_ = d.msg.Nak()
	}
	bus.Flush(s.conn.NATS())
}

// Read implements [connectors.Source].
func (s *Source) Read(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	for s.current == nil {
		if err := s.receive(ctx); err != nil {
			return nil, nil, err
		}
	}
	d := s.current
	chunk, identity, err := d.next(ctx, s.conn, s.newChunk)
	if err != nil {
		return nil, nil, err
	}
	if d.unread == 0 {
		d.close()
		s.current = nil
	}
	s.mu.Lock()
	s.inFlight[chunk] = &chunkState{identity: identity, delivery: d}
	s.mu.Unlock()
	return chunk, func(ctx context.Context, failure error) error { return s.finish(ctx, d, chunk, failure) }, nil
}

func (s *Source) newChunk() *window.Chunk { return s.spare.Get().(*window.Chunk) }

func (s *Source) stateOf(chunk *window.Chunk) *chunkState {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.inFlight[chunk]
}

// sink returns the sink for this source's hits. A hit that is too large to store rejects its message.
// That cannot be left to the Ack, since an error of the sink would end the run.
func (s *Source) sink() connectors.Sink {
	// A worker that was suspended may wake to find another panel in its place, which has searched the same chunks.
	checked := time.Now()
	stillOurs := func(ctx context.Context) (err error) {
		if time.Since(checked) >= fetchWait {
			_, err = s.rejoin(ctx)
			checked = time.Now()
		}
		return err
	}
	store := s.commits.Sink(s.panel, s.searches, func(chunk *window.Chunk) commit.Identity { return s.stateOf(chunk).identity }, stillOurs)
	return connectors.SinkFunc(func(ctx context.Context, batch connectors.Batch) error {
		state := s.stateOf(batch.Chunk)
		if state.unstorable {
			return nil
		}
		err := store.Write(ctx, batch)
		// Once the run has stopped, the error is about some other chunk.
		if bus.TooLarge(err) && ctx.Err() == nil {
			state.unstorable, state.delivery.failure = true, err
			return nil
		}
		return err
	})
}

// receive waits a while for a message, and makes it current if it has chunks.
func (s *Source) receive(ctx context.Context) error {
	msg, err := s.fetch(ctx)
	if msg == nil {
		return err
	}
	d, err := newDelivery(msg)
	if err != nil {
		return err
	}
	d.warn = func(message string) { s.ofReads.warn(s.conn.Log(), message) }
	s.mu.Lock()
	s.held[d] = true
	s.mu.Unlock()
	err = s.open(ctx, d)
	if err := cmp.Or(ctx.Err(), err); err != nil {
		d.close()
		return err
	}
	if d.failure != nil || d.unread == 0 {
		d.close()
		s.settle(ctx, d)
		return nil
	}
	s.current = d
	return nil
}

// fetch returns no message and no error if none came in time.
func (s *Source) fetch(parent context.Context) (jetstream.Msg, error) {
	ctx, cancel := context.WithCancel(parent)
	defer cancel()
	defer context.AfterFunc(s.accepting, cancel)()

	var msg jetstream.Msg
	var err error
	// The consumer may have been removed, or given to another panel while this worker was away.
	if time.Since(s.checked) >= fetchWait {
		s.checked = time.Now()
		s.consumer, err = s.rejoin(ctx)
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

func (s *Source) next(ctx context.Context) (jetstream.Msg, error) {
	request, cancel := context.WithTimeout(ctx, fetchWait)
	defer cancel()
	msg, err := s.consumer.Next(jetstream.FetchContext(request))
	if errors.Is(err, nats.ErrConnectionClosed) {
		return nil, err
	}
	if err != nil && !errors.Is(err, nats.ErrTimeout) {
		s.checked = time.Time{}
		return nil, bus.Sleep(ctx, rejoinWait)
	}
	return msg, nil
}

// finish ends the life of a chunk, and with the last chunk that of its message.
func (s *Source) finish(ctx context.Context, d *delivery, chunk *window.Chunk, failure error) error {
	s.mu.Lock()
	delete(s.inFlight, chunk)
	s.mu.Unlock()
	s.spare.Put(chunk)
	switch {
	case failure == nil:
	case errors.Is(failure, match.ErrOverlap):
		d.failure = option.Errorf("%w; publish the file again with a larger %v", failure, option.Overlap)
	case errors.Is(failure, match.ErrAlphabet):
		d.failure = failure
	default:
		// The fault is not the message's. It stays held until Close hands it back.
		return failure
	}
	d.unfinished--
	if d.unfinished > 0 {
		return nil
	}
	return s.commits.Then(ctx, func(ctx context.Context) { s.settle(ctx, d) })
}

// settle takes a message off the queue, once its hits are stored or it is kept among the rejected.
// An answer that is lost only brings the message round again.
func (s *Source) settle(ctx context.Context, d *delivery) {
	if d.failure == nil || reject(ctx, s.conn, d.msg, d.id, s.options.Wording.Text(d.failure)) {
		_ = d.msg.Ack()
	} else {
		_ = d.msg.NakWithDelay(rejectAgain)
	}
	s.mu.Lock()
	delete(s.held, d)
	s.mu.Unlock()
}
