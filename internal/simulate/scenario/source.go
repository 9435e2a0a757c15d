package scenario

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// An Input is what a source is to supply.
type Input struct {
	// Name is a file name that suits Data.
	Name string
	// Data is the content of a file of reads. It is under 512 KiB.
	Data []byte
	// Window has the overlap that is needed, and a chunk size for sources that take one.
	Window window.Options
}

// Save stores the input as a file in a folder, and returns its path.
func (in Input) Save(t *testing.T, folder string) string {
	path := filepath.Join(folder, in.Name)
	if err := os.WriteFile(path, in.Data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// A Source is a source under test.
type Source struct {
	connectors.Source
	// Endless marks a source that waits for more input in place of returning [io.EOF].
	Endless bool
	// SetAside counts the damaged inputs or failed chunks that were reported by other means than an error.
	// It may be nil.
	SetAside func() int
}

// An OpenSource makes a new source of one input, and closes it when the test ends.
type OpenSource func(t *testing.T, in Input) Source

// TestSource runs every scenario for sources.
func TestSource(t *testing.T, open OpenSource) {
	for _, s := range []struct {
		name string
		run  func(sourceFixture)
	}{
		{"short reads", sourceFixture.shortReads},
		{"a record across many chunks", sourceFixture.longRecord},
		{"chunks shorter than a motif", sourceFixture.tinyChunks},
		{"joined gzip members", sourceFixture.joinedMembers},
		{"text without qualities", sourceFixture.withoutQualities},
		{"barcodes name the sample", sourceFixture.barcodes},
		{"empty input", sourceFixture.emptyInput},
		{"a chunk is intact until its ack", sourceFixture.lateAck},
		{"damage is reported", sourceFixture.damage},
		{"a sink's failure is not swallowed", sourceFixture.failingSink},
		{"cancelling ends the run", sourceFixture.cancelling},
	} {
		t.Run(s.name, func(t *testing.T) { s.run(sourceFixture{newFixture(t), open}) })
	}
}

type sourceFixture struct {
	*fixture
	openSource OpenSource
}

func (f sourceFixture) open(name string, data []byte, chunkSize int) Source {
	return f.openSource(f.T, Input{name, data, window.Options{Size: chunkSize, Overlap: f.matcher.Overlap()}})
}

func (f sourceFixture) run(ctx context.Context, source Source, write connectors.SinkFunc) error {
	return connectors.Run(ctx, source, f.matcher, write, connectors.Options{Workers: 3})
}

// wantReads runs the pipeline, checks that it gives the hits of the reads, and returns them.
func (f sourceFixture) wantReads(source Source, reads []simulate.Read) []match.Hit {
	ctx, stop := context.WithCancel(f.ctx)
	defer stop()
	var got []match.Hit
	records := 0
	err := f.run(ctx, source, func(_ context.Context, batch connectors.Batch) error {
		got = append(got, batch.Hits...)
		for _, segment := range batch.Chunk.Segments {
			if segment.Last && batch.Last {
				records++
			}
		}
		if source.Endless && records >= len(reads) {
			stop()
		}
		return nil
	})
	stopped := source.Endless && errors.Is(err, context.Canceled)
	if err != nil && !stopped || records != len(reads) || len(got) == 0 {
		f.Fatalf("got %d of %d records and %d hits: %v", records, len(reads), len(got), err)
	}
	f.wantHits(got, f.hitsIn(reads), func(hit match.Hit) string {
		return fmt.Sprint(site(hit), " ", hit.Matched, " ", hit.Quality, " ", hit.Prob)
	})
	return got
}

func (f sourceFixture) shortReads() {
	reads := f.reads(500)
	f.wantReads(f.open("reads.fastq", simulate.FASTQ(reads...), 4000), reads)
}

func (f sourceFixture) longRecord() {
	reads := slices.Concat(f.reads(2), []simulate.Read{f.longRead(200)}, f.reads(2))
	f.wantReads(f.open("reads.fastq", simulate.FASTQ(reads...), 1009), reads)
}

func (f sourceFixture) tinyChunks() {
	reads := f.reads(4)
	f.wantReads(f.open("reads.fastq", simulate.FASTQ(reads...), 11), reads)
}

func (f sourceFixture) joinedMembers() {
	reads := f.reads(100)
	text := simulate.FASTQ(reads...)
	f.wantReads(f.open("reads.fastq.gz", append(simulate.Gzip(text[:1000]), simulate.Gzip(text[1000:])...), 4000), reads)
}

func (f sourceFixture) withoutQualities() {
	reads := []simulate.Read{f.longRead(20), f.longRead(30)}
	var text []byte
	for i, read := range reads {
		lines := slices.Collect(slices.Chunk(read.Bases, 60))
		text = fmt.Appendf(text, ">%s\n%s\n", read.Name, bytes.Join(lines, []byte("\n")))
		reads[i].Qualities = nil
	}
	f.wantReads(f.open("genome.fasta", text, 1009), reads)
}

func (f sourceFixture) barcodes() {
	reads := f.reads(20)
	sampleOf := map[string]string{}
	for i := range reads {
		sampleOf[reads[i].Name] = fmt.Sprintf("barcode%02d", i%3+1)
		reads[i].Comment = "barcode=" + sampleOf[reads[i].Name]
	}
	for _, hit := range f.wantReads(f.open("reads.fastq", simulate.FASTQ(reads...), 4000), reads) {
		if hit.Sample != sampleOf[hit.Record] || hit.Source == "" {
			f.Errorf("%s has sample %q and source %q, want %s and some source", site(hit), hit.Sample, hit.Source, sampleOf[hit.Record])
		}
	}
}

func (f sourceFixture) emptyInput() {
	source := f.open("reads.fastq", nil, 4000)
	ctx, want := f.ctx, io.EOF
	if source.Endless {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, 100*time.Millisecond)
		defer cancel()
		want = context.DeadlineExceeded
	}
	// The second call shows that the answer stays the same.
	for range 2 {
		if _, _, err := source.Read(ctx); !errors.Is(err, want) {
			f.Fatalf("got %v, want %v", err, want)
		}
	}
}

func (f sourceFixture) read(source Source) (*window.Chunk, func()) {
	chunk, ack, err := source.Read(f.ctx)
	if err != nil {
		f.Fatal(err)
	}
	return chunk, func() {
		if ack == nil {
			return
		}
		if err := ack(f.ctx, nil); err != nil {
			f.Fatal(err)
		}
	}
}

func (f sourceFixture) lateAck() {
	const count = 200
	source := f.open("reads.fastq", simulate.FASTQ(f.reads(count)...), 3000)
	held, ackHeld := f.read(source)
	before := fmt.Sprint(*held)
	for last := held.Segments[len(held.Segments)-1]; last.Record < count || !last.Last; {
		chunk, ack := f.read(source)
		last = chunk.Segments[len(chunk.Segments)-1]
		ack()
	}
	if fmt.Sprint(*held) != before {
		f.Error("the first chunk changed while later ones were read")
	}
	ackHeld()
}

// wantReport runs the pipeline until it fails or the source sets something aside.
// It returns the failure, or nil in the second case.
func (f sourceFixture) wantReport(source Source, write connectors.SinkFunc) error {
	ctx, stop := context.WithCancel(f.ctx)
	defer stop()
	setAside := func() bool { return source.SetAside != nil && source.SetAside() > 0 }
	ended := make(chan error, 1)
	go func() { ended <- f.run(ctx, source, write) }()
	for !setAside() {
		select {
		case err := <-ended:
			if setAside() {
				return nil
			}
			if err == nil || ctx.Err() != nil {
				f.Fatalf("nothing was reported: the run ended with %v", err)
			}
			return err
		case <-time.After(10 * time.Millisecond):
		}
	}
	stop()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

func (f sourceFixture) damage() {
	text := slices.Concat(simulate.FASTQ(f.reads(3)...), []byte("@bad\nACGT\n+\nIIIIIIII\n"), simulate.FASTQ(f.reads(3)...))
	err := f.wantReport(f.open("reads.fastq", text, 4000), func(context.Context, connectors.Batch) error { return nil })
	if err != nil && !strings.Contains(err.Error(), "reads.fastq") {
		f.Errorf("%q does not name the input", err)
	}
}

func (f sourceFixture) failingSink() {
	full := errors.New("the sink is full")
	source := f.open("reads.fastq", simulate.FASTQ(f.reads(20)...), 1000)
	if err := f.wantReport(source, func(context.Context, connectors.Batch) error { return full }); err != nil && !errors.Is(err, full) {
		f.Errorf("got %v, want %v", err, full)
	}
}

func (f sourceFixture) cancelling() {
	ctx, cancel := context.WithCancel(f.ctx)
	defer cancel()
	err := f.run(ctx, f.open("reads.fastq", simulate.FASTQ(f.reads(200)...), 1000), func(context.Context, connectors.Batch) error {
		cancel()
		return ctx.Err()
	})
	if !errors.Is(err, context.Canceled) {
		f.Errorf("got %v, want %v", err, context.Canceled)
	}
}
