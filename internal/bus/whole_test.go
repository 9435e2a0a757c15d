package bus_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/internal/bus/wire"
	"github.com/motifwatch/motifwatch/internal/bus/worker"
	"github.com/motifwatch/motifwatch/internal/input/filelist"
	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// pairs returns interleaved FASTA with mates of these lengths. Each ends in a motif.
func (r *rig) pairs(lengths ...int) (data []byte) {
	for i, length := range lengths {
		data = fmt.Appendf(data, ">p%d/%d\n%s%s\n", i/2, 1+i%2, r.simulator.Genome(length), r.panel[0].Sequence)
	}
	return data
}

func (r *rig) publishPairs(path string, resend bool) {
	r.Helper()
	o := publish.Window(100)
	o.Repeatable = true
	source, err := filelist.Open([]string{path}, filelist.Options{Window: o, Pairing: filelist.Interleaved})
	r.must(err)
	defer source.Close()
	_, err = publish.Run(r.ctx, r.conn, source, publish.Options{Overlap: 100, Resend: resend})
	r.must(err)
}

// wantWholeQueued checks that the waiting chunks, of which there must be several, end after a pair or on the grid.
func (r *rig) wantWholeQueued() {
	r.Helper()
	reads := r.stream(r.conn.Layout().ReadsStream())
	state := reads.CachedInfo().State
	if state.Msgs < 4 {
		r.Fatalf("only %d chunks wait", state.Msgs)
	}
	for sequence := state.FirstSeq; sequence <= state.LastSeq; sequence++ {
		msg, err := reads.GetMsg(r.ctx, sequence)
		r.must(err)
		var chunk window.Chunk
		r.must(wire.Decode(msg.Data, &chunk))
		s := chunk.Segments[len(chunk.Segments)-1]
		if s.Last && s.Record%2 == 1 || !s.Last && (s.Offset+int64(s.End-s.Begin))%window.Span != 0 {
			r.Errorf("a chunk ends with %+v", s)
		}
	}
}

func TestReadsStayWholeInSmallMessagesAndInPieces(t *testing.T) {
	t.Parallel()
	limit := "max_payload: 1MB"
	r := rigOn(t, bustest.StartConfigured(t, func() string { return limit }), bus.Options{})
	data := r.pairs(9000, 30_000, 150, 150, 300_000, 100, 20_000, 21_000, 150, 200_000, 7000, 8000)
	path := r.file("s.fa", data)
	r.publishPairs(path, false)
	r.must(r.stream(r.conn.Layout().ReadsStream()).Purge(r.ctx))
	limit = "max_payload: 80KB"
	r.server.Restart()
	r.connect(bus.Options{})
	r.publishPairs(path, true)
	r.publishPairs(r.file("copy/s.fa", data), false)
	r.wantWholeQueued()
	r.work()
	r.await("no reads are waiting", func(s bus.Status) bool { return s.Backlog == 0 })
	if got, want := len(r.stored()), 2*len(r.scan("s", data)); got != want {
		t.Errorf("%d hits are stored, want %d", got, want)
	}
}

func TestCutsThroughReadsAreStillFollowed(t *testing.T) {
	r := newRig(t)
	r.work()
	data := r.pairs(9000, 30_000, 100_000, 150)
	r.publish(7001, r.file("s.fa", data[:60_000]))
	r.publishWith(window.Options{Size: 20_000, WholeRecords: true}, publish.Options{Overlap: 100, Resend: true}, r.file("s.fa", data))
	r.wantStored(r.scan("s", data))
}

func TestAWorkerKeepsAMessagesRecordsWhole(t *testing.T) {
	r := newRig(t)
	commits := commit.StartQueue(r.ctx, r.conn, nil, func(error) {})
	defer commits.Close()
	source, err := worker.OpenSource(r.ctx, r.conn, commit.Panel{Fingerprint: "panel"}, 100, commits, worker.Options{})
	r.must(err)
	defer source.Close()
	r.send("motifwatch.reads.s", []byte(strings.Repeat(">r\n"+strings.Repeat("A", 50_000)+"\n", 12)), nil)
	for records := 0; records < 12; {
		chunk, _, err := source.Read(r.ctx)
		r.must(err)
		if chunk.Continues {
			t.Fatalf("a record is cut: %+v", chunk.Segments)
		}
		records += len(chunk.Segments)
	}
}

func TestAMessageBegunWithFixedCutsCountsOnce(t *testing.T) {
	r := newRig(t)
	const subject = "motifwatch.reads.s"
	data := r.pairs(50_000, 50_000, 50_000, 50_000, 50_000, 50_000, 50_000, 200_000, 50_000)
	reader := stream.NewReader(bytes.NewReader(data), subject, stream.Options{})
	defer reader.Close()
	var first window.Chunk
	r.must(window.NewChunker(reader, window.Options{Repeatable: true, Sample: "s", FixedSample: true}).Next(r.ctx, &first))
	sink, err := commit.NewSink(r.ctx, r.conn, commit.PanelOf(r.matcher, ""), func(chunk *window.Chunk) string {
		return naming.Digest(naming.Digest(subject, "batch", string(data)), recut.Sum(chunk))
	})
	r.must(err)
	end := error(nil)
	r.must(connectors.Run(r.ctx, sourceFunc(func(context.Context) (*window.Chunk, connectors.Ack, error) {
		defer func() { end = io.EOF }()
		return &first, nil, end
	}), r.matcher, sink, connectors.Options{}))
	if len(r.stored()) == 0 {
		t.Fatal("the first chunk stored no hits")
	}
	r.work()
	r.send(subject, data, nats.Header{jetstream.MsgIDHeader: {"batch"}})
	r.wantStored(r.scan("s", data))
}
