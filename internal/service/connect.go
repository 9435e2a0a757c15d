package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"time"

	natsio "github.com/nats-io/nats.go"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/dial"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

// defaultWait lets a script start serve and its clients in any order, and still fails on a wrong address.
const defaultWait = 15 * time.Second

// Connection says what a command needs of its connection, beyond the settings that all share.
type Connection struct {
	// Unattended waits for the server for ever, unless the settings give a time.
	Unattended bool
	// InProcess, if set, is the server.
	InProcess   natsio.InProcessConnProvider
	Streams     config.Streams
	ReadsStream string
	// ReadOnly makes no streams. It waits StreamsWait for another process to, or for ever if that is 0.
	ReadOnly    bool
	StreamsWait time.Duration
	// Room and Relay are as in [bus.Options].
	Room  func() int64
	Relay string
}

// Connect waits for the server and opens the bus. Call disconnect when done with it.
func Connect(ctx context.Context, n *config.NATS, c Connection, log *slog.Logger) (_ *nats.Bus, disconnect func(), _ error) {
	o := dial.Options{URL: cmp.Or(string(n.URL), "nats://"+naming.DefaultListen), InProcess: c.InProcess, Credentials: n.Credentials, Wait: n.Wait, Log: log}
	if !c.Unattended {
		o.Wait = cmp.Or(o.Wait, defaultWait)
	}
	nc, err := dial.Connect(ctx, o)
	if err != nil {
		return nil, nil, err
	}
	conn, err := open(ctx, nc, o.Wait, c.StreamsWait, bus.Options{
		Prefix: n.Prefix, Domain: n.Domain, ReadsStream: c.ReadsStream, Limits: bus.Limits(c.Streams),
		ReadOnly: c.ReadOnly, Room: c.Room, Relay: c.Relay, Log: log,
	})
	if err != nil {
		nc.Close()
		return nil, nil, err
	}
	return (*nats.Bus)(conn), func() { bus.Flush(nc); nc.Close() }, nil
}

func open(parent context.Context, nc *natsio.Conn, wait, streamsWait time.Duration, o bus.Options) (*bus.Conn, error) {
	for began := time.Now(); ; {
		// Even a short wait leaves time to make the streams, or to hear a refusal.
		ctx, cancel := context.WithTimeout(parent, max(cmp.Or(wait, math.MaxInt64), 5*time.Second))
		conn, err := bus.Open(ctx, nc, o)
		cancel()
		switch {
		case errors.Is(err, context.DeadlineExceeded) && parent.Err() == nil:
			return nil, fmt.Errorf("JetStream was not ready within %v", wait)
		case !errors.Is(err, bus.ErrNoStreams):
			return conn, err
		case streamsWait > 0 && time.Since(began) >= streamsWait:
			return nil, fmt.Errorf("%w, %s: check --subject, or start serve or publish", bus.ErrNoStreams, o.Prefix)
		case !o.Awaited && streamsWait == 0:
			o.Log.Warn("nothing is stored under the subject " + o.Prefix + " yet; waiting for serve or publish")
		}
		o.Awaited = true
		if err := bus.Sleep(parent, 200*time.Millisecond); err != nil {
			return nil, err
		}
	}
}
