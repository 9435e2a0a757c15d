package bus_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// A tearRig has an account that ballast can fill. A single server checks that limit message by message, and so tears a batch.
type tearRig struct {
	*rig
	ballast jetstream.Stream
	// large has more hits than fit beside the ballast.
	large, small []byte
}

func newTearRig(t *testing.T) *tearRig {
	t.Parallel()
	const keeper = `{user: keeper, password: p, permissions: {publish: {deny: "$JS.API.STREAM.MSG.DELETE.>"}}}`
	r := rigOn(t, configured(t, strings.Replace(account("max_file: 12MB"), "users: [", "users: ["+keeper+", ", 1)), bus.Options{})
	ballast, err := r.conn.JetStream().CreateStream(r.ctx, jetstream.StreamConfig{Name: "ballast"})
	r.must(err)
	return &tearRig{rig: r, ballast: ballast, large: r.chromosome(900), small: r.chromosome(5)}
}

// writer returns a function that stores the hits of a sample's one chunk, as found by a panel.
func (r *tearRig) writer(c *bus.Conn, panel string) func(sample string, data []byte) error {
	sink, err := commit.NewSink(r.ctx, c, commit.Panel{Fingerprint: panel}, func(chunk *window.Chunk) string { return chunk.Source })
	r.must(err)
	return func(sample string, data []byte) error {
		reader := stream.NewReader(bytes.NewReader(data), sample, stream.Options{})
		defer reader.Close()
		source := connectors.NewSource(window.NewChunker(reader, window.Options{Size: len(data), Repeatable: true, Sample: sample}))
		return connectors.Run(r.ctx, source, r.matcher, sink, connectors.Options{})
	}
}

// tear leaves some hits of the large chunk without their receipt. Their writer dies, and then there is room again.
func (r *tearRig) tear() {
	held := r.hits().Bytes
	for range 46 {
		r.send("ballast", make([]byte, 256<<10), nil)
	}
	r.send("ballast", make([]byte, 320<<10-held), nil)
	doomed, before := bustest.Connect(r, r.server.URL()), r.hits().LastSeq
	write, ended := r.writer(doomed, "p"), make(chan error)
	go func() { ended <- write("large", r.large) }()
	bustest.Await(r, "the batch is torn", func() bool {
		// Reading a message waits until the server has done with the batch.
		last, _ := bus.LastMessage(r.ctx, r.conn.JetStream(), r.conn.Names().HitsStream(), ">")
		return last != nil && last.Sequence > before
	})
	doomed.NATS().Close()
	if <-ended == nil {
		r.Fatal("the whole batch was stored")
	}
	r.must(r.ballast.Purge(r.ctx))
}

func (r *tearRig) hits() jetstream.StreamState {
	return r.stream(r.conn.Names().HitsStream()).CachedInfo().State
}

// wantOnly checks the hits, and that the stream holds nothing but them and so many receipts.
func (r *tearRig) wantOnly(receipts int, samples map[string][]byte) {
	r.Helper()
	var want []match.Hit
	for sample, data := range samples {
		want = slices.Concat(want, r.scan(sample, data))
	}
	r.wantSame(r.stored(), want)
	if held := int(r.hits().Msgs); held != len(want)+receipts {
		r.Errorf("the stream holds %d messages too many", held-len(want)-receipts)
	}
}

func TestATornBatchIsStoredOnceAndSeenOnce(t *testing.T) {
	r := newTearRig(t)
	followed := make(chan int)
	go func() {
		hits := 0
		_ = follow.Hits(r.ctx, r.conn, follow.Options{All: true}, func(entry follow.Entry) error {
			if entry.Receipt != nil {
				return errors.New("that is all")
			}
			hits++
			return nil
		})
		followed <- hits
	}()
	r.tear()
	r.publish(0, r.file("large.fa", r.large))
	r.work()
	r.awaitLog("stored without their receipt")
	r.await("no reads are waiting", func(s bus.Status) bool { return s.Backlog == 0 })
	r.wantOnly(1, map[string][]byte{"large": r.large})
	if hits := <-followed; hits != 900 {
		t.Errorf("a follower saw %d hits", hits)
	}
}

func TestTornBatchesAreRemovedByAWriterThatSawNoFault(t *testing.T) {
	t.Parallel()
	for name, tears := range map[string]int{"one": 1, "two in a row": 2} {
		t.Run(name, func(t *testing.T) {
			r := newTearRig(t)
			write := r.writer(r.conn, "p")
			r.must(write("before", r.small))
			for range tears {
				r.tear()
			}
			r.must(write("after", r.small))
			r.must(write("large", r.large))
			r.wantOnly(3, map[string][]byte{"before": r.small, "after": r.small, "large": r.large})
		})
	}
}

// A user who may remove nothing stands for a writer that dies just before it would.
func TestATornBatchIsRemovedWhenThePartBehindItComesAgain(t *testing.T) {
	t.Parallel()
	for panel, receipts := range map[string]int{"p": 1, "another": 2} {
		t.Run(panel, func(t *testing.T) {
			r := newTearRig(t)
			r.tear()
			doomed := bustest.Connect(t, strings.Replace(r.server.URL(), "//", "//keeper:p@", 1))
			if err := r.writer(doomed, "p")("small", r.small); err == nil || !strings.Contains(err.Error(), "MSG.DELETE") {
				t.Fatalf("got %v", err)
			}
			r.must(r.writer(r.conn, panel)("small", r.small))
			r.wantOnly(receipts, map[string][]byte{"small": r.small})
		})
	}
}
