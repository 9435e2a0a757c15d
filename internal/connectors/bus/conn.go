package bus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"
)

// ErrNoJetStream means that the server, or the account, has JetStream turned off.
var ErrNoJetStream = errors.New("the NATS server has no JetStream: start it with -js")

const (
	reconnectWait = 250 * time.Millisecond
	// A silent server is given up after three of these.
	pingInterval = 10 * time.Second
	// headerRoom is enough for the headers and the subject of any message of ours.
	headerRoom = 512
)

// A Conn is a connection to NATS whose streams exist. It is safe for concurrent use.
type Conn struct {
	nc      *nats.Conn
	js      jetstream.JetStream
	names   Names
	options Options
	log     zerolog.Logger
	// layout is nil on a server without JetStream.
	layout   atomic.Pointer[layout]
	counters counters
}

// Connect waits for the server, and finds or makes the streams.
func Connect(ctx context.Context, o Options) (*Conn, error) {
	names, err := NewNames(cmp.Or(o.Prefix, DefaultPrefix))
	if err != nil {
		return nil, fmt.Errorf("subject prefix %w", err)
	}
	c := &Conn{names: names, options: o, log: o.Log}
	if err := c.dial(ctx); err != nil {
		return nil, err
	}
	if c.js, err = jetstream.New(c.nc); err == nil {
		err = c.retry(ctx, "prepare the streams", c.prepare)
	}
	if usable := err == nil || o.AllowCore && errors.Is(err, ErrNoJetStream); !usable {
		c.nc.Close()
		return nil, err
	}
	return c, nil
}

// dial makes the first connection. It waits for a server that is absent, but not for one that refuses.
func (c *Conn) dial(ctx context.Context) error {
	address := "the embedded server"
	credentials := c.options.Credentials
	if c.options.InProcess != nil {
		// Nothing crosses a network, and there is no host name to check a certificate against.
		credentials.CAFile, credentials.CertFile = "", ""
	}
	options, err := credentials.natsOptions()
	if err != nil {
		return err
	}
	if c.options.InProcess != nil {
		options = append(options, nats.InProcessServer(c.options.InProcess))
	} else if address, err = PublicURL(c.options.URL); err != nil {
		return fmt.Errorf("NATS URL %w", err)
	}
	options = append(options, c.reconnectOptions()...)

	began := time.Now()
	for attempt := 0; ; attempt++ {
		if c.nc, err = nats.Connect(c.options.URL, options...); err == nil {
			return nil
		}
		if !absent(err) {
			return fmt.Errorf("connect to NATS at %s: %w", address, err)
		}
		if wait := c.options.Wait; wait > 0 && time.Since(began) >= wait {
			return fmt.Errorf("no NATS server answered at %s within %v (`motifwatch serve` runs one): %w", address, wait, err)
		}
		if attempt == 0 {
			c.log.Warn().Str("url", address).Msg("waiting for the NATS server")
		}
		if err := Sleep(ctx, reconnectWait); err != nil {
			return err
		}
	}
}

func absent(err error) bool {
	var network *net.OpError
	if errors.As(err, &network) {
		// A TLS alert is the server's refusal.
		return network.Op != "remote error"
	}
	return errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF)
}

func (c *Conn) reconnectOptions() []nats.Option {
	return []nats.Option{
		nats.Name("motifwatch"),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(reconnectWait),
		nats.PingInterval(pingInterval),
		// With no buffer, a publish fails while the server is away, and its caller tries again.
		nats.ReconnectBufSize(-1),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			c.log.Warn().Err(err).Msg("lost the NATS connection; reconnecting")
		}),
		nats.ReconnectHandler(func(nc *nats.Conn) {
			c.log.Info().Str("server", nc.ConnectedAddr()).Msg("reconnected to NATS")
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			c.log.Warn().Err(err).Msg("NATS reports an error")
		}),
	}
}

// Close sends what is still buffered and disconnects.
func (c *Conn) Close() {
	if c.nc.IsConnected() {
		// Only acknowledgements can be waiting, and a lost one merely repeats some work.
		_ = c.nc.FlushTimeout(time.Second)
	}
	c.nc.Close()
}

// Names returns the subjects and stream names in use.
func (c *Conn) Names() Names { return c.names }

// NATS returns the underlying connection.
func (c *Conn) NATS() *nats.Conn { return c.nc }

// JetStream returns the connection's JetStream client.
func (c *Conn) JetStream() jetstream.JetStream { return c.js }

// Connected reports whether the server is within reach now.
func (c *Conn) Connected() bool { return c.nc.IsConnected() }

// Stores reports whether the server has JetStream. If not, the methods below it must not be called.
func (c *Conn) Stores() bool { return c.layout.Load() != nil }

// Atomic reports whether the hits stream takes atomic batches, which storing each hit exactly once needs.
func (c *Conn) Atomic() bool { return c.layout.Load().hits.Config.AllowAtomicPublish }

// Replicas returns the number of copies of the hits stream.
func (c *Conn) Replicas() int { return c.layout.Load().hits.Config.Replicas }

// ReadsStream names the stream that holds the reads, which may be the user's own.
func (c *Conn) ReadsStream() string { return c.layout.Load().reads.Config.Name }

// payloadLimit is the largest body that leaves room for our headers.
func (c *Conn) payloadLimit() int {
	return int(c.nc.MaxPayload()) - headerRoom
}
