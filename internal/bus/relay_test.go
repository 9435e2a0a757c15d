package bus_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/relay"
	"github.com/motifwatch/motifwatch/match"
)

func (r *rig) relay() (stop func()) {
	return bustest.Background(r, relay.New(r.conn, "lab.hits").Run)
}

func (r *rig) awaitArchived(hits int) {
	r.Helper()
	bustest.Await(r, "the hits are relayed", func() bool { return r.stream("ARCHIVE").CachedInfo().State.Msgs >= uint64(hits) })
}

// awaitForgotten waits until the full archive no longer takes the id of one of its messages for a duplicate.
func (r *rig) awaitForgotten(sequence uint64) {
	r.Helper()
	stored, err := r.stream("ARCHIVE").GetMsg(r.ctx, sequence)
	r.must(err)
	bustest.Await(r, "the server forgets the ids", func() bool {
		_, err := bus.Send(r.ctx, r.conn.JetStream(), &nats.Msg{Subject: stored.Subject, Header: stored.Header})
		return bus.Full(err)
	})
}

func (r *rig) archived() (hits []match.Hit) {
	r.Helper()
	archive := r.stream("ARCHIVE")
	last := archive.CachedInfo().State.LastSeq
	messages, err := r.conn.Messages(r.ctx, archive, bus.Before(last+1, last))
	r.must(err)
	for _, msg := range messages {
		hit := r.parse(msg.Data)
		hits = append(hits, hit)
		if msg.Subject != "lab.hits."+hit.Sample+"."+hit.Motif || msg.Header.Get(jetstream.MsgIDHeader) == "" {
			r.Fatalf("a hit came on %s with %v", msg.Subject, msg.Header)
		}
	}
	return hits
}

func TestARelayPassesOverTheHitsThatTheUsersStreamDoesNotTake(t *testing.T) {
	t.Parallel()
	for subject, takes := range map[string]func(match.Hit) bool{
		"lab.hits.b.>":    func(hit match.Hit) bool { return hit.Sample == "b" },
		"lab.hits.*.BC02": func(hit match.Hit) bool { return hit.Motif == "BC02" },
	} {
		for _, watched := range []bool{false, true} {
			t.Run(fmt.Sprint(subject, " watched=", watched), func(t *testing.T) {
				r := newRig(t)
				_, err := r.conn.JetStream().CreateStream(r.ctx, jetstream.StreamConfig{Name: "ARCHIVE", Subjects: []string{subject}})
				r.must(err)
				if watched {
					// With a subscriber, the server no longer says that nobody is there to answer.
					_, err = r.conn.NATS().SubscribeSync("lab.hits.>")
					r.must(err)
				}
				r.work()
				data := r.chromosome(30)
				r.publish(0, r.file("a.fa", data), r.file("b.fa", data))
				all := slices.Concat(r.scan("a", data), r.scan("b", data))
				r.wantStored(all)
				r.relay()
				want := slices.DeleteFunc(all, func(hit match.Hit) bool { return !takes(hit) })
				r.awaitArchived(len(want))
				r.wantSame(r.archived(), want)
			})
		}
	}
}

func TestARelayFillsAUsersStreamOnceBeyondItsWindowForIDs(t *testing.T) {
	r := newRig(t)
	plain := r.subscribe()
	r.work()
	data := r.chromosome(2500)
	r.publish(0, r.file("s.fa", data))
	stop := r.relay()
	r.awaitLog("no stream takes lab.hits.>")

	// The stream is full in the middle of the second part, and the relay is stopped there.
	config := jetstream.StreamConfig{Name: "ARCHIVE", Subjects: []string{"lab.hits.>"}, Duplicates: 100 * time.Millisecond, MaxMsgs: 1500, Discard: jetstream.DiscardNew}
	_, err := r.conn.JetStream().CreateStream(r.ctx, config)
	r.must(err)
	r.awaitArchived(1500)
	stop()
	r.awaitForgotten(1500)
	config.MaxMsgs = -1
	_, err = r.conn.JetStream().UpdateStream(r.ctx, config)
	r.must(err)
	r.relay()
	r.relay()
	r.awaitArchived(2500)

	relayed := r.archived()
	r.wantSame(relayed, r.scan("s", data))
	r.wantSame(r.receive(plain, 2500), relayed)
	if pending(plain) > 0 {
		t.Error("a plain subscriber got hits twice")
	}
}

