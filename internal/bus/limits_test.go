package bus_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/dial"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/internal/bus/worker"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

func configured(t *testing.T, text string) *bustest.Server {
	return bustest.StartConfigured(t, func() string { return text })
}

func account(limits string) string {
	return "accounts { lab { jetstream { " + limits + " }, users: [{user: u, password: p}] } }\nno_auth_user: u"
}

func TestRacingProcessesDivideAnyStorageAlike(t *testing.T) {
	t.Parallel()
	for _, size := range []string{"20MB", "1GB", "2GB", "8GB", "9GB", "13GB"} {
		s := configured(t, "jetstream { max_file_store: "+size+" }")
		var racing sync.WaitGroup
		for range 8 {
			nc := bustest.Dial(t, dial.Options{URL: s.URL()})
			racing.Go(func() {
				if _, err := bus.Open(t.Context(), nc, bus.Options{}); err != nil {
					t.Errorf("%s: %v", size, err)
				}
			})
		}
		racing.Wait()
		layout := bustest.Connect(t, s.URL()).Layout()
		if hits, reads := layout.Hits.Config, layout.Reads.Config; hits.Description != "motifwatch v1" || size != "20MB" && hits.MaxBytes/1000 != 8*reads.MaxBytes/1000 {
			t.Errorf("%s: the hits have %d bytes (%s), and the reads %d", size, hits.MaxBytes, hits.Description, reads.MaxBytes)
		}
		if size != "20MB" {
			bustest.ConnectWith(t, s.URL(), bus.Options{Prefix: "second"})
		}
		s.Stop()
	}
	nc := bustest.Dial(t, dial.Options{URL: configured(t, "jetstream { max_file_store: 3MB }").URL()})
	if _, err := bus.Open(t.Context(), nc, bus.Options{}); err == nil || !strings.Contains(err.Error(), "the streams need 7 MiB") {
		t.Errorf("on too little storage: %v", err)
	}
}

func TestTheServersLimitsAreKept(t *testing.T) {
	t.Parallel()
	for name, text := range map[string]string{
		"small requests": "jetstream { limits { max_request_batch: 10, max_ack_pending: 5, duplicate_window: 1s } }",
		"small batches":  "jetstream { limits { batch { max_msgs: 300 } } }",
		"small payloads": "max_payload: 8KB",
		"sized streams":  account("max_file: 200MB, max_bytes_required: true, disk_max_stream_bytes: 50MB"),
		"one consumer":   account("max_consumers: 1"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := rigOn(t, configured(t, text), bus.Options{Limits: bus.Limits{Keep: time.Hour}})
			listed := make(chan int, 10_000)
			bustest.Background(t, func(ctx context.Context) error {
				return follow.Parts(ctx, r.conn, bus.Position{}, func(part *bus.Part) error { listed <- len(part.Hits); return nil })
			})
			_, err := r.conn.StateStream(r.ctx)
			r.must(err)
			r.work()
			data := r.chromosome(2500)
			r.send("motifwatch.reads.s", []byte(">empty\nA\n"), nil)
			r.publish(0, r.file("s.fa", data))
			r.wantStored(r.scan("s", data))
			r.publishWith(window.Options{}, publish.Options{Overlap: 100, Resend: true}, r.file("s.fa", data))
			r.wantStored(r.scan("s", data))
			for waiting := 2500; waiting != 0; {
				select {
				case n := <-listed:
					waiting -= n
				case <-r.ctx.Done():
					t.Fatalf("the receipts list %d hits too few", waiting)
				}
			}
			if consumers := r.stream(r.conn.Names().HitsStream()).CachedInfo().State.Consumers; consumers > 1 {
				t.Errorf("%d consumers are left", consumers)
			}
		})
	}
}

func TestAPartBegunInSmallBatchesIsFinishedInLargeOnes(t *testing.T) {
	t.Parallel()
	limit := "jetstream { limits { batch { max_msgs: 300 } } }"
	r := rigOn(t, bustest.StartConfigured(t, func() string { return limit }), bus.Options{})
	config := r.conn.Layout().Hits.Config
	config.MaxMsgs = 400
	_, err := r.conn.JetStream().UpdateStream(r.ctx, config)
	r.must(err)
	data := r.chromosome(1500)
	r.publish(0, r.file("s.fa", data))
	ctx, kill := context.WithCancel(r.ctx)
	defer kill()
	first := r.conn
	go worker.Run(ctx, first, r.matcher, worker.Options{}) //nolint:errcheck // Its connection is closed under it.
	r.awaitLog("the stream is full")
	first.NATS().Close()

	limit, config.MaxMsgs = "max_payload: 1MB", -1
	r.server.Restart()
	r.connect(bus.Options{})
	_, err = r.conn.JetStream().UpdateStream(r.ctx, config)
	r.must(err)
	r.work()
	r.wantStored(r.scan("s", data))
}

