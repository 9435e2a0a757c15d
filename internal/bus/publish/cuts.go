package publish

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

const cutVersion = 1

// A cut is the publisher's record of one chunk, stored as JSON in the cuts stream before the chunk is sent.
//
// The cuts of a file form a chain. The first one's key comes from the destination's purpose, the file's real path, its sample
// and its first header, as they were when it was first published: see [place]. Each later key is the id of the chunk before it, which comes from that
// chunk's key and sum. Content that differs from a cut's takes the key made of that key and "other".
type cut struct {
	Version int `json:"version"`
	// Steps and Sum are those of package recut.
	Steps int    `json:"steps"`
	Sum   string `json:"sum"`
	// Sent is the epoch in which the reads stream last took the chunk.
	Sent string `json:"sent,omitempty"`
	// Run is that of the chunk's first record, and Paired says that the file was interleaved with its mates.
	// Only a file's first cut has them. They stay out of the keys, which are older than they are.
	Run    string `json:"run,omitempty"`
	Paired bool   `json:"paired,omitempty"`
	// Screened is [screenDue], and then the ledger's epoch once Copies has the records that the chunk is sent without.
	Screened string `json:"screened,omitempty"`
	Copies   spans  `json:"copies,omitempty"`
	// Splits has the steps of each piece but the last, if the server no longer takes the chunk whole.
	Splits []int `json:"splits,omitempty"`
	// Pieces is what earlier releases stored in place of Splits: a number of equal pieces.
	Pieces int `json:"pieces,omitempty"`
}

func (c *cut) inPieces() bool { return len(c.Splits) > 0 || c.Pieces > 0 }

// A cutStore reads and writes cuts.
type cutStore struct {
	conn   *bus.Conn
	stream jetstream.Stream
}

func openCutStore(ctx context.Context, c *bus.Conn) (*cutStore, error) {
	stream, err := c.Stream(ctx, c.Names().CutsStream())
	return &cutStore{conn: c, stream: stream}, err
}

// last returns nil if nothing is stored at the key.
func (s *cutStore) last(ctx context.Context, key string) (*jetstream.RawStreamMsg, error) {
	return s.conn.LastOn(ctx, "look up what was published", s.stream, s.conn.Names().Cut(key))
}

// get returns nil if no chunk has started at the key.
func (s *cutStore) get(ctx context.Context, key string) (*cut, error) {
	msg, err := s.last(ctx, key)
	if msg == nil {
		return nil, err
	}
	var found cut
	if err := json.Unmarshal(msg.Data, &found); err != nil || found.Version != cutVersion || found.Steps < 1 {
		return nil, fmt.Errorf("stream %s, message %d: not a cut of version %d", s.conn.Names().CutsStream(), msg.Sequence, cutVersion)
	}
	return &found, nil
}

// NextID returns the id of the chunk that was first published after one, or "".
func NextID(ctx context.Context, c *bus.Conn, id string) (string, error) {
	cuts, err := openCutStore(ctx, c)
	if err != nil {
		return "", err
	}
	next, err := cuts.get(ctx, id)
	if next == nil {
		return "", err
	}
	return naming.Digest(id, next.Sum), nil
}

// swap stores a value in place of the message with a sequence number, or of none for 0. It reports
// false if the key has moved on, by another publisher or by an attempt whose answer was lost.
func swap[T *cut | *places](ctx context.Context, s *cutStore, key string, previous uint64, value T) (bool, error) {
	err := put(ctx, s, key, value, nats.Header{jetstream.ExpectedLastSubjSeqHeader: {strconv.FormatUint(previous, 10)}})
	if bus.Overtaken(err) {
		return false, nil
	}
	return err == nil, err
}

func put[T *cut | *places](ctx context.Context, s *cutStore, key string, value T, header nats.Header) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return s.conn.Retry(ctx, "note a chunk in "+s.conn.Names().CutsStream(), func(ctx context.Context) error {
		_, err := bus.Send(ctx, s.conn.JetStream(), &nats.Msg{Subject: s.conn.Names().Cut(key), Header: header, Data: data})
		return err
	})
}
