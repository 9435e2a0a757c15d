package bus_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/window"
)

func TestPublishingAgainAddsNoHits(t *testing.T) {
	r := newRig(t)
	data := r.reads(300)
	path := r.file("s.fq", data)
	r.work()
	first := r.publish(5000, path)
	if first.Records != 300 || first.Bases != 300*150 || first.Skipped != 0 {
		t.Errorf("published %+v", first)
	}
	r.wantStored(r.scan("s", data))

	r.server.Restart()
	here, err := os.Getwd()
	r.must(err)
	relative, err := filepath.Rel(here, path)
	r.must(err)
	if again := r.publish(777, relative); again != (publish.Totals{Skipped: first.Chunks}) {
		t.Errorf("published %+v after %+v", again, first)
	}
	if resent := r.publishWith(window.Options{Size: 20_000}, publish.Options{Overlap: 100, Resend: true}, relative); resent != first {
		t.Errorf("resent %+v after %+v", resent, first)
	}
	r.wantStored(r.scan("s", data))
}

// A file is published as it grows, cut off anywhere and chunked differently each time.
func TestAGrowingFileCountsOnce(t *testing.T) {
	r := newRig(t)
	r.work()
	random := rand.New(rand.NewPCG(1, 2))
	fastq, fasta := r.reads(150), slices.Concat(r.chromosome(100), []byte("\n"), r.chromosome(200))
	for name, data := range map[string][]byte{"s.fq": fastq, "s.fa": fasta} {
		for size := 20; size < len(data); size += random.IntN(len(data) / 6) {
			o := window.Options{Size: 200 + random.IntN(3000), Overlap: 100}
			source := r.open(o, r.file(name, data[:size]))
			if _, err := publish.Run(r.ctx, r.conn, source, publish.Options{Overlap: o.Overlap}); err != nil && !strings.Contains(err.Error(), name) {
				t.Fatal(err)
			}
		}
		r.publish(0, r.file(name, data))
	}
	r.wantStored(r.scan("s", fastq, fasta))
}

func TestFilesAreNotConfused(t *testing.T) {
	r := newRig(t)
	r.work()
	shared, a, b := r.reads(2), r.reads(40), r.reads(20)
	one, other := slices.Concat(shared, a), slices.Concat(shared, b)
	path := r.file("x/s.fq", one)
	r.publish(0, path, r.file("y/s.fq", other), r.file("z/s.fq", one))
	r.publishWith(window.Options{Sample: "named"}, publish.Options{}, path)
	want := slices.Concat(r.scan("s", one, other, one), r.scan("named", one))
	r.wantStored(want)

	// One path has had a shorter and a longer file, with the same start. Each counts once.
	longer := slices.Concat(other, a)
	for range 2 {
		for _, data := range [][]byte{other, one, longer} {
			r.publish(0, r.file("x/s.fq", data))
		}
	}
	r.wantStored(want, r.scan("s", longer))
}

type sourceFunc func(context.Context) (*window.Chunk, connectors.Ack, error)

func (f sourceFunc) Read(ctx context.Context) (*window.Chunk, connectors.Ack, error) { return f(ctx) }

func TestPublishingResumes(t *testing.T) {
	r := newRig(t)
	data := r.reads(100)
	path := r.file("s.fq", data)
	source, chunks, crash := r.open(window.Options{Size: 1000, Overlap: 100}, path), 0, errors.New("crash")
	_, err := publish.Run(r.ctx, r.conn, sourceFunc(func(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
		chunks++
		if chunks > 6 {
			return nil, nil, crash
		}
		return source.Read(ctx)
	}), publish.Options{Overlap: 100})
	if !errors.Is(err, crash) {
		t.Fatal(err)
	}
	r.work()
	if resumed := r.publish(4000, path); resumed.Skipped != 6 || resumed.Bases != 100*150-6000 {
		t.Errorf("resumed with %+v", resumed)
	}
	r.wantStored(r.scan("s", data))
}

func TestRacingPublishersAgreeOnCuts(t *testing.T) {
	r := newRig(t)
	r.work()
	data := r.reads(200)
	path := r.file("s.fq", data)
	var publishers sync.WaitGroup
	for _, size := range []int{700, 1100, 2300} {
		source := r.open(window.Options{Size: size, Overlap: 100}, path)
		publishers.Go(func() {
			if _, err := publish.Run(r.ctx, r.conn, source, publish.Options{Overlap: 100}); err != nil {
				t.Error(err)
			}
		})
	}
	publishers.Wait()
	r.wantStored(r.scan("s", data))
}

func TestAShortOverlapIsRefusedAndCanBeMadeGood(t *testing.T) {
	r := newRig(t)
	r.work()
	data := r.chromosome(100)
	path := r.file("s.fa", data)
	published := r.publishWith(window.Options{Size: 1000}, publish.Options{Overlap: 22}, path)
	r.await("all but the first chunk are rejected", func(s bus.Status) bool { return int64(s.Rejected) == published.Chunks-1 })
	r.awaitLog("larger PublishOptions.Overlap")
	r.publishWith(window.Options{}, publish.Options{Overlap: 23}, path)
	r.wantStored(r.scan("s", data))
}

