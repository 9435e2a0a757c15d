package bus

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// HeaderChunk carries the id of a published chunk.
	HeaderChunk = "Motifwatch-Chunk"
	// HeaderAfter carries the id of the chunk before, if the two share a record.
	HeaderAfter = "Motifwatch-After"
	// HeaderWhole marks a piece of a chunk that the server no longer takes whole, and carries that chunk's id.
	HeaderWhole = "Motifwatch-Whole"
	// HeaderBatchID is the same in all messages of an atomic batch, and is stored with them.
	HeaderBatchID = "Nats-Batch-Id"
)

// Send publishes one message and waits until a stream has stored it. It does not retry.
func Send(ctx context.Context, js jetstream.JetStream, msg *nats.Msg) (*jetstream.PubAck, error) {
	return js.PublishMsg(ctx, msg, jetstream.WithRetryAttempts(0))
}

// LastMessage returns nil if the stream has no message on the subject.
func LastMessage(ctx context.Context, js jetstream.JetStream, name, subject string) (*jetstream.RawStreamMsg, error) {
	stream, err := js.Stream(ctx, name)
	if err != nil {
		return nil, err
	}
	msg, err := stream.GetLastMsgForSubject(ctx, subject)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, nil
	}
	return msg, err
}

// PayloadLimit is the largest body that leaves room for our headers.
func PayloadLimit(nc *nats.Conn) int { return int(nc.MaxPayload()) - headerRoom }

// ReadsLimit is the largest body that the server and the reads stream take.
func ReadsLimit(c *Conn) int {
	limit, config := PayloadLimit(c.nc), &c.Layout().Reads.Config
	for _, other := range [...]int64{int64(config.MaxMsgSize), config.MaxBytes} {
		if other > 0 {
			limit = int(min(int64(limit), other-headerRoom))
		}
	}
	return limit
}

// Flush gives what is buffered a moment to reach the server. Only acknowledgements
// can be waiting, and a lost one merely repeats some work.
func Flush(nc *nats.Conn) {
	if nc.IsConnected() {
		_ = nc.FlushTimeout(time.Second)
	}
}

// Hold keeps a message from being handed to another worker until it is released.
func Hold(msg jetstream.Msg, ackWait time.Duration) (release func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var holder sync.WaitGroup
	holder.Go(func() {
		for Sleep(ctx, ackWait/4) == nil {
			_ = msg.InProgress() // If it is lost, the work is done twice under one id.
		}
	})
	return func() { cancel(); holder.Wait() }
}

// LastOn returns the last message on a subject of an open stream, or nil. It tries as [Conn.Retry] does.
func (c *Conn) LastOn(ctx context.Context, task string, stream jetstream.Stream, subject string) (msg *jetstream.RawStreamMsg, err error) {
	err = c.Retry(ctx, task, func(ctx context.Context) (err error) {
		if msg, err = stream.GetLastMsgForSubject(ctx, subject); errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		}
		return err
	})
	return msg, err
}
