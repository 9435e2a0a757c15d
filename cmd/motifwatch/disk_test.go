//go:build unix

package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/nats-io/nats.go"

	mwnats "github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
)

// smallDisk puts the lab's store on a file system of its own.
func (s *lab) smallDisk(mebibytes int) {
	if testing.Short() {
		s.Skip("fills a disk")
	}
	s.must(os.Mkdir(s.store(), 0o700))
	err := mountSmall(s.store(), mebibytes, false)
	if err != nil && os.Getenv("TEST_NEEDS_MOUNTS") == "" {
		s.Skipf("cannot mount a small file system (%v); run as root, or under unshare -Urm", err)
	}
	s.must(err)
	s.Cleanup(func() { s.must(unmount(s.store())) })
}

func (s *lab) store() string { return filepath.Join(s.dir, "motifwatch-store") }

// fillDisk takes every byte, as another program might.
func (s *lab) fillDisk() (empty func()) {
	file, err := os.Create(filepath.Join(s.store(), "ballast"))
	s.must(err)
	defer file.Close()
	// One call takes nearly all, so that the server has no time to see it coming.
	var stat syscall.Statfs_t
	s.must(syscall.Statfs(s.store(), &stat))
	_ = allocate(file, int64(stat.Bavail)*int64(stat.Bsize)-1<<20) //nolint:unconvert // The types differ among systems.
	for block := make([]byte, 1<<20); err == nil; {
		_, err = file.Write(block)
	}
	if !errors.Is(err, syscall.ENOSPC) {
		s.Fatal(err)
	}
	return func() { s.must(os.Remove(file.Name())) }
}

func (s *lab) awaitPage(address, path string, status int, text string) {
	s.Helper()
	bustest.Await(s, fmt.Sprint(path, " answers ", status, " ", text), func() bool {
		response, err := http.Get("http://" + address + path)
		if err != nil {
			return false
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return response.StatusCode == status && strings.Contains(string(body), text)
	})
}

// wantNoStrayHits looks at the stream itself, since tail passes over the hits of a torn batch.
func (s *lab) wantNoStrayHits(hits int) {
	s.Helper()
	stream, err := s.conn.Stream(s.Context(), s.conn.Names().HitsStream())
	s.must(err)
	info, err := stream.Info(s.Context(), jetstream.WithSubjectFilter(s.conn.Names().StoredHits()))
	s.must(err)
	for _, n := range info.State.Subjects {
		hits -= int(n)
	}
	if hits != 0 {
		s.Errorf("the stream holds %d hits too many", -hits)
	}
}

func TestAFullDiskIsToldAndOutlived(t *testing.T) {
	t.Parallel()
	for _, filler := range []string{"the hits", "another program"} {
		t.Run(filler, func(t *testing.T) {
			t.Parallel()
			s, page, hook := newLab(t, 12), bustest.FreeAddress(t), newWebhook(t)
			s.smallDisk(16)
			s.write("rules.yaml", []byte("alerts: [{name: stalled, stall: 90m, webhook: '"+hook.url+"'}]"))
			s.write("a.fq", s.reads(40_000))
			serve := s.serve("--config", "rules.yaml", "--http", page)
			if layout := s.conn.Layout(); layout.Hits.Config.MaxBytes+layout.Reads.Config.MaxBytes > 13<<20 {
				t.Errorf("the streams may take %d and %d bytes", layout.Hits.Config.MaxBytes, layout.Reads.Config.MaxBytes)
			}
			publisher, empty := s.publisher("--chunk-size", "200000", "a.fq"), func() {}
			if filler != "the hits" {
				s.await("the search is under way", func(status bus.Status) bool { return status.HitsSequence > 0 })
				empty = s.fillDisk()
			}
			s.awaitPage(page, "/readyz", 503, "The search has stalled")
			s.awaitPage(page, "/metrics", 200, "motifwatch_stalled 1")
			serve.awaitLog(" full")
			if filler == "the hits" && strings.Contains(serve.log(), "no space") {
				t.Error("the disk was filled")
			}
			serve.kill()
			for len(hook.alerts) > 0 {
				<-hook.alerts
			}
			serve.again()
			s.awaitPage(page, "/readyz", 503, "The search has stalled")
			hook.wantNext(mwnats.AlertFiring, "stalled: the search has stalled")

			empty()
			s.must(mountSmall(s.store(), 128, true))
			publisher.wait()
			s.wantNoStrayHits(s.wantHitsOfScan("a.fq"))
			s.awaitPage(page, "/readyz", 200, "ready")
			hook.wantNext(mwnats.AlertResolved, "the search is going on")
		})
	}
}

func TestANearlyFullDiskIsToldWhileTheSearchGoesOn(t *testing.T) {
	s, hook, page, flags := newStallLab(t)
	s.smallDisk(64)
	serve := s.serve(flags...)
	other := s.write("motifwatch-store/other", make([]byte, 42<<20))
	serve.awaitLog("clear other files from it")
	s.awaitPage(page, "/api/run", 200, "clear other files from it")
	hook.wantNext(mwnats.AlertFiring, "warning, the disk of the store")
	s.write("a.fq", s.reads(100))
	s.publisher("a.fq").wait()
	s.wantHitsOfScan("a.fq")
	s.must(os.Remove(other))
	hook.wantNext(mwnats.AlertResolved, "the store has room again")
}

// The disk fills between two of the guard's looks, which a suspended process stands for.
func TestAServerWhoseWriteHasFailedIsRestarted(t *testing.T) {
	t.Parallel()
	s := newLab(t, 12)
	s.smallDisk(64)
	serve := s.serve()
	s.write("a.fq", s.reads(5000))
	record := s.reads(1000)
	failed := func() bool { return strings.Contains(serve.log(), "ritical write error") }
	for range attempts {
		serve.signal(syscall.SIGSTOP)
		empty := s.fillDisk()
		answers := make(chan *nats.Msg, 1)
		inbox, err := s.conn.NATS().ChanSubscribe(nats.NewInbox(), answers)
		s.must(err)
		s.must(s.conn.NATS().PublishRequest(s.conn.Names().Rejected("ballast"), inbox.Subject, record))
		serve.signal(syscall.SIGCONT)
		bustest.Await(t, "the write is answered or has failed", func() bool { return len(answers) > 0 || failed() })
		empty()
		if failed() {
			break
		}
	}
	serve.awaitLog("restarting the NATS server")
	s.publisher("a.fq").wait()
	s.wantHitsOfScan("a.fq")
}
