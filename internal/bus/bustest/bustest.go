// Package bustest starts real NATS servers on loopback for tests.
package bustest

import (
	"context"
	"flag"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/dial"
	"github.com/motifwatch/motifwatch/internal/bus/embedded"
)

// Patience is how long a test waits for anything, however loaded the machine is.
const Patience = 90 * time.Second

// Overlap lets eight tests run at once, unless -parallel says otherwise. Call it first in TestMain.
// Most tests of the bus wait for timeouts, so the usual one test for each core leaves the cores idle.
func Overlap() {
	if err := flag.Set("test.parallel", strconv.Itoa(max(8, runtime.GOMAXPROCS(0)))); err != nil {
		panic(err)
	}
}

// A Server keeps its address and its store when it is restarted. It stops when the test ends.
type Server struct {
	address string
	start   func() (stop func())
	stop    func()
}

func newServer(t testing.TB, start func(address, store string) (stop func())) *Server {
	t.Helper()
	address, store := FreeAddress(t), t.TempDir()
	s := &Server{address: address}
	s.start = func() func() {
		awaitClosed(t, address)
		return start(address, store)
	}
	s.Restart()
	t.Cleanup(s.Stop)
	return s
}

// Start runs the embedded server.
func Start(t testing.TB) *Server {
	t.Helper()
	return newServer(t, func(address, store string) func() {
		s, err := embedded.Start(embedded.Options{Listen: address, Store: store})
		if err != nil {
			t.Fatal(err)
		}
		return s.Close
	})
}

// StartWith runs a server that has JetStream only if configure turns it on.
func StartWith(t testing.TB, configure func(*server.Options)) *Server {
	t.Helper()
	return newServer(t, func(address, store string) func() {
		options := &server.Options{Host: "127.0.0.1", Port: port(address), StoreDir: store, NoSigs: true}
		configure(options)
		s, err := server.NewServer(options)
		if err != nil {
			t.Fatal(err)
		}
		s.Start()
		if !s.ReadyForConnections(Patience) {
			t.Fatal("the server did not start")
		}
		return func() { s.Shutdown(); s.WaitForShutdown() }
	})
}

// StartConfigured runs a server with JetStream, and the settings that a configuration file would have just then.
func StartConfigured(t testing.TB, text func() string) *Server {
	t.Helper()
	return StartWith(t, func(o *server.Options) {
		o.JetStream = true
		if err := o.ProcessConfigString(text()); err != nil {
			t.Fatal(err)
		}
	})
}

// StartOld runs Debian's nats-server 2.9, which has no atomic batches, or skips the test.
func StartOld(t testing.TB) *Server {
	t.Helper()
	const program = "/usr/sbin/nats-server"
	if version, err := exec.Command(program, "--version").Output(); err != nil || !strings.Contains(string(version), "v2.9.") {
		t.Skip("needs nats-server 2.9 at " + program + ", as Debian 12 packages it")
	}
	return startProgram(t, program)
}

// Versions returns how to start each server that is at hand: the embedded one, Debian's,
// and the nats-server in each folder below the one that TEST_NATS_SERVERS names.
func Versions(t testing.TB) map[string]func(testing.TB) *Server {
	t.Helper()
	versions := map[string]func(testing.TB) *Server{"embedded": Start, "old": StartOld}
	folder := os.Getenv("TEST_NATS_SERVERS")
	if folder == "" {
		return versions
	}
	programs, err := filepath.Glob(filepath.Join(folder, "*", "nats-server"))
	if len(programs) == 0 {
		t.Fatalf("TEST_NATS_SERVERS: no folder in %s has a nats-server: %v", folder, err)
	}
	for _, program := range programs {
		versions[filepath.Base(filepath.Dir(program))] = func(t testing.TB) *Server { return startProgram(t, program) }
	}
	return versions
}

func startProgram(t testing.TB, program string) *Server {
	t.Helper()
	return newServer(t, func(address, store string) func() {
		cmd := exec.Command(program, "-js", "-a", "127.0.0.1", "-p", strconv.Itoa(port(address)), "-sd", store)
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		return func() { _, _ = cmd.Process.Kill(), cmd.Wait() }
	})
}

// URL returns the address for clients.
func (s *Server) URL() string { return "nats://" + s.address }

// Stop stops the server if it is running.
func (s *Server) Stop() {
	if s.stop != nil {
		s.stop()
		s.stop = nil
	}
}

// Restart stops the server if it is running, and starts it.
func (s *Server) Restart() {
	s.Stop()
	s.stop = s.start()
}

// Connect makes the streams and returns a connection that closes when the test ends.
func Connect(t testing.TB, url string) *bus.Conn {
	t.Helper()
	return ConnectWith(t, url, bus.Options{})
}

// ConnectWith is [Connect] with options.
func ConnectWith(t testing.TB, url string, o bus.Options) *bus.Conn {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), Patience)
	defer cancel()
	conn, err := bus.Open(ctx, Dial(t, dial.Options{URL: url, Log: o.Log}), o)
	if err != nil {
		t.Fatal(err)
	}
	return conn
}

// Dial returns a bare connection that closes when the test ends.
func Dial(t testing.TB, o dial.Options) *nats.Conn {
	t.Helper()
	o.Wait = Patience
	nc, err := dial.Connect(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(nc.Close)
	return nc
}

// FreeAddress returns a loopback address on which nothing listens. Until the test ends, a connection keeps its port
// in use, so that the system gives it to no other test while this one's server is not running.
func FreeAddress(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	caller, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { caller.Close() })
	keeper, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { keeper.Close() })
	listener.Close()
	awaitClosed(t, listener.Addr().String())
	return listener.Addr().String()
}

// awaitClosed waits until nothing listens. A process that another test is starting holds a copy of each listener for a moment.
func awaitClosed(t testing.TB, address string) {
	t.Helper()
	Await(t, "nothing listens on "+address, func() bool {
		conn, err := net.Dial("tcp", address)
		if err == nil {
			conn.Close()
		}
		return err != nil
	})
}

func port(address string) int {
	return int(netip.MustParseAddrPort(address).Port())
}

// Await waits until done returns true.
func Await(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