func TestChunksAreSentAgainUnderALoweredPayload(t *testing.T) {
	t.Parallel()
	limit := "max_payload: 1MB"
	r := rigOn(t, bustest.StartConfigured(t, func() string { return limit }), bus.Options{})
	data := r.reads(3000)
	path, stop := r.file("s.fq", data), r.work()
	r.publish(0, path)
	r.wantStored(r.scan("s", data))
	stop()
	limit = "max_payload: 64KB"
	r.server.Restart()
	r.connect(bus.Options{})
	r.work()
	resend := func() publish.Totals {
		return r.publishWith(window.Options{}, publish.Options{Overlap: 100, Resend: true}, path)
	}
	resend()
	r.wantStored(r.scan("s", data))
	r.must(r.stream(r.conn.Names().HitsStream()).Purge(r.ctx))
	for range 2 {
		if sent := resend(); sent.Chunks < 4 || sent.Records != 3000 {
			t.Errorf("sent %+v", sent)
		}
		r.wantStored(r.scan("s", data))
	}
}

func TestAMissingPermissionIsFatalAndNamed(t *testing.T) {
	t.Parallel()
	const needed = `publish: {allow: ["motifwatch.>", "$JS.API.>", "$JS.ACK.>"]}, subscribe: {allow: ["_INBOX.>"]}`
	for _, missing := range []string{"", "_INBOX.", "$JS.ACK.", "$JS.API.", "motifwatch."} {
		t.Run(missing, func(t *testing.T) {
			t.Parallel()
			permissions := strings.Replace(needed, `"`+missing+">", `"other.>`, 1)
			s := configured(t, fmt.Sprintf("authorization { users: [{user: admin, password: p}, {user: w, password: p, permissions: {%s}}] }\nno_auth_user: admin", permissions))
			r := rigOn(t, s, bus.Options{})
			data := r.reads(10)
			r.publish(0, r.file("s.fq", data))
			ctx, stop := context.WithCancel(r.ctx)
			defer stop()
			conn, err := bus.Open(ctx, bustest.Dial(t, dial.Options{URL: strings.Replace(s.URL(), "//", "//w:p@", 1)}), bus.Options{})
			if missing == "" {
				r.conn = conn
				r.work()
				r.publish(0, r.file("t.fq", data))
				r.wantStored(r.scan("s", data), r.scan("t", data))
				return
			}
			if err == nil {
				err = worker.Run(ctx, conn, r.matcher, worker.Options{})
			}
			if err == nil || !strings.Contains(err.Error(), "lacks a permission") || !strings.Contains(err.Error(), `"`+missing) {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestALeafNodeReachesItsHubsStreamsByTheirDomain(t *testing.T) {
	t.Parallel()
	link := bustest.FreeAddress(t)
	hub := configured(t, "jetstream { domain: hub }\nleafnodes { listen: "+link+" }")
	leaf := bustest.StartWith(t, func(o *server.Options) {
		if err := o.ProcessConfigString("leafnodes { remotes: [{url: nats://" + link + "}] }"); err != nil {
			t.Fatal(err)
		}
	})
	r := rigOn(t, leaf, bus.Options{Domain: "hub"})
	subscription := r.subscribe()
	data := r.reads(1500)
	r.publish(0, r.file("s.fq", data))
	r.work()
	r.wantSame(r.receive(subscription, len(r.scan("s", data))), r.scan("s", data))
	r.server = hub
	r.connect(bus.Options{})
	r.wantStored(r.scan("s", data))
	if !r.conn.Layout().Atomic() {
		t.Error("the hub has no atomic batches")
	}
}

func TestWorkersMustReadMessagesAlike(t *testing.T) {
	r := newRig(t)
	stop := r.work()
	for _, o := range []worker.Options{{Phred: 64}, {Alphabet: stream.Protein}} {
		if err := worker.Run(r.ctx, r.conn, r.matcher, o); !errors.Is(err, worker.ErrPanel) {
			t.Errorf("%+v: got %v", o, err)
		}
	}
	stop()
	r.workWith(worker.Options{Phred: 64})
}

func TestMessageIDsAreRememberedOnlyWhereHitsDependOnThem(t *testing.T) {
	for _, keep := range []time.Duration{0, time.Hour} {
		t.Run(keep.String(), func(t *testing.T) {
			onEachServer(t, bus.Options{Limits: bus.Limits{Keep: keep}}, func(r *rig) {
				layout := r.conn.Layout()
				if window := layout.Hits.Config.Duplicates; layout.Atomic() != (window < 2*time.Minute) {
					r.Errorf("ids are kept for %v, and batches are atomic: %t", window, layout.Atomic())
				}
			})
		})
	}
}
