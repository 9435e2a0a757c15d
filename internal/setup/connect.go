package setup

import (
	"cmp"
	"context"
	"log/slog"
	"time"

	natsio "github.com/nats-io/nats.go"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/dial"
	"github.com/motifwatch/motifwatch/internal/netaddr"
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
}

// Connect waits for the server and opens the bus. Call disconnect when done with it.
func Connect(ctx context.Context, n *config.NATS, c Connection, log *slog.Logger) (_ *nats.Bus, disconnect func(), _ error) {
	o := dial.Options{URL: cmp.Or(string(n.URL), "nats://"+netaddr.DefaultListen), InProcess: c.InProcess, Credentials: n.Credentials, Wait: n.Wait, Log: log}
	if !c.Unattended {
		o.Wait = cmp.Or(o.Wait, defaultWait)
	}
	nc, err := dial.Connect(ctx, o)
	if err != nil {
		return nil, nil, err
	}
	b, err := nats.Open(ctx, nc, nats.Options{Prefix: n.Prefix, ReadsStream: c.ReadsStream, Limits: nats.Limits(c.Streams), Log: log})
	if err != nil {
		nc.Close()
		return nil, nil, err
	}
	return b, func() { bus.Flush(nc); nc.Close() }, nil
}
