// Package notes keeps small values that all workers share. They lie among the cuts, one for each key, and do not age.
package notes

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

// A note is stored as {"version":1,"value":...} on <prefix>.stored.cuts.<kind>.<digest of its key>.
const version = 1

type stored[T any] struct {
	Version int `json:"version"`
	Value   T   `json:"value"`
}

// A Kind names the notes that hold one type.
type Kind[T any] string

// A Note is a value as it was read. Its Sequence is 0 if none is stored.
type Note[T any] struct {
	Value T
	bus.Position
}

func (k Kind[T]) subject(c *bus.Conn, token string) string {
	return c.Names().Cut(string(k) + "." + token)
}

func (k Kind[T]) parse(c *bus.Conn, msg *jetstream.RawStreamMsg) (Note[T], error) {
	var s stored[T]
	if json.Unmarshal(msg.Data, &s) != nil || s.Version != version {
		return Note[T]{}, fmt.Errorf("stream %s, message %d: not a note of version %d", c.Names().CutsStream(), msg.Sequence, version)
	}
	return Note[T]{s.Value, bus.Position{Sequence: msg.Sequence, Time: msg.Time}}, nil
}

// Get returns the note of a key.
func (k Kind[T]) Get(ctx context.Context, c *bus.Conn, key string) (Note[T], error) {
	var msg *jetstream.RawStreamMsg
	err := c.Retry(ctx, "read a note in "+c.Names().CutsStream(), func(ctx context.Context) (err error) {
		msg, err = bus.LastMessage(ctx, c.JetStream(), c.Names().CutsStream(), k.subject(c, naming.Digest(key)))
		return err
	})
	if msg == nil {
		return Note[T]{}, err
	}
	return k.parse(c, msg)
}

// Put stores a value whatever the key had.
func (k Kind[T]) Put(ctx context.Context, c *bus.Conn, key string, value T) error {
	return k.put(ctx, c, key, value, nil)
}

// Swap stores a value in place of the note with its sequence number, and reports false if the key has moved on.
func (k Kind[T]) Swap(ctx context.Context, c *bus.Conn, key string, note Note[T]) (bool, error) {
	err := k.put(ctx, c, key, note.Value, nats.Header{jetstream.ExpectedLastSubjSeqHeader: {strconv.FormatUint(note.Sequence, 10)}})
	if bus.Overtaken(err) {
		return false, nil
	}
	return err == nil, err
}

func (k Kind[T]) put(ctx context.Context, c *bus.Conn, key string, value T, header nats.Header) error {
	data, err := json.Marshal(stored[T]{version, value})
	if err != nil {
		return err
	}
	return c.Retry(ctx, "store a note in "+c.Names().CutsStream(), func(ctx context.Context) error {
		_, err := bus.Send(ctx, c.JetStream(), &nats.Msg{Subject: k.subject(c, naming.Digest(key)), Header: header, Data: data})
		return err
	})
}

// After returns the notes that have been stored since a position, oldest first, and the position to go on from.
func (k Kind[T]) After(ctx context.Context, c *bus.Conn, after bus.Position) (fresh []Note[T], reached bus.Position, _ error) {
	err := c.Retry(ctx, "read notes in "+c.Names().CutsStream(), func(ctx context.Context) error {
		stream, err := c.JetStream().Stream(ctx, c.Names().CutsStream())
		if err != nil {
			return err
		}
		state := stream.CachedInfo().State
		for next := after.Next(stream.CachedInfo()); next <= state.LastSeq; next = after.Sequence + 1 {
			msg, err := stream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(k.subject(c, "*")))
			if errors.Is(err, jetstream.ErrMsgNotFound) {
				after = bus.Position{Sequence: state.LastSeq, Time: state.LastTime}
				break
			}
			if err != nil {
				return err
			}
			note, err := k.parse(c, msg)
			if err != nil {
				return bus.Final(err)
			}
			fresh = append(fresh, note)
			after = note.Position
		}
		return nil
	})
	return fresh, after, err
}
