package service

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/embedded"
)

const (
	// The hits stream is short of room from nearlyFull of its limit on, until it is below roomyAgain.
	nearlyFull, roomyAgain = 0.8, 0.75
	roomPause              = time.Second
)

// A roomGauge warns before the store is full.
type roomGauge struct {
	// disk is empty unless the server is the embedded one.
	disk     embedded.Disk
	shortage atomic.Value
}

// Shortage says what is nearly full and what to do about it, or is empty.
func (g *roomGauge) Shortage() string {
	text, _ := g.shortage.Load().(string)
	return text
}

// watch looks at the room until ctx ends. It begins no warning while the search stands still, which the alarm of a stall is for.
func (g *roomGauge) watch(ctx context.Context, conn *bus.Conn) error {
	for before, _ := conn.Status(ctx); bus.Sleep(ctx, roomPause) == nil; {
		now, err := conn.Status(ctx)
		if err != nil {
			continue // Whoever needs the server says that it is away.
		}
		stuck := now.Backlog > 0 && now.HitsSequence == before.HitsSequence
		before = now
		warned := g.Shortage() != ""
		if stuck && !warned {
			continue
		}
		shortage, err := g.measure(ctx, conn, warned)
		if err != nil {
			return err
		}
		g.shortage.Store(shortage)
		switch {
		case shortage != "" && !warned:
			conn.Log().Warn(shortage)
		case shortage == "" && warned:
			conn.Log().Info(roomAgain)
		}
	}
	return ctx.Err()
}

const roomAgain = "the store has room again"

func (g *roomGauge) measure(ctx context.Context, conn *bus.Conn, warned bool) (string, error) {
	most := nearlyFull
	if warned {
		most = roomyAgain
	}
	share, limit, err := conn.HitsFill(ctx)
	if err != nil {
		return "", err
	}
	if share >= most && !conn.Grow(ctx) {
		return fmt.Sprintf("the hits stream is %.0f%% full, and the search stops at its limit of %s; %s", 100*share, bus.Size(limit), bus.Remedy), nil
	}
	if g.disk == "" {
		return "", nil
	}
	return g.disk.Shortage(), nil
}
