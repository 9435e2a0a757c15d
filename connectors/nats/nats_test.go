package nats_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	natsio "github.com/nats-io/nats.go"

	"github.com/motifwatch/motifwatch/connectors/files"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

// A lab is a real server and a bus on a connection with the client's default options.
type lab struct {
	*testing.T
	*nats.Bus
	ctx     context.Context
	server  *bustest.Server
	nc      *natsio.Conn
	matcher *match.Matcher
}

func newLab(t *testing.T) *lab {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), bustest.Patience)
	t.Cleanup(cancel)
	l := &lab{T: t, ctx: ctx, server: bustest.Start(t)}
	var err error
	l.matcher, err = match.Compile([]motif.Motif{{Name: "site", Sequence: "GATTACA"}}, match.Options{})
	l.must(err)
	l.nc, err = natsio.Connect(l.server.URL())
	l.must(err)
	t.Cleanup(l.nc.Close)
	l.Bus, err = nats.Open(ctx, l.nc, nats.Options{})
	l.must(err)
	return l
}

func (l *lab) must(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

// publish sends a record with so many hits, in chunks that cut through some of them.
func (l *lab) publish(hits int) {
	path := filepath.Join(l.TempDir(), "s.fa")
	l.must(os.WriteFile(path, []byte(">r\n"+strings.Repeat("CCGATTACACC", hits)), 0o600))
	var o nats.PublishOptions
	cut := o.Window()
	cut.Size = 500
	source, err := files.Open([]string{path}, files.Options{Window: cut})
	l.must(err)
	defer source.Close()
	_, err = l.Publish(l.ctx, source, o)
	l.must(err)
}

// wantStored checks that the hits of publish are stored, each once.
func (l *lab) wantStored(hits int) {
	l.Helper()
	starts, count := map[int64]bool{}, 0
	l.must(l.FollowHits(l.ctx, nats.FollowOptions{All: true, Idle: 50 * time.Millisecond}, func(hit match.Hit) error {
		starts[hit.Start], count = true, count+1
		return nil
	}))
	if count != hits || len(starts) != hits {
		l.Errorf("%d hits are stored, %d of them distinct, want %d", count, len(starts), hits)
	}
}

// workUntil runs a worker until it has passed on so many distinct hits.
func (l *lab) workUntil(hits int, each func(seen int)) {
	l.Helper()
	ctx, stop := context.WithCancel(l.ctx)
	defer stop()
	starts := map[int64]bool{}
	l.must(l.Work(ctx, l.matcher, nats.WorkOptions{Stored: func(_ context.Context, hit match.Hit) error {
		if !starts[hit.Start] {
			starts[hit.Start] = true
			each(len(starts))
		}
		if len(starts) == hits {
			stop()
		}
		return nil
	}}))
	if len(starts) != hits {
		l.Fatalf("the callback got %d hits, want %d", len(starts), hits)
	}
}

// Unlike the command's connection, this one buffers what is sent while the server is away.
func TestAWorkerOnTheCallersConnectionSurvivesAnOutage(t *testing.T) {
	l := newLab(t)
	l.publish(8000)
	l.workUntil(8000, func(seen int) {
		if seen == 100 {
			l.server.Restart()
		}
	})
	l.wantStored(8000)
}

func TestAFailedCallbackEndsTheWorkerAndMissesNoHit(t *testing.T) {
	l := newLab(t)
	l.publish(10)
	// The worker would reject the reads if this error were its own.
	failure := fmt.Errorf("forwarding: %w", natsio.ErrMaxPayload)
	err := l.Work(l.ctx, l.matcher, nats.WorkOptions{Stored: func(context.Context, match.Hit) error { return failure }})
	if !errors.Is(err, failure) {
		t.Fatalf("got %v", err)
	}
	l.wantStored(10)
	l.workUntil(10, func(int) {})
	l.wantStored(10)
}

func TestAClosedConnectionEndsTheWorkerAndAFollower(t *testing.T) {
	l := newLab(t)
	if err := l.Work(l.ctx, l.matcher, nats.WorkOptions{Ready: l.nc.Close}); !errors.Is(err, natsio.ErrConnectionClosed) {
		t.Errorf("the worker ended with %v", err)
	}
	if err := l.FollowHits(l.ctx, nats.FollowOptions{Idle: time.Millisecond}, nil); !errors.Is(err, natsio.ErrConnectionClosed) {
		t.Errorf("the follower ended with %v", err)
	}
}

func TestAlertsComeAsValues(t *testing.T) {
	l := newLab(t)
	stored, err := os.ReadFile("../../internal/results/alerts/testdata/alert-v1.json")
	l.must(err)
	for _, body := range [][]byte{[]byte("not JSON"), stored} {
		_, err = l.nc.RequestWithContext(l.ctx, "motifwatch.stored.alerts.rule", body)
		l.must(err)
	}
	var got []nats.Alert
	l.must(l.FollowAlerts(l.ctx, nats.FollowOptions{All: true, Idle: 50 * time.Millisecond}, func(alert nats.Alert) error {
		got = append(got, alert)
		return nil
	}))
	if len(got) != 1 || got[0].State != nats.AlertFiring || got[0].Sample != "barcode01" || len(got[0].Hits) == 0 || got[0].Stored.IsZero() || !bytes.Equal(got[0].JSON, stored) {
		t.Errorf("got %+v", got)
	}
}

func TestOpenRefusesBadOptions(t *testing.T) {
	l := newLab(t)
	for want, o := range map[string]nats.Options{
		"Options.Prefix": {Prefix: "a b"},
		"Limits.Keep":    {Limits: nats.Limits{Keep: time.Second}},
		"MISSING":        {ReadsStream: "MISSING"},
	} {
		if _, err := nats.Open(l.ctx, l.nc, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v", o, err)
		}
	}
	if _, err := nats.Open(l.ctx, nil, nats.Options{}); err == nil {
		t.Error("opened a bus without a connection")
	}
}
