package bus_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/internal/bus/worker"
	"github.com/motifwatch/motifwatch/internal/input/filelist"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/window"
)

func TestMain(m *testing.M) {
	bustest.Overlap()
	m.Run()
}

// A rig is a server, a connection, a panel and a supply of reads that carry it.
type rig struct {
	*testing.T
	ctx       context.Context
	server    *bustest.Server
	conn      *bus.Conn
	log       *logBuffer
	dir       string
	simulator *simulate.Simulator
	panel     []motif.Motif
	matcher   *match.Matcher
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	return rigOn(t, bustest.Start(t), bus.Options{})
}

func rigOn(t *testing.T, server *bustest.Server, o bus.Options) *rig {
	ctx, cancel := context.WithTimeout(t.Context(), 3*bustest.Patience)
	t.Cleanup(cancel)
	r := &rig{T: t, ctx: ctx, server: server, log: new(logBuffer), dir: t.TempDir(), simulator: simulate.New(4)}
	r.connect(o)
	r.usePanel(r.simulator.Panel("BC", 3, 24))
	return r
}

func (r *rig) connect(o bus.Options) {
	o.Log = slog.New(slog.NewTextHandler(r.log, nil))
	r.conn = bustest.ConnectWith(r, r.server.URL(), o)
}

func (r *rig) usePanel(panel []motif.Motif) {
	matcher, err := match.Compile(panel, match.Options{})
	r.must(err)
	r.panel, r.matcher = panel, matcher
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

// reads returns FASTQ records that each carry a motif.
func (r *rig) reads(count int) []byte {
	return simulate.FASTQ(r.simulator.Reads(simulate.Library{Profile: simulate.Illumina, Plant: r.panel}, count)...)
}

// chromosome returns one FASTA record that carries so many motifs.
func (r *rig) chromosome(motifs int) []byte {
	text := []byte(">chr\n")
	for i := range motifs {
		text = append(append(text, r.simulator.Genome(30)...), r.panel[i%len(r.panel)].Sequence...)
	}
	return text
}

func (r *rig) file(name string, data []byte) string {
	path := filepath.Join(r.dir, name)
	r.must(errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, data, 0o600)))
	return path
}

func (r *rig) open(o window.Options, paths ...string) *filelist.Source {
	fit := publish.Window(o.Overlap)
	o.Size, o.MaxBytes, o.Repeatable = cmp.Or(o.Size, fit.Size), fit.MaxBytes, true
	source, err := filelist.Open(paths, filelist.Options{Window: o})
	r.must(err)
	r.Cleanup(func() { source.Close() })
	return source
}

// publish sends files in chunks of the given size.
func (r *rig) publish(size int, paths ...string) publish.Totals {
	r.Helper()
	return r.publishWith(window.Options{Size: size}, publish.Options{Overlap: 100}, paths...)
}

func (r *rig) publishWith(w window.Options, o publish.Options, paths ...string) publish.Totals {
	r.Helper()
	w.Overlap = o.Overlap
	published, err := publish.Run(r.ctx, r.conn, r.open(w, paths...), o)
	r.must(err)
	return published
}

// send publishes as any client could.
func (r *rig) send(subject string, data []byte, header nats.Header) {
	r.Helper()
	_, err := r.conn.JetStream().PublishMsg(r.ctx, &nats.Msg{Subject: subject, Data: data, Header: header})
	r.must(err)
}

// work starts a worker, and returns the function that stops it.
func (r *rig) work() (stop func()) { return r.workWith(worker.Options{}) }

func (r *rig) workWith(o worker.Options) (stop func()) {
	r.Helper()
	ctx, cancel := context.WithCancel(r.ctx)
	ready, ended := make(chan struct{}), make(chan error, 1)
	o.Ready, o.Workers = func(string) { close(ready) }, 2
	conn, matcher := r.conn, r.matcher
	go func() { ended <- worker.Run(ctx, conn, matcher, o) }()
	select {
	case <-ready:
	case err := <-ended:
		r.Fatalf("the worker did not start: %v", err)
	}
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			r.Errorf("the worker failed: %v", err)
		}
	})
	r.Cleanup(stop)
	return stop
}

