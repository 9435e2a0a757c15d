package bus_test

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/worker"
	"github.com/motifwatch/motifwatch/internal/simulate"
)

func TestWholeRecordsFromAnyClient(t *testing.T) {
	r := newRig(t)
	r.work()
	reads, long := r.reads(10), r.chromosome(12_000)
	var matrix []byte
	for _, base := range r.panel[0].Sequence {
		matrix = append(matrix, map[rune]string{'A': "1 0 0 0\n", 'C': "0 1 0 0\n", 'G': "0 0 1 0\n", 'T': "0 0 0 1\n"}[base]...)
	}
	r.send("motifwatch.reads.twice", reads, nil)
	r.send("motifwatch.reads.twice", simulate.Gzip(reads), nil)
	r.send("motifwatch.reads.twice", nil, nil)
	r.send("motifwatch.reads.my%20sample", simulate.Gzip(long), nil)
	r.send("motifwatch.reads.rows", matrix, nil)
	rows := r.scan("rows", matrix)
	rows[0].Record = "motifwatch.reads.rows"
	r.wantStored(r.scan("twice", reads, reads), r.scan("my sample", long), rows)
}

// The new stream numbers its messages from 1 again, and has forgotten all message ids.
func TestARemadeReadsStream(t *testing.T) {
	onEachServer(t, bus.Options{}, func(r *rig) {
		r.work()
		plain, named := r.reads(5), r.reads(5)
		send := func() {
			r.send("motifwatch.reads.s", plain, nil)
			r.send("motifwatch.reads.s", named, nats.Header{jetstream.MsgIDHeader: {"batch-1"}})
		}
		send()
		r.wantStored(r.scan("s", plain, named))
		r.must(r.conn.JetStream().DeleteStream(r.ctx, r.conn.Layout().ReadsStream()))
		r.await("the worker has remade the stream", func(s bus.Status) bool { return s.ReadsSequence == 0 })
		send()
		r.wantStored(r.scan("s", plain, plain, named))
	})
}

func TestUnreadableMessagesAreKeptWholeWithTheirCause(t *testing.T) {
	onEachServer(t, bus.Options{}, func(r *rig) {
		r.work()
		good := r.reads(5)
		bad := [][]byte{
			slices.Concat(good, []byte("@cut\nACGT\n+\nII")),
			simulate.Gzip(good)[:200],
			[]byte("\x89MWC\x01 not a chunk"),
			[]byte("\x89MWC\x7f from the future"),
			[]byte("hello\r\nNats-Rollup: all\r\n"),
			bytes.Repeat([]byte{0}, int(r.conn.NATS().MaxPayload())),
		}
		for _, data := range bad {
			r.send("motifwatch.reads.bad%2E1", data, nil)
		}
		r.send("motifwatch.reads.s", good, nil)
		r.wantStored(r.scan("s", good))

		stream := r.stream(r.conn.Names().RejectedStream())
		for sequence := range stream.CachedInfo().State.LastSeq {
			msg, err := stream.GetMsg(r.ctx, sequence+1)
			r.must(err)
			rejection, described := worker.ParseRejection(r.conn.Names(), msg)
			if !described {
				continue
			}
			if body, err := strconv.ParseUint(msg.Header.Get(worker.HeaderBody), 10, 64); err == nil {
				msg, err = stream.GetMsg(r.ctx, body)
				r.must(err)
			}
			if !bytes.Equal(msg.Data, bad[0]) || rejection.Size != len(bad[0]) || rejection.Cause == "" ||
				rejection.Sample != "bad.1" || msg.Subject != "motifwatch.rejected.bad%2E1" {
				r.Errorf("%.20q is kept as %.20q on %s: %+v", bad[0], msg.Data, msg.Subject, rejection)
			}
			bad = bad[1:]
		}
		if len(bad) > 0 {
			r.Errorf("%d messages were not kept", len(bad))
		}
	})
}

func TestAFullRejectedStreamHoldsNothingUpAndLosesNothing(t *testing.T) {
	t.Parallel()
	r := rigOn(t, bustest.Start(t), bus.Options{Limits: bus.Limits{RejectedBytes: 2000}})
	r.work()
	good := r.reads(5)
	r.send("motifwatch.reads.s", make([]byte, 3000), nil)
	r.send("motifwatch.reads.s", good, nil)
	r.awaitLog("is full")
	r.await("only the bad message waits", func(s bus.Status) bool { return s.Backlog == 1 })
	r.wantSame(r.stored(), r.scan("s", good))
}

// A long record name makes a hit that no message can hold, although the compressed reads fit one.
func TestAHitTooLargeToStoreRejectsItsMessageOnly(t *testing.T) {
	t.Parallel()
	r := rigOn(t, bustest.StartWith(t, func(o *server.Options) { o.JetStream, o.MaxPayload, o.JetStreamMaxStore = true, 8<<10, 100<<20 }), bus.Options{})
	r.work()
	// Its hits fill several batches, all of which must be dropped.
	unstorable := ">" + strings.Repeat("n", 9000) + "\n" + strings.Repeat(r.panel[0].Sequence, 1500)
	good := r.reads(5)
	r.send("motifwatch.reads.s", simulate.Gzip([]byte(unstorable)), nil)
	r.send("motifwatch.reads.s", good, nil)
	r.wantStored(r.scan("s", good))
	r.awaitLog("larger than the server")
	if rejected := r.conn.Counters().Rejected.Load(); rejected != 1 {
		t.Errorf("rejected %d messages", rejected)
	}
}
