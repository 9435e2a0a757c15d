package page

import (
	"context"
	"errors"
	"sync"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
)

// latest gives the last few messages of a stream, newest first. It remembers them, as they can be large.
type latest[T any] struct {
	conn   *bus.Conn
	stream string
	most   uint64
	view   func(*jetstream.RawStreamMsg) (T, bool)

	mu    sync.Mutex
	as    [2]uint64 // the stream's last sequence number and length when views was made
	views []T
}

func (l *latest[T]) get(ctx context.Context) ([]T, error) {
	stream, err := l.conn.JetStream().Stream(ctx, l.stream)
	if err != nil {
		return nil, err
	}
	state := stream.CachedInfo().State
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.as == [2]uint64{state.LastSeq, state.Msgs} {
		return l.views, nil
	}
	var views []T
	for back := range min(l.most, state.Msgs) {
		msg, err := stream.GetMsg(ctx, state.LastSeq-back)
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			continue
		}
		if err != nil {
			return nil, err
		}
		if view, ok := l.view(msg); ok {
			views = append(views, view)
		}
	}
	l.as, l.views = [2]uint64{state.LastSeq, state.Msgs}, views
	return views, nil
}
