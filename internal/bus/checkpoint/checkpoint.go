// Package checkpoint keeps snapshots of any size in JetStream, for state that could be rebuilt
// from the streams but would take long to. Any worker may save, and be killed, at any time.
//
// A snapshot is JSON values, one a line, compressed with zstd and cut into messages on
// <prefix>.state.<name>.part. It exists once a message on <prefix>.state.<name>.head lists
// their sequence numbers, as in {"version":1,"parts":[7,8]}. The head is written by
// compare-and-set, after which all earlier parts are removed.
package checkpoint

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
)

const (
	version      = 1
	partBytes    = 256 << 10
	loadAttempts = 3

	interval = 10 * time.Second
	// Saving a large snapshot takes at most one part in so many of the time.
	restFactor  = 20
	saveTimeout = time.Minute
	lastTimeout = 2 * time.Second
)

// A Snapshot writes state that no longer changes.
type Snapshot func(*json.Encoder) error

type head struct {
	Version int      `json:"version"`
	Parts   []uint64 `json:"parts"`
}

// A Slot holds the latest snapshot of one name.
type Slot struct {
	conn    *bus.Conn
	subject string
	log     *slog.Logger
}

// New returns the slot of a name, which must be a valid subject.
func New(conn *bus.Conn, name string, log *slog.Logger) *Slot {
	return &Slot{conn: conn, subject: conn.Names().Prefix() + ".state." + name, log: log.With("checkpoint", name)}
}

// Load hands the latest snapshot, if there is one, to restore. A snapshot that cannot be
// read is only logged, so restore must change nothing when it fails.
func (s *Slot) Load(ctx context.Context, restore func(*json.Decoder) error) {
	if err := s.load(ctx, restore); err != nil && ctx.Err() == nil {
		s.log.Warn("cannot use the checkpoint; counting again from the stored hits", "error", err)
	}
}

func (s *Slot) load(ctx context.Context, restore func(*json.Decoder) error) error {
	stored, err := s.fetch(ctx)
	for attempt := 1; err != nil && attempt < loadAttempts; attempt++ {
		// It may have been replaced while it was being read, or the server may be away.
		if _, err := s.conn.Stream(ctx, s.conn.Names().HitsStream()); err != nil {
			return err
		}
		stored, err = s.fetch(ctx)
	}
	if err != nil || stored == nil {
		return err
	}
	text, err := zstd.NewReader(bytes.NewReader(stored), zstd.WithDecoderConcurrency(1))
	if err != nil {
		return err
	}
	defer text.Close()
	return restore(json.NewDecoder(text))
}

func (s *Slot) fetch(ctx context.Context) ([]byte, error) {
	stream, err := s.conn.StateStream(ctx)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	seq, data, err := s.head(ctx, stream)
	if err != nil || seq == 0 {
		return nil, err
	}
	var latest head
	if err := json.Unmarshal(data, &latest); err != nil || latest.Version != version {
		return nil, fmt.Errorf("its head is not of version %d: %.40q", version, data)
	}
	var stored []byte
	for _, part := range latest.Parts {
		msg, err := stream.GetMsg(ctx, part)
		if err != nil {
			return nil, err
		}
		stored = append(stored, msg.Data...)
	}
	return stored, nil
}

// head returns the sequence number 0 if there is none.
func (s *Slot) head(ctx context.Context, stream jetstream.Stream) (seq uint64, data []byte, err error) {
	msg, err := stream.GetLastMsgForSubject(ctx, s.subject+".head")
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return 0, nil, nil
	}
	if err != nil {
		return 0, nil, err
	}
	return msg.Sequence, msg.Data, nil
}

// Keep saves what take returns now, at intervals, and once more when ctx ends.
// Take returns nil if nothing has changed since it was last called.
func (s *Slot) Keep(ctx context.Context, take func() Snapshot) {
	var unsaved Snapshot
	attempt := func(ctx context.Context, limit time.Duration) error {
		if fresh := take(); fresh != nil {
			unsaved = fresh
		}
		if unsaved == nil || !s.conn.NATS().IsConnected() || s.conn.Writable() != nil {
			return nil
		}
		ctx, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		err := s.save(ctx, unsaved)
		if err == nil {
			unsaved = nil
		}
		return err
	}
	for ctx.Err() == nil {
		began := time.Now()
		if err := attempt(ctx, saveTimeout); err != nil && ctx.Err() == nil {
			s.log.Warn("cannot save the checkpoint; trying again later", "error", err)
		}
		select {
		case <-ctx.Done():
		case <-time.After(max(interval, min(restFactor*time.Since(began), saveTimeout))):
		}
	}
	if err := attempt(context.WithoutCancel(ctx), lastTimeout); err != nil {
		s.log.Debug("stopped without a last checkpoint", "error", err)
	}
}

// Save stores one snapshot, and waits for the server for as long as that takes. It compresses harder than [Slot.Keep], which saves again and again.
func (s *Slot) Save(ctx context.Context, snapshot Snapshot) error {
	stored, err := compress(snapshot, zstd.SpeedBetterCompression, 1<<21)
	if err != nil {
		return err
	}
	return s.conn.Retry(ctx, "save "+s.subject, func(ctx context.Context) error { return s.store(ctx, stored) })
}

func (s *Slot) save(ctx context.Context, snapshot Snapshot) error {
	stored, err := compress(snapshot, zstd.SpeedFastest, 1<<16)
	if err != nil {
		return err
	}
	return s.store(ctx, stored)
}

func (s *Slot) store(ctx context.Context, stored []byte) error {
	stream, err := s.conn.StateStream(ctx)
	if err != nil {
		return err
	}
	// The head is read first, so that whoever could remove these parts also makes the commit fail.
	previous, _, err := s.head(ctx, stream)
	if err != nil {
		return err
	}
	next := head{Version: version}
	for part := range slices.Chunk(stored, min(partBytes, int(max(s.conn.NATS().MaxPayload(), 1)))) {
		ack, err := s.conn.JetStream().Publish(ctx, s.subject+".part", part)
		if err != nil {
			return err
		}
		next.Parts = append(next.Parts, ack.Sequence)
	}
	data, err := json.Marshal(next)
	if err != nil {
		return err
	}
	_, err = s.conn.JetStream().Publish(ctx, s.subject+".head", data, jetstream.WithExpectLastSequencePerSubject(previous))
	if bus.Overtaken(err) {
		return nil // Another worker's snapshot serves as well.
	}
	if err != nil {
		return err
	}
	return s.removeBefore(ctx, stream, next.Parts[0])
}

// removeBefore goes message by message, since on NATS 2.9 a purge up to a sequence number takes other subjects with it.
func (s *Slot) removeBefore(ctx context.Context, stream jetstream.Stream, end uint64) error {
	for seq := uint64(1); ; seq++ {
		msg, err := stream.GetMsg(ctx, seq, jetstream.WithGetMsgSubject(s.subject+".*"))
		if err != nil || msg.Sequence >= end {
			return err
		}
		seq = msg.Sequence
		_ = stream.DeleteMsg(ctx, seq) // Another worker was quicker, or the next save will try again.
	}
}

func compress(snapshot Snapshot, level zstd.EncoderLevel, window int) ([]byte, error) {
	var stored bytes.Buffer
	text, err := zstd.NewWriter(&stored, zstd.WithEncoderLevel(level), zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(window))
	if err != nil {
		return nil, err
	}
	err = errors.Join(snapshot(json.NewEncoder(text)), text.Close())
	return stored.Bytes(), err
}
