package follow

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
)

// Resume follows the part of the hits stream that passes a filter, from after a position.
func Resume(ctx context.Context, c *bus.Conn, filter string, after bus.Position, visit func(Entry) error) error {
	stream, err := c.Stream(ctx, c.Names().HitsStream())
	if err != nil {
		return err
	}
	return Stream(ctx, c, c.Names().HitsStream(), filter, after.Next(stream.CachedInfo()), visit)
}

// PollMarkers calls visit for each marker after a position, once and in order, until ctx ends. It asks at
// intervals, because any consumer on the hits stream makes the server slower at storing every hit.
func PollMarkers(ctx context.Context, c *bus.Conn, after bus.Position, visit func(*bus.Marker, bus.Position)) error {
	const interval = 250 * time.Millisecond
	for {
		stream, err := c.Stream(ctx, c.Names().HitsStream())
		if err != nil {
			return err
		}
		for next := after.Next(stream.CachedInfo()); next <= stream.CachedInfo().State.LastSeq; {
			marker, at, err := markerFrom(ctx, c, stream, next)
			if errors.Is(err, jetstream.ErrMsgNotFound) {
				break
			}
			if err != nil {
				return err
			}
			if next = at.Sequence + 1; !after.Covers(at) {
				visit(marker, at)
				after = at
			}
		}
		if err := bus.Sleep(ctx, interval); err != nil {
			return err
		}
	}
}

func markerFrom(ctx context.Context, c *bus.Conn, stream jetstream.Stream, sequence uint64) (*bus.Marker, bus.Position, error) {
	var msg *jetstream.RawStreamMsg
	err := c.Retry(ctx, "read a marker", func(ctx context.Context) (err error) {
		if msg, err = stream.GetMsg(ctx, sequence, jetstream.WithGetMsgSubject(c.Names().Markers())); errors.Is(err, jetstream.ErrMsgNotFound) {
			return bus.Final(err)
		}
		return err
	})
	if err != nil {
		return nil, bus.Position{}, err
	}
	marker, err := bus.ParseMarker(msg.Data)
	if err != nil {
		return nil, bus.Position{}, fmt.Errorf("stream %s, message %d: %w", c.Names().HitsStream(), msg.Sequence, err)
	}
	return marker, bus.Position{Sequence: msg.Sequence, Time: msg.Time.UTC()}, nil
}
