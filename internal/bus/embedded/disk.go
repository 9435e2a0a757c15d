package embedded

import (
	"context"
	"fmt"
	"log/slog"
	"path/filepath"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/motifwatch/motifwatch/internal/bus"
)

const (
	// Writing stops with a fifth of the disk free, within these bounds. The server needs room to stage batches, and to compact.
	leastReserve, mostReserve = 3 << 20, 256 << 20
	glance                    = 50 * time.Millisecond
	// restartAfter paces the restarts of a server whose disk keeps failing.
	restartAfter = 5 * time.Second
)

// A Disk is the one that a store's directory is on, or will be.
type Disk string

func (d Disk) space() (free, reserve int64) {
	for dir := string(d); ; dir = filepath.Dir(dir) {
		if free, total, err := diskSpace(dir); err == nil && total > 0 {
			return free, min(max(total/5, leastReserve), mostReserve)
		} else if err == nil || dir == filepath.Dir(dir) {
			return unlimited, 0 // Some network file systems do not tell.
		}
	}
}

// Room returns how many more bytes may be written. It is negative once the reserve is touched.
func (d Disk) Room() int64 {
	free, reserve := d.space()
	return free - reserve
}

// Trouble says that the disk is full, or is empty.
func (d Disk) Trouble() string {
	if free, reserve := d.space(); free <= reserve {
		return fmt.Sprintf("the disk of the store %s is full: %.1f MiB are free, and writing stops at %.1f", string(d), float64(free)/(1<<20), float64(reserve)/(1<<20))
	}
	return ""
}

// Shortage says that the disk is nearly full, or is empty. That is with a tenth of it free, but at most 4 GiB and at least twice the reserve.
func (d Disk) Shortage() string {
	free, reserve := d.space()
	_, total, _ := diskSpace(string(d)) // Without it the reserve decides.
	if free <= reserve || free >= max(2*reserve, min(total/10, 4<<30)) {
		return ""
	}
	return fmt.Sprintf(`the disk of the store %s has %s free, and the search stops at %s; to make room, clear other files from it, `+
		`or free a run with "motifwatch runs remove RUN"`, string(d), bus.Size(free), bus.Size(reserve))
}

// AwaitStart waits until a server can start safely. In recovery it completes a half-written batch, and drops the error if that fails.
func (d Disk) AwaitStart(ctx context.Context, log *slog.Logger) error {
	for said := false; ; said = true {
		if free, reserve := d.space(); free >= min(reserve/2, 16<<20) {
			return nil
		}
		if !said {
			log.Error(d.Trouble() + "; the NATS server starts when there is room")
		}
		if err := bus.Sleep(ctx, glance); err != nil {
			return err
		}
	}
}

// Guard refuses all writes while the disk is full, until ctx ends. If a write fails all the same, the
// server keeps that error for good, so Guard restarts it once there is room. Clients reconnect.
func (s *Server) Guard(ctx context.Context) error {
	disk, log := Disk(s.options.StoreDir), s.log
	var restarted time.Time
	for wasFull, refusing := false, false; bus.Sleep(ctx, glance) == nil; {
		trouble := disk.Trouble()
		full := trouble != ""
		if full && !wasFull {
			log.Error(trouble + "; nothing is searched or lost until there is room")
		} else if wasFull && !full {
			log.Info("the disk of the store has room again")
		}
		// The refusal comes a glance later than our own worker stops, since it would tear a batch that is being written.
		if refuse := full && wasFull; refuse != refusing && s.refuseWrites(refuse) == nil {
			refusing = refuse
		}
		wasFull = full
		if !full && s.serverLog.broken.Load() && time.Since(restarted) >= restartAfter {
			log.Warn("restarting the NATS server, since a write to its store has failed")
			restarted, refusing = time.Now(), false
			if err := s.restart(); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// Trouble says that the server cannot write, or is empty.
func (s *Server) Trouble() string {
	if s.serverLog.broken.Load() {
		return "a write to the store has failed"
	}
	return ""
}

// refuseWrites goes by the account's limit, since lowering a stream's would remove messages.
func (s *Server) refuseWrites(refuse bool) error {
	limits := server.JetStreamAccountLimits{
		MaxMemory: -1, MaxStore: -1, MaxStreams: -1, MaxConsumers: -1, MaxAckPending: -1, MemoryMaxStreamBytes: -1, StoreMaxStreamBytes: -1,
	}
	if refuse {
		limits.MaxStore = 1
	}
	return s.server.Load().GlobalAccount().UpdateJetStreamLimits(map[string]server.JetStreamAccountLimits{"": limits})
}