func (r *rig) await(what string, done func(bus.Status) bool) {
	r.Helper()
	bustest.Await(r, what, func() bool {
		status, err := r.conn.Status(r.ctx)
		return err == nil && done(status)
	})
}

func (r *rig) awaitLog(text string) {
	r.Helper()
	bustest.Await(r, "the log says "+text, func() bool { return strings.Contains(r.log.String(), text) })
}

// entries returns all that the hits stream holds.
func (r *rig) entries() []follow.Entry {
	r.Helper()
	var last uint64
	r.await("the server answers", func(s bus.Status) bool { last = s.HitsSequence; return true })
	if last == 0 {
		return nil
	}
	var entries []follow.Entry
	enough := errors.New("enough")
	err := follow.Hits(r.ctx, r.conn, follow.Options{All: true}, func(entry follow.Entry) error {
		entries = append(entries, entry)
		if entry.Sequence >= last {
			return enough
		}
		return nil
	})
	if !errors.Is(err, enough) {
		r.Fatal(err)
	}
	return entries
}

func (r *rig) parse(data []byte) (hit match.Hit) {
	r.must(json.Unmarshal(data, &hit))
	return hit
}

func (r *rig) stored() (hits []match.Hit) {
	for _, entry := range r.entries() {
		if entry.Receipt == nil {
			hits = append(hits, r.parse(entry.Data))
		}
	}
	return hits
}

// scan returns the hits that a search without NATS finds in some files' content.
func (r *rig) scan(sample string, contents ...[]byte) (hits []match.Hit) {
	for _, data := range contents {
		r.must(connectors.Scan(r.ctx, bytes.NewReader(data), "in", r.matcher, func(hit match.Hit) error {
			hit.Sample = sample
			hits = append(hits, hit)
			return nil
		}))
	}
	return hits
}

// wantStored waits for the workers to finish, and checks that each hit is stored as often as it is wanted.
func (r *rig) wantStored(want ...[]match.Hit) {
	r.Helper()
	r.await("no reads are waiting", func(s bus.Status) bool { return s.Backlog == 0 })
	r.wantSame(r.stored(), slices.Concat(want...))
}

func (r *rig) wantSame(got, want []match.Hit) {
	r.Helper()
	surplus := map[string]int{}
	for sign, hits := range map[int][]match.Hit{1: got, -1: want} {
		for _, h := range hits {
			h.Source = ""
			surplus[string(h.AppendJSON(nil))] += sign
		}
	}
	for hit, n := range surplus {
		if n != 0 {
			r.Fatalf("got %d hits, want %d; off by %+d for %s", len(got), len(want), n, hit)
		}
	}
	if len(want) == 0 {
		r.Fatal("the test expects no hits")
	}
}

func (r *rig) stream(name string) jetstream.Stream {
	r.Helper()
	stream, err := r.conn.JetStream().Stream(r.ctx, name)
	r.must(err)
	return stream
}

// subscribe makes a plain subscription to the hits.
func (r *rig) subscribe() *nats.Subscription {
	subscription, err := r.conn.NATS().SubscribeSync("motifwatch.hits.>")
	r.must(errors.Join(err, r.conn.NATS().Flush()))
	return subscription
}

func (r *rig) receive(subscription *nats.Subscription, count int) (hits []match.Hit) {
	r.Helper()
	for range count {
		msg, err := subscription.NextMsgWithContext(r.ctx)
		r.must(err)
		hit := r.parse(msg.Data)
		if want := r.conn.Names().Hit(hit.Sample, hit.Motif); msg.Subject != want {
			r.Fatalf("a hit came on %s, want %s", msg.Subject, want)
		}
		hits = append(hits, hit)
	}
	return hits
}

type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(line []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(line)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
