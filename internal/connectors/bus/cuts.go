package bus

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const cutVersion = 1

// A cut is the publisher's note of one chunk, stored as JSON in the cuts stream before the chunk is sent.
//
// The cuts of a file form a chain. The first one's key comes from the outlet's purpose, the file's real path, its sample
// and its first header. Each later key is the id of the chunk before it, which comes from that
// chunk's key and sum. Content that differs from a cut's takes the key made of that key and "other".
type cut struct {
	Version int `json:"version"`
	// Steps and Sum are those of package recut.
	Steps int    `json:"steps"`
	Sum   string `json:"sum"`
	// Sent is the epoch in which the reads stream last took the chunk.
	Sent string `json:"sent,omitempty"`
}

// A ledger reads and writes cuts.
type ledger struct {
	conn   *Conn
	stream jetstream.Stream
}

func (c *Conn) openLedger(ctx context.Context) (*ledger, error) {
	stream, err := c.Open(ctx, c.names.cutsStream())
	return &ledger{conn: c, stream: stream}, err
}

// get returns nil if no chunk has started at the key.
func (l *ledger) get(ctx context.Context, key string) (*cut, error) {
	var msg *jetstream.RawStreamMsg
	err := l.conn.store(ctx, "look up what was published", func(ctx context.Context) (err error) {
		if msg, err = l.stream.GetLastMsgForSubject(ctx, l.conn.names.cut(key)); errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		}
		return err
	})
	if msg == nil {
		return nil, err
	}
	var found cut
	if err := json.Unmarshal(msg.Data, &found); err != nil || found.Version != cutVersion || found.Steps < 1 {
		return nil, fmt.Errorf("stream %s, message %d: not a cut of version %d", l.conn.names.cutsStream(), msg.Sequence, cutVersion)
	}
	return &found, nil
}

// create reports false if the key is taken, by another publisher or by an attempt whose answer was lost.
func (l *ledger) create(ctx context.Context, key string, c *cut) (bool, error) {
	err := l.put(ctx, key, c, nats.Header{jetstream.ExpectedLastSubjSeqHeader: {"0"}})
	if Overtaken(err) {
		return false, nil
	}
	return err == nil, err
}

func (l *ledger) put(ctx context.Context, key string, c *cut, header nats.Header) error {
	data, err := json.Marshal(c)
	if err != nil {
		return err
	}
	return l.conn.store(ctx, "note a chunk in "+l.conn.names.cutsStream(), func(ctx context.Context) error {
		_, err := l.conn.send(ctx, &nats.Msg{Subject: l.conn.names.cut(key), Header: header, Data: data})
		return err
	})
}
