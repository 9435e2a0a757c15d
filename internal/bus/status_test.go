package bus_test

import (
	"fmt"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
)

func (r *rig) backlog() uint64 {
	r.Helper()
	status, err := r.conn.Status(r.ctx)
	r.must(err)
	return status.Backlog
}

func (r *rig) wantBacklog(want uint64) {
	r.Helper()
	if got := r.backlog(); got != want {
		r.Fatalf("the backlog is %d, want %d", got, want)
	}
}

// useSharedStream has the reads go to a stream of the user's, which also takes the subject "other".
func (r *rig) useSharedStream() jetstream.Stream {
	r.must(r.conn.JetStream().DeleteStream(r.ctx, r.conn.Layout().ReadsStream()))
	shared, err := r.conn.JetStream().CreateStream(r.ctx, jetstream.StreamConfig{
		Name: "LAB", Subjects: []string{"motifwatch.reads.>", "other"}, Storage: jetstream.MemoryStorage,
	})
	r.must(err)
	r.connect(bus.Options{})
	return shared
}

func TestTheBacklogHasAMessageAsSoonAsItIsConfirmed(t *testing.T) {
	onEachServer(t, bus.Options{}, func(r *rig) {
		shared := r.useSharedStream()
		// The server tells its consumers of each message in turn, so these make it late to tell ours.
		for i := range 200 {
			_, err := shared.CreateConsumer(r.ctx, jetstream.ConsumerConfig{Durable: fmt.Sprint("other", i), FilterSubject: "other"})
			r.must(err)
		}
		queue, err := shared.CreateConsumer(r.ctx, jetstream.ConsumerConfig{Durable: r.conn.Names().Consumer(), FilterSubject: r.conn.Layout().ReadsFilter})
		r.must(err)
		for range 10 {
			for range 500 {
				r.must(r.conn.NATS().Publish("other", nil))
			}
			r.send("motifwatch.reads.s", nil, nil)
			// Being late, the server may also still count a message of an earlier round.
			if r.backlog() == 0 {
				r.Fatal("the backlog is empty while a message waits")
			}
			msg, err := queue.Next(jetstream.FetchContext(r.ctx))
			r.must(err)
			r.must(msg.DoubleAck(r.ctx))
			r.await("no reads are waiting", func(s bus.Status) bool { return s.Backlog == 0 })
		}
	})
}

func TestTheBacklogLeavesOutOtherSubjects(t *testing.T) {
	onEachServer(t, bus.Options{}, func(r *rig) {
		r.useSharedStream()
		data := r.reads(5)
		r.send("other", nil, nil)
		r.wantBacklog(0)
		r.send("motifwatch.reads.s", data, nil)
		r.send("motifwatch.reads.t", data, nil)
		r.wantBacklog(2)
		stop := r.work()
		r.wantStored(r.scan("s", data), r.scan("t", data))
		stop()
		r.send("other", nil, nil)
		r.wantBacklog(0)
	})
}