func (r *rig) awaitRelay(want relay.Status) {
	r.Helper()
	bustest.Await(r, fmt.Sprintf("the relay's status is %+v", want), func() bool {
		status, err := relay.StatusOf(r.ctx, r.conn, "lab.hits")
		return err == nil && status == want
	})
}

func TestARelayTellsOfItsLagAndOfHitsThatWerePurgedBeforeTheirTurn(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		purged string
		gone   uint64
	}{"the hits": {"motifwatch.stored.hits.>", 50}, "their receipts too": {"motifwatch.>", 52}} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			config := jetstream.StreamConfig{Name: "ARCHIVE", Subjects: []string{"lab.hits.>"}, MaxMsgs: 10, Discard: jetstream.DiscardNew}
			_, err := r.conn.JetStream().CreateStream(r.ctx, config)
			r.must(err)
			r.work()
			stop := r.relay()
			r.publish(0, r.file("a.fa", r.chromosome(10)))
			r.awaitArchived(10)
			r.awaitRelay(relay.Status{})
			r.publish(0, r.file("b.fa", r.chromosome(20)), r.file("c.fa", r.chromosome(30)))
			r.awaitRelay(relay.Status{Lag: 50})
			stop()

			r.must(r.stream(r.conn.Names().HitsStream()).Purge(r.ctx, jetstream.WithPurgeSubject(c.purged)))
			config.MaxMsgs = -1
			_, err = r.conn.JetStream().UpdateStream(r.ctx, config)
			r.must(err)
			r.relay()
			r.relay()
			r.awaitRelay(relay.Status{Gone: c.gone})
			r.awaitLog("hits were purged or expired before the relay could deliver them to lab.hits")
			r.publish(0, r.file("d.fa", r.chromosome(5)))
			r.awaitArchived(15)
			r.awaitRelay(relay.Status{Gone: c.gone})
		})
	}
}

func TestARelayLeavesOutOnlyTheHitsThatAreTooLarge(t *testing.T) {
	r := newRig(t)
	_, err := r.conn.JetStream().CreateStream(r.ctx, jetstream.StreamConfig{Name: "ARCHIVE", Subjects: []string{"lab.hits.>"}, MaxMsgSize: 1000})
	r.must(err)
	r.work()
	r.relay()
	small := r.chromosome(7)
	r.send("motifwatch.reads.large", slices.Concat([]byte(">"), bytes.Repeat([]byte("n"), 900), r.chromosome(3)[1:]), nil)
	r.awaitRelay(relay.Status{Refused: 3})
	r.awaitLog("3 hits that are too large")
	r.send("motifwatch.reads.small", small, nil)
	r.awaitArchived(7)
	r.wantSame(r.archived(), r.scan("small", small))
}

func TestARelayWaitsOutAnyOtherRefusal(t *testing.T) {
	r := newRig(t)
	js, config := r.conn.JetStream(), jetstream.StreamConfig{Name: "ARCHIVE", Subjects: []string{"lab.hits.>"}}
	_, err := js.CreateStream(r.ctx, config)
	r.must(err)
	sealed := config
	sealed.Sealed = true
	_, err = js.UpdateStream(r.ctx, sealed)
	r.must(err)
	r.work()
	r.relay()
	data := r.chromosome(7)
	r.publish(0, r.file("s.fa", data))
	r.awaitLog("the relay is held up")
	r.must(js.DeleteStream(r.ctx, config.Name))
	_, err = js.CreateStream(r.ctx, config)
	r.must(err)
	r.awaitArchived(7)
	r.wantSame(r.archived(), r.scan("s", data))
	r.awaitRelay(relay.Status{})
}

func pending(subscription *nats.Subscription) int {
	n, _, _ := subscription.Pending()
	return n
}
