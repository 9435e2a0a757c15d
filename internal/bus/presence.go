package bus

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	probeEvery = time.Second
	// disconnectedAfter is longer than it takes to turn to another server of a cluster.
	disconnectedAfter = 2 * time.Second
)

// A Presence asks after the servers, so that their loss is known even while nothing needs storing. Its zero value has yet to meet one.
type Presence struct {
	latest atomic.Pointer[probe]
}

type probe struct {
	// fault is empty if the streams answered. Otherwise they have not since a time, and that is trouble after a while.
	fault    string
	since    time.Time
	patience time.Duration
	// absent names the servers that should hold a copy of a stream, and are out of touch.
	absent []string
}

// Expect starts the wait for a first connection.
func (p *Presence) Expect() {
	p.latest.Store(&probe{fault: "no NATS server has answered since the start", since: time.Now(), patience: troubleAfter})
}

// Watch asks until ctx ends.
func (p *Presence) Watch(ctx context.Context, c *Conn) error {
	p.latest.Store(new(probe))
	for {
		next := c.probe(ctx)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		last := p.latest.Load()
		if last.fault != "" && next.fault != "" {
			next.since, next.patience = last.since, min(last.patience, next.patience)
		}
		if next.fault != "" {
			next.absent = last.absent
		} else if len(next.absent) > 0 && !slices.Equal(next.absent, last.absent) {
			c.log.Warn(next.weakness())
		}
		p.latest.Store(next)
		if err := Sleep(ctx, probeEvery); err != nil {
			return err
		}
	}
}

// Trouble says why the streams are out of reach, or is empty.
func (p *Presence) Trouble() string {
	last := p.latest.Load()
	if last == nil || time.Since(last.since) < last.patience {
		return ""
	}
	return last.fault
}

// Weakness names the servers that a cluster is working without, or is empty.
func (p *Presence) Weakness() string {
	last := p.latest.Load()
	if last == nil {
		return ""
	}
	return last.weakness()
}

func (p *probe) weakness() string {
	if len(p.absent) == 0 {
		return ""
	}
	return fmt.Sprintf("the NATS cluster has lost %s, and the loss of another server may stop the search", strings.Join(p.absent, " and "))
}

func (c *Conn) probe(ctx context.Context) *probe {
	result := &probe{since: time.Now(), patience: troubleAfter}
	for _, name := range [...]string{c.names.HitsStream(), c.Layout().ReadsStream(), c.names.AlertsStream()} {
		var info *jetstream.StreamInfo
		err := c.Attempt(ctx, func(ctx context.Context) (err error) {
			info, err = c.find(ctx, name)
			return err
		})
		switch {
		case !c.nc.IsConnected():
			result.fault, result.patience = "the connection to the NATS server is lost", disconnectedAfter
		case errors.Is(err, context.DeadlineExceeded):
			result.fault = "the NATS server does not answer"
		case err != nil:
			result.fault = "JetStream is out of service: " + err.Error()
		case info == nil || info.Cluster == nil:
			// A missing stream is made again by whoever needs it.
		case info.Cluster.Leader == "" && len(info.Cluster.Replicas) > 0:
			result.fault = "too few servers of the NATS cluster are left to store anything"
		default:
			result.noteAbsent(info.Cluster.Replicas)
		}
		if result.fault != "" {
			break
		}
	}
	return result
}

// noteAbsent does not wait for a peer to be called offline, which takes minutes unless it said goodbye.
func (p *probe) noteAbsent(peers []*jetstream.PeerInfo) {
	for _, peer := range peers {
		// A leader that has never heard from a peer gives no time.
		silent := peer.Active > troubleAfter || peer.Active == 0 && !peer.Current
		if (peer.Offline || silent) && !slices.Contains(p.absent, peer.Name) {
			p.absent = append(p.absent, peer.Name)
		}
	}
	slices.Sort(p.absent)
}
