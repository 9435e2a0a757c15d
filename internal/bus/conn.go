package bus

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/service/option"
)

// ErrNoJetStream means that the server, or the account, has JetStream turned off.
var ErrNoJetStream = option.Errorf("the NATS server has no JetStream: start it with -js, or, if it is a leaf node, give its hub's domain as %v", option.Domain)

// ErrNoStreams means that a connection which may make nothing has found nothing.
var ErrNoStreams = errors.New("nothing is stored under this subject prefix")

// headerRoom is enough for the headers and the subject of any message of ours.
const headerRoom = 512

// Options say which streams to use, and how much they may keep.
type Options struct {
	// Prefix defaults to [naming.DefaultPrefix].
	Prefix string
	// ReadsStream names an existing stream to take reads from, whatever its subjects.
	ReadsStream string
	// Domain is the JetStream domain, if the streams are beyond the server that is connected to.
	Domain string
	Limits Limits
	// ReadOnly makes and changes no stream.
	ReadOnly bool
	// Awaited says that the streams were not there a moment ago, so all that they hold is new.
	Awaited bool
	// Room is set for the embedded server, and returns how many more bytes its disk can take.
	Room func() int64
	// Relay is the prefix of any other subjects that are published to.
	Relay string
	Log   *slog.Logger
}

// A Conn is a connection to NATS whose streams exist. It is safe for concurrent use.
//
// The public type nats.Bus is defined as a Conn, so an exported field here would be public too.
type Conn struct {
	nc       *nats.Conn
	js       jetstream.JetStream
	names    naming.Names
	options  Options
	log      *slog.Logger
	layout   atomic.Pointer[Layout]
	counters Counters
	// account is what the server said of itself and its limits.
	account *jetstream.AccountInfo
	// before is the connection's last error from before it was ours.
	before error
	// troubles has a *trouble for each task that keeps failing.
	troubles sync.Map
}

// Open finds or makes the streams. It also succeeds on a server without JetStream: see [Conn.Stores].
func Open(ctx context.Context, nc *nats.Conn, o Options) (*Conn, error) {
	if nc == nil {
		return nil, nats.ErrInvalidConnection
	}
	names, err := naming.New(cmp.Or(o.Prefix, naming.DefaultPrefix))
	if err != nil {
		return nil, option.Errorf("the subject prefix (%v) %w", option.Prefix, err)
	}
	c := &Conn{nc: nc, names: names, options: o, log: cmp.Or(o.Log, slog.New(slog.DiscardHandler))}
	c.before = nc.LastError()
	if o.Domain == "" {
		c.js, err = jetstream.New(nc)
	} else {
		c.js, err = jetstream.NewWithDomain(nc, o.Domain)
	}
	if err != nil {
		return nil, err
	}
	if err := c.retry(ctx, "prepare the streams", c.prepare); err != nil {
		return nil, err
	}
	return c, nil
}

// Names returns the subjects and stream names in use.
func (c *Conn) Names() naming.Names { return c.names }

// NATS returns the underlying connection.
func (c *Conn) NATS() *nats.Conn { return c.nc }

// JetStream returns the connection's JetStream client.
func (c *Conn) JetStream() jetstream.JetStream { return c.js }

// Log never returns nil.
func (c *Conn) Log() *slog.Logger { return c.log }

// Counters returns what has been stored through this connection.
func (c *Conn) Counters() *Counters { return &c.counters }

// Stores reports whether the server has JetStream.
func (c *Conn) Stores() bool { return c.Layout() != nil }

// Relay returns [Options.Relay].
func (c *Conn) Relay() string { return c.options.Relay }

// Awaited returns [Options.Awaited].
func (c *Conn) Awaited() bool { return c.options.Awaited }

// Layout describes the streams as they were last seen. It is nil without JetStream.
func (c *Conn) Layout() *Layout { return c.layout.Load() }
