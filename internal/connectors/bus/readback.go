package bus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A Position is a place in a stream. Either half alone could mislead: numbers start again
// when a stream is made anew, and clocks are set back.
type Position struct {
	Sequence uint64    `json:"sequence"`
	Time     time.Time `json:"time"`
}

// Position returns the entry's place in its stream.
func (e *Entry) Position() Position { return Position{e.Sequence, e.Time.UTC()} }

// Covers reports whether other is at or before p.
func (p Position) Covers(other Position) bool {
	return other.Sequence <= p.Sequence && !other.Time.After(p.Time)
}

// Furthest returns the earliest position that covers both.
func (p Position) Furthest(other Position) Position {
	if other.Time.After(p.Time) {
		p.Time = other.Time
	}
	p.Sequence = max(p.Sequence, other.Sequence)
	return p
}

// Next returns the sequence number from which to go on reading a stream.
func (p Position) Next(stream *jetstream.StreamInfo) uint64 {
	if stream.State.FirstTime.After(p.Time) || stream.State.LastSeq < p.Sequence {
		return FromStart
	}
	return p.Sequence + 1
}

// Resume follows the part of the hits stream that passes a filter, from after a position.
func (c *Conn) Resume(ctx context.Context, filter string, after Position, visit func(Entry) error) error {
	stream, err := c.Open(ctx, c.names.HitsStream())
	if err != nil {
		return err
	}
	return c.Follow(ctx, c.names.HitsStream(), []string{filter}, after.Next(stream.CachedInfo()), visit)
}

// PollMarkers calls visit for each marker after a position, once and in order, until ctx ends. It asks at
// intervals, because any consumer on the hits stream makes the server slower at storing every hit.
func (c *Conn) PollMarkers(ctx context.Context, after Position, visit func(*Marker, Position)) error {
	const interval = 250 * time.Millisecond
	for {
		stream, err := c.Open(ctx, c.names.HitsStream())
		if err != nil {
			return err
		}
		for next := after.Next(stream.CachedInfo()); next <= stream.CachedInfo().State.LastSeq; {
			marker, at, err := c.markerFrom(ctx, stream, next)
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
		if err := Sleep(ctx, interval); err != nil {
			return err
		}
	}
}

func (c *Conn) markerFrom(ctx context.Context, stream jetstream.Stream, sequence uint64) (*Marker, Position, error) {
	var msg *jetstream.RawStreamMsg
	err := c.store(ctx, "read a marker", func(ctx context.Context) (err error) {
		if msg, err = stream.GetMsg(ctx, sequence, jetstream.WithGetMsgSubject(c.names.Markers())); errors.Is(err, jetstream.ErrMsgNotFound) {
			return final{err}
		}
		return err
	})
	if err != nil {
		return nil, Position{}, err
	}
	marker, err := parseMarker(msg.Data)
	if err != nil {
		return nil, Position{}, fmt.Errorf("stream %s, message %d: %w", c.names.HitsStream(), msg.Sequence, err)
	}
	return marker, Position{msg.Sequence, msg.Time.UTC()}, nil
}

// Open waits for one of the bus's streams, whose CachedInfo is then fresh.
func (c *Conn) Open(ctx context.Context, name string) (stream jetstream.Stream, err error) {
	err = c.store(ctx, "open stream "+name, func(ctx context.Context) (err error) {
		stream, err = c.js.Stream(ctx, name)
		return err
	})
	return stream, err
}

// Retry calls attempt, with a deadline, until it succeeds, fails for good, or ctx ends.
// The task completes "cannot ..." in logs and errors.
func (c *Conn) Retry(ctx context.Context, task string, attempt func(context.Context) error) error {
	return c.store(ctx, task, attempt)
}

// Overtaken reports whether a publish was refused because its subject had a newer message than it expected.
func Overtaken(err error) bool {
	return hasCode(err, jetstream.JSErrCodeStreamWrongLastSequence) || hasCode(err, jetstream.JSErrCodeStreamWrongLastSequenceConstant)
}

// Clock returns the server's time as it described a stream, or ours if it is too old to say.
func Clock(stream *jetstream.StreamInfo) time.Time {
	return cmp.Or(stream.TimeStamp, time.Now()).UTC()
}

// HitTokens returns the last two tokens of a hit's subject.
func HitTokens(subject string) (sample, motif string) {
	dot := strings.LastIndexByte(subject, '.')
	rest := subject[:max(dot, 0)]
	return rest[strings.LastIndexByte(rest, '.')+1:], subject[dot+1:]
}
