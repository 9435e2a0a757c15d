package bus_test

import (
	"context"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/relay"
	"github.com/motifwatch/motifwatch/match"
)

func TestARelayFillsAUsersStreamOnceBeyondItsWindowForIDs(t *testing.T) {
	r := newRig(t)
	plain := r.subscribe()
	start := func() (stop func()) {
		return bustest.Background(t, func(ctx context.Context) error { return relay.Run(ctx, r.conn, "lab.hits") })
	}
	r.work()
	data := r.chromosome(2500)
	r.publish(0, r.file("s.fa", data))
	stop := start()
	r.awaitLog("no stream takes lab.hits.>")

	// The stream is full in the middle of the second part, and the relay is stopped there.
	config := jetstream.StreamConfig{Name: "ARCHIVE", Subjects: []string{"lab.hits.>"}, Duplicates: 100 * time.Millisecond, MaxMsgs: 1500, Discard: jetstream.DiscardNew}
	_, err := r.conn.JetStream().CreateStream(r.ctx, config)
	r.must(err)
	holds := func(n uint64) {
		bustest.Await(t, "the hits are relayed", func() bool { return r.stream("ARCHIVE").CachedInfo().State.Msgs >= n })
	}
	holds(1500)
	stop()
	time.Sleep(3 * config.Duplicates)
	config.MaxMsgs = -1
	_, err = r.conn.JetStream().UpdateStream(r.ctx, config)
	r.must(err)
	start()
	start()
	holds(2500)

	messages, err := r.conn.Messages(r.ctx, r.stream("ARCHIVE"), bus.Before(3000, 3000))
	r.must(err)
	var relayed []match.Hit
	for _, msg := range messages {
		hit := r.parse(msg.Data)
		relayed = append(relayed, hit)
		if msg.Subject != "lab.hits.s."+hit.Motif || msg.Header.Get(jetstream.MsgIDHeader) == "" {
			t.Fatalf("a hit came on %s with %v", msg.Subject, msg.Header)
		}
	}
	r.wantSame(relayed, r.scan("s", data))
	r.wantSame(r.receive(plain, 2500), relayed)
	if pending(plain) > 0 {
		t.Error("a plain subscriber got hits twice")
	}
}

func pending(subscription *nats.Subscription) int {
	n, _, _ := subscription.Pending()
	return n
}
