// Package dial makes the command's connection to NATS. A program that embeds the worker brings its own.
package dial

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

const (
	reconnectWait = 250 * time.Millisecond
	// A silent server is given up after three of these.
	pingInterval = 10 * time.Second
)

// Options say where the server is, and how to log in.
type Options struct {
	// URL is a server's address, or several with commas between them.
	URL string
	// InProcess, if set, is connected to in place of URL.
	InProcess   nats.InProcessConnProvider
	Credentials config.Credentials
	// Wait is how long [Connect] waits for a server to appear. Zero means for ever.
	Wait time.Duration
	Log  *slog.Logger
}

// Connect waits for a server that is absent, but not for one that refuses. The connection is remade whenever it is lost.
func Connect(ctx context.Context, o Options) (*nats.Conn, error) {
	log := cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	address := "the embedded server"
	credentials := o.Credentials
	if o.InProcess != nil {
		// Nothing crosses a network, and there is no host name to check a certificate against.
		credentials.CAFile, credentials.CertFile = "", ""
	}
	options, err := authenticate(credentials)
	if err != nil {
		return nil, err
	}
	if o.InProcess != nil {
		options = append(options, nats.InProcessServer(o.InProcess))
	} else if address, err = naming.PublicURL(o.URL); err != nil {
		return nil, fmt.Errorf("NATS URL %w", err)
	}
	options = append(options, reconnectOptions(log)...)

	began := time.Now()
	for attempt := 0; ; attempt++ {
		nc, err := nats.Connect(o.URL, options...)
		if err == nil {
			return nc, nil
		}
		if !absent(err) {
			return nil, fmt.Errorf("connect to NATS at %s: %w", address, err)
		}
		if wait := o.Wait; wait > 0 && time.Since(began) >= wait {
			return nil, fmt.Errorf("no NATS server answered at %s within %v (`motifwatch serve` runs one): %w", address, wait, err)
		}
		if attempt == 0 {
			log.Warn("waiting for the NATS server", "url", address)
		}
		if err := bus.Sleep(ctx, reconnectWait); err != nil {
			return nil, err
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

func reconnectOptions(log *slog.Logger) []nats.Option {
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
			log.Warn("lost the NATS connection; reconnecting", "error", err)
		}),
		nats.ReconnectHandler(func(nc *nats.Conn) {
			log.Info("reconnected to NATS", "server", nc.ConnectedAddr())
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			log.Warn("NATS reports an error", "error", err)
		}),
	}
}

// authenticate reads the files that the credentials name.
func authenticate(c config.Credentials) ([]nats.Option, error) {
	var options []nats.Option
	if c.Token != "" {
		options = append(options, nats.Token(string(c.Token)))
	}
	if c.User != "" {
		options = append(options, nats.UserInfo(c.User, string(c.Password)))
	}
	if c.CredsFile != "" {
		options = append(options, nats.UserCredentials(c.CredsFile))
	}
	if c.NKeyFile != "" {
		option, err := nats.NkeyOptionFromSeed(c.NKeyFile)
		if err != nil {
			return nil, fmt.Errorf("NKey file %s: %w", c.NKeyFile, err)
		}
		options = append(options, option)
	}
	if c.CAFile != "" {
		options = append(options, nats.RootCAs(c.CAFile))
	}
	if c.CertFile != "" {
		options = append(options, nats.ClientCert(c.CertFile, c.KeyFile))
	}
	return options, nil
}
