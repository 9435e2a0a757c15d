// Package nats runs motifwatch's pipeline over a NATS connection of the caller's.
//
// [Bus.Publish] feeds reads to a queue, any number of [Bus.Work] calls search them and store each hit
// exactly once, and [Bus.FollowHits] reads the hits back. They use the same streams as the
// motifwatch command, so either can stand in for the other. No NATS server is linked.
//
// While the server is away or a stream is full, every call waits. It fails if the connection closes,
// so a program that must outlast long outages connects with MaxReconnects(-1).
package nats

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	natsio "github.com/nats-io/nats.go"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/worker"
)

// These errors can be told by [errors.Is].
var (
	// ErrNoJetStream means that the server, or the account, has JetStream turned off.
	ErrNoJetStream = bus.ErrNoJetStream
	// ErrPanel means that the queue belongs to workers with other motifs or thresholds.
	ErrPanel = worker.ErrPanel
)

// Options adjust [Open]. The zero value gives the streams that the command uses by default.
type Options struct {
	// Prefix starts every subject, and each prefix has streams of its own. Default: "motifwatch".
	Prefix string
	// ReadsStream names an existing stream to take reads from, whatever its subjects.
	ReadsStream string
	// Domain is the JetStream domain of the streams, when the server is a leaf node and they are on its hub.
	Domain string
	Limits Limits
	// Log, if set, is told of waits, rejected messages and weaker guarantees.
	Log *slog.Logger
}

// Limits shape the streams. A zero field means the default for a new stream, and no change to an existing one.
type Limits struct {
	// Replicas is the number of copies in a cluster. Default: 1.
	Replicas int
	// The sizes default to 1 GiB of waiting reads, 8 GiB of hits and 256 MiB of rejected messages, or the same shares of less storage.
	ReadsBytes, HitsBytes, RejectedBytes int64
	// Keep is the age at which hits and rejected messages are removed. Negative, the default, means never.
	// Less than a minute is refused.
	Keep time.Duration
}

// A Bus is the streams of one prefix. It is safe for concurrent use, and needs no closing.
type Bus bus.Conn

// Open finds or makes the streams. The caller closes nc once it has finished with the bus.
// On a server without JetStream, all but following new hits fails with [ErrNoJetStream].
func Open(ctx context.Context, nc *natsio.Conn, o Options) (*Bus, error) {
	if keep := o.Limits.Keep; 0 < keep && keep < time.Minute {
		// A receipt must outlive the redelivery of its chunk, or the hits would be stored again.
		return nil, fmt.Errorf("the age of hits (Limits.Keep) must be at least a minute, not %v", keep)
	}
	conn, err := bus.Open(ctx, nc, bus.Options{Prefix: o.Prefix, ReadsStream: o.ReadsStream, Domain: o.Domain, Limits: bus.Limits(o.Limits), Log: o.Log})
	return (*Bus)(conn), err
}

func (b *Bus) conn() *bus.Conn { return (*bus.Conn)(b) }
