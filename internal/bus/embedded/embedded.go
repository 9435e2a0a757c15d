// Package embedded runs a NATS server with JetStream inside this process.
package embedded

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

// [Start] may fail with these.
var (
	// ErrLocked means that another server has the store. Two on one store would lose messages.
	ErrLocked = errors.New("is in use by another motifwatch serve")
	// ErrExposed means that the server would let anyone on the network in.
	ErrExposed = errors.New("reaches beyond this machine, which needs authentication")
)

const (
	lockFile = "motifwatch.lock"
	// Recovering a large store after a crash reads all of it.
	startTimeout = 10 * time.Minute
	// The streams' own limits and [Server.Guard] bound the store. The server's default, a share of the free
	// disk, would shrink as the store grows and refuse those streams at the next start.
	unlimited = 1 << 60
)

// Options configure the server.
type Options struct {
	// Listen is host:port. Port 0 takes any free one.
	Listen string
	// Store is the directory for the streams. It is made if need be.
	Store string
	// Credentials are demanded of every client: a token, a user and password, or an NKey.
	Credentials config.Credentials
	// CertFile and KeyFile turn TLS on.
	CertFile, KeyFile string
	Log               *slog.Logger
}

// A Server is a running NATS server.
type Server struct {
	// server is replaced at a restart.
	server    atomic.Pointer[server.Server]
	options   *server.Options
	lock      *flock.Flock
	log       *slog.Logger
	serverLog *logger
}

// Start locks the store, recovers it and listens.
func Start(o Options) (*Server, error) {
	options, err := o.serverOptions()
	if err != nil {
		return nil, err
	}
	lock, err := lockStore(o.Store)
	if err != nil {
		return nil, err
	}
	s := &Server{options: options, lock: lock, log: cmp.Or(o.Log, slog.New(slog.DiscardHandler))}
	s.serverLog = newLogger(s.log)
	if err := s.start(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Server) start() error {
	ns, err := server.NewServer(s.options.Clone())
	if err == nil {
		s.serverLog.broken.Store(false)
		ns.SetLogger(s.serverLog, false, false)
		ns.Start()
		s.server.Store(ns)
		err = s.awaitReady(s.serverLog.fatal)
	}
	if err != nil {
		return fmt.Errorf("embedded NATS server: %w", err)
	}
	// A restart keeps a port that was picked freely.
	s.options.Port = ns.Addr().(*net.TCPAddr).Port
	return nil
}

func (s *Server) stop() {
	if ns := s.server.Load(); ns != nil {
		ns.Shutdown()
		ns.WaitForShutdown()
	}
}

func (s *Server) restart() error {
	s.stop()
	return s.start()
}

func (s *Server) awaitReady(fatal <-chan error) error {
	for deadline := time.Now().Add(startTimeout); time.Now().Before(deadline); {
		select {
		case err := <-fatal:
			return err
		default:
		}
		if s.server.Load().ReadyForConnections(50 * time.Millisecond) {
			return nil
		}
	}
	return fmt.Errorf("not ready after %v", startTimeout)
}

func lockStore(dir string) (*flock.Flock, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("make the store: %w", err)
	}
	lock := flock.New(filepath.Join(dir, lockFile))
	locked, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("lock the store: %w", err)
	}
	if !locked {
		return nil, fmt.Errorf("store %s is locked: it %w", dir, ErrLocked)
	}
	return lock, nil
}

func (o *Options) serverOptions() (*server.Options, error) {
	host, port, err := o.address()
	if err != nil {
		return nil, fmt.Errorf("listen address %w", err)
	}
	options := &server.Options{
		Host:              host,
		Port:              port,
		NoSigs:            true,
		JetStream:         true,
		StoreDir:          o.Store,
		JetStreamMaxStore: unlimited,
		JetStreamLimits:   server.JSLimitOpts{MaxBatchSize: bus.LargeBatch},
		// Otherwise a power cut could take two minutes of acknowledged messages with it.
		SyncAlways: true,
	}
	if err := o.secure(options); err != nil {
		return nil, err
	}
	return options, nil
}

// CheckListen says what, if anything, is wrong with the address, given the credentials.
func (o *Options) CheckListen() error {
	_, _, err := o.address()
	return err
}

func (o *Options) address() (host string, port int, err error) {
	host, portText, err := net.SplitHostPort(o.Listen)
	number, portErr := strconv.ParseUint(portText, 10, 16)
	if err != nil || portErr != nil {
		return "", 0, errors.New("must be host:port, such as " + naming.DefaultListen)
	}
	if host == "localhost" {
		host = "127.0.0.1"
	}
	if !net.ParseIP(host).IsLoopback() && !o.authenticates() {
		return "", 0, fmt.Errorf("%s %w", o.Listen, ErrExposed)
	}
	if number == 0 {
		return host, server.RANDOM_PORT, nil
	}
	return host, int(number), nil
}

// URL returns the address for clients.
func (s *Server) URL() string { return s.server.Load().ClientURL() }

// InProcessConn connects without the network, for [dial.Options.InProcess].
func (s *Server) InProcessConn() (net.Conn, error) { return s.server.Load().InProcessConn() }

// Close stops the server and frees the store.
func (s *Server) Close() {
	s.stop()
	// The lock ends with the process in any case.
	_ = s.lock.Close()
}