func TestChunksShrinkToFitTheServer(t *testing.T) {
	t.Parallel()
	small := bustest.StartWith(t, func(o *server.Options) { o.JetStream, o.MaxPayload, o.JetStreamMaxStore = true, 8<<10, 100<<20 })
	r := rigOn(t, small, bus.Options{})
	r.awaitLog("storage is short")
	r.work()
	data := r.reads(300)
	if published := r.publish(0, r.file("s.fq", data)); published.Chunks < 3 {
		t.Errorf("published %+v", published)
	}
	r.wantStored(r.scan("s", data))
}

func TestAFullReadsStreamMakesThePublisherWait(t *testing.T) {
	t.Parallel()
	r := rigOn(t, bustest.Start(t), bus.Options{Limits: bus.Limits{ReadsBytes: 40 << 10}})
	data := r.reads(1000)
	source := r.open(window.Options{Size: 10_000, Overlap: 100}, r.file("s.fq", data))
	ended := make(chan error)
	go func() {
		_, err := publish.Run(r.ctx, r.conn, source, publish.Options{Overlap: 100})
		ended <- err
	}()
	r.awaitLog("the stream is full")
	r.work()
	r.must(<-ended)
	r.wantStored(r.scan("s", data))
}

func TestRemovingTheHitsLetsAFileBeSearchedAgain(t *testing.T) {
	r := newRig(t)
	r.work()
	data := r.reads(20)
	path := r.file("s.fq", data)
	r.publish(0, path)
	r.wantStored(r.scan("s", data))
	r.must(r.conn.JetStream().DeleteStream(r.ctx, r.conn.Names().HitsStream()))
	r.publish(0, path)
	r.wantStored(r.scan("s", data))
}

func TestScanningAgainAddsNoHits(t *testing.T) {
	r := newRig(t)
	data := r.chromosome(300)
	for _, scan := range []struct{ bytes, size int }{{5000, 700}, {len(data), 1300}, {len(data), 0}} {
		source := r.open(window.Options{Size: scan.size, Overlap: r.matcher.Overlap()}, r.file("s.fa", data[:scan.bytes]))
		aligned := publish.Align(r.ctx, r.conn, source, r.matcher.Overlap(), false)
		sink, err := commit.NewSink(r.ctx, r.conn, commit.PanelOf(r.matcher, ""), aligned.ID)
		r.must(err)
		r.must(connectors.Run(r.ctx, aligned, r.matcher, sink, connectors.Options{}))
		aligned.Close()
		r.wantStored(r.scan("s", data[:scan.bytes]))
	}
}

// The source of a followed folder never says that a file has ended.
func TestAFollowedFileThatStaysShorterIsPublished(t *testing.T) {
	if testing.Short() {
		t.Skip("waits ten seconds")
	}
	r := newRig(t)
	r.work()
	shared := r.reads(1)
	first, second := slices.Concat(shared, r.reads(20)), slices.Concat(shared, r.reads(5))
	r.publish(0, r.file("s.fq", first))
	source := r.open(window.Options{}, r.file("s.fq", second))
	ctx, stop := context.WithCancel(r.ctx)
	var publisher sync.WaitGroup
	defer publisher.Wait()
	defer stop()
	publisher.Go(func() {
		_, err := publish.Run(ctx, r.conn, sourceFunc(func(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
			if chunk, ack, err := source.Read(ctx); err == nil {
				return chunk, ack, nil
			}
			<-ctx.Done()
			return nil, nil, ctx.Err()
		}), publish.Options{Following: true})
		if !errors.Is(err, context.Canceled) {
			t.Error(err)
		}
	})
	r.await("the second file is published", func(s bus.Status) bool { return s.ReadsSequence == 2 })
	r.wantStored(r.scan("s", first, second))
}

func TestLimitsChangeOnlyWhenGiven(t *testing.T) {
	r := newRig(t)
	for _, step := range []struct {
		given bus.Limits
		bytes int64
		age   time.Duration
	}{
		{bus.Limits{}, bus.DefaultHitsBytes, 0},
		{bus.Limits{HitsBytes: 5 << 20, Keep: time.Minute}, 5 << 20, time.Minute},
		{bus.Limits{}, 5 << 20, time.Minute},
		{bus.Limits{Keep: -1}, 5 << 20, 0},
	} {
		r.connect(bus.Options{Limits: step.given})
		if config := r.stream(r.conn.Names().HitsStream()).CachedInfo().Config; config.MaxBytes != step.bytes || config.MaxAge != step.age {
			t.Errorf("after %+v the limits are %d bytes and %v", step.given, config.MaxBytes, config.MaxAge)
		}
	}
	if _, err := bus.Open(r.ctx, r.conn.NATS(), bus.Options{Limits: bus.Limits{Replicas: 3}}); err == nil || r.ctx.Err() != nil {
		t.Errorf("three replicas on one server: %v", err)
	}
}
