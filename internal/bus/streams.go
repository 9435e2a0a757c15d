package bus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// ownStream describes the streams that this package made, and so may change. Its number versions their layout.
const ownStream = "motifwatch v1"

const (
	// MinStreamBytes leaves room for the largest message and the largest batch.
	MinStreamBytes = 2 << 20
	// duplicateWindow is the server's default, which it refuses to have longer than a stream's age limit.
	duplicateWindow = 2 * time.Minute
)

// A Layout describes the two streams on which the search depends.
type Layout struct {
	// Reads may be a stream of the user's own.
	Reads, Hits *jetstream.StreamInfo
	// ReadsFilter picks the reads out of a stream that has other subjects too. Otherwise it is empty.
	ReadsFilter string
}

// Atomic reports whether the hits stream takes atomic batches, which storing each hit exactly once needs.
func (l *Layout) Atomic() bool { return l.Hits.Config.AllowAtomicPublish }

// ReadsStream names the stream that holds the reads.
func (l *Layout) ReadsStream() string { return l.Reads.Config.Name }

// A plan is a stream with default limits, and the limits that the user asked for.
type plan struct {
	config jetstream.StreamConfig
	bytes  int64
	keep   time.Duration
}

func newPlan(name string, defaultBytes int64, subjects ...string) plan {
	return plan{config: jetstream.StreamConfig{
		Name:        name,
		Description: ownStream,
		Subjects:    subjects,
		Storage:     jetstream.FileStorage,
		Discard:     jetstream.DiscardNew,
		MaxBytes:    defaultBytes,
	}}
}

func (c *Conn) readsPlan() plan {
	p := newPlan(c.names.Stream("READS"), DefaultReadsBytes, c.names.All("reads"))
	p.config.Retention = jetstream.WorkQueuePolicy
	p.bytes = c.options.Limits.ReadsBytes
	return p
}

func (c *Conn) hitsPlan() plan {
	p := newPlan(c.names.HitsStream(), DefaultHitsBytes, c.names.StoredHits(), c.names.Markers())
	p.config.RePublish = &jetstream.RePublish{Source: c.names.StoredHits(), Destination: c.names.All("hits")}
	p.config.AllowAtomicPublish = true
	p.bytes, p.keep = c.options.Limits.HitsBytes, c.options.Limits.Keep
	return p
}

// Cuts do not age, or a restarted watch would publish its old files again. A cut is half the size
// of a marker, so by the time that the oldest must make way, its marker has gone too.
func (c *Conn) cutsPlan() plan {
	p := newPlan(c.names.CutsStream(), DefaultHitsBytes/2, c.names.All("stored.cuts"))
	p.config.MaxMsgsPerSubject, p.config.Discard = 1, jetstream.DiscardOld
	if bytes := c.options.Limits.HitsBytes; bytes > 0 {
		p.bytes = max(bytes/2, MinStreamBytes)
	}
	return p
}

func (c *Conn) rejectedPlan() plan {
	p := newPlan(c.names.RejectedStream(), DefaultRejectedBytes, c.names.All("rejected"))
	p.bytes, p.keep = c.options.Limits.RejectedBytes, c.options.Limits.Keep
	return p
}

// Old alerts make way for new ones, which matter more.
func (c *Conn) alertsPlan() plan {
	p := newPlan(c.names.AlertsStream(), alertsBytes, c.names.StoredAlerts())
	p.config.RePublish = &jetstream.RePublish{Source: c.names.StoredAlerts(), Destination: c.names.All("alerts")}
	p.config.Discard = jetstream.DiscardOld
	return p
}

// prepare finds or makes every stream, and gives existing ones the limits that were asked for.
// Without JetStream it leaves the layout nil.
func (c *Conn) prepare(ctx context.Context) error {
	_, err := c.js.AccountInfo(ctx)
	if errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
		return nil
	}
	if err != nil {
		return err
	}
	return c.ensureAll(ctx, true)
}

// Repair makes the streams that are missing. It leaves the others alone, as their limits may have been raised since.
func (c *Conn) Repair(ctx context.Context) error {
	return c.ensureAll(ctx, false)
}

func (c *Conn) ensureAll(ctx context.Context, update bool) error {
	hits, err := c.ensure(ctx, c.hitsPlan(), update)
	if err != nil {
		return err
	}
	reads, err := c.ensureReads(ctx, update)
	if err != nil {
		return err
	}
	for _, p := range []plan{c.cutsPlan(), c.rejectedPlan(), c.alertsPlan()} {
		if _, err := c.ensure(ctx, p, update); err != nil {
			return err
		}
	}
	c.layout.Store(&Layout{Reads: reads, Hits: hits, ReadsFilter: c.readsFilter(&reads.Config)})
	return nil
}

func (c *Conn) readsFilter(reads *jetstream.StreamConfig) string {
	all := c.names.All("reads")
	if c.options.ReadsStream != "" || reads.Description == ownStream || slices.Equal(reads.Subjects, []string{all}) {
		return ""
	}
	return all
}

// ensureReads prefers the stream that the user named, then one that already takes the reads' subjects.
func (c *Conn) ensureReads(ctx context.Context, update bool) (*jetstream.StreamInfo, error) {
	p := c.readsPlan()
	name := c.options.ReadsStream
	if name == "" {
		var err error
		name, err = c.js.StreamNameBySubject(ctx, c.names.All("reads"))
		if errors.Is(err, jetstream.ErrStreamNotFound) || name == p.config.Name {
			return c.ensure(ctx, p, update)
		}
		if err != nil {
			return nil, err
		}
	}
	stream, err := c.js.Stream(ctx, name)
	if err != nil {
		return nil, fmt.Errorf("stream %s: %w", name, err)
	}
	return stream.CachedInfo(), nil
}

func (c *Conn) ensure(ctx context.Context, p plan, update bool) (*jetstream.StreamInfo, error) {
	stream, err := c.js.Stream(ctx, p.config.Name)
	switch {
	case errors.Is(err, jetstream.ErrStreamNotFound):
		stream, err = c.create(ctx, p)
	case err == nil && update && stream.CachedInfo().Config.Description == ownStream:
		if held := stream.CachedInfo().State.Bytes; p.bytes > 0 && uint64(p.bytes) < held {
			c.log.Warn("the stream holds more than its new limit allows, so it keeps the old one and loses nothing", "stream", p.config.Name, "bytes", held)
			p.bytes = 0
		}
		if config, changed := c.limit(p, stream.CachedInfo().Config); changed {
			stream, err = c.js.UpdateStream(ctx, config)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("stream %s: %w", p.config.Name, err)
	}
	return stream.CachedInfo(), nil
}

// create makes a stream. A server sets aside a stream's whole size, so a default size
// is halved until it fits, and once more to leave room for the others.
func (c *Conn) create(ctx context.Context, p plan) (jetstream.Stream, error) {
	config, _ := c.limit(p, p.config)
	for {
		stream, err := c.js.CreateStream(ctx, config)
		switch {
		case errors.Is(err, jetstream.ErrStreamNameAlreadyInUse):
			return nil, errors.New("another process is making it")
		case noSpace(err) && p.bytes == 0 && config.MaxBytes > MinStreamBytes:
			config.MaxBytes /= 2
			continue
		case err == nil && p.bytes == 0 && config.MaxBytes < p.config.MaxBytes:
			config.MaxBytes = max(config.MaxBytes/2, MinStreamBytes)
			c.log.Warn("the server has little storage, so this stream is smaller than usual", "stream", config.Name, "bytes", config.MaxBytes)
			return c.js.UpdateStream(ctx, config)
		}
		return stream, err
	}
}

func noSpace(err error) bool {
	var api *jetstream.APIError
	return hasCode(err, codeStorageExceeded) || hasCode(err, codeMaxBytesTooHigh) ||
		errors.As(err, &api) && api.ErrorCode == codeNoPeers && strings.Contains(api.Description, "insufficient storage")
}

// limit applies what the user asked for to a stream's configuration.
func (c *Conn) limit(p plan, old jetstream.StreamConfig) (config jetstream.StreamConfig, changed bool) {
	config = old
	config.MaxBytes = cmp.Or(p.bytes, old.MaxBytes)
	config.Replicas = cmp.Or(c.options.Limits.Replicas, old.Replicas)
	if p.keep != 0 {
		config.MaxAge = max(p.keep, 0)
		config.Duplicates = min(cmp.Or(config.MaxAge, duplicateWindow), duplicateWindow)
	}
	// A server may refuse a field that it does not know. Once it is upgraded, its stream gains batches.
	config.AllowAtomicPublish = p.config.AllowAtomicPublish && ServerIsAtLeast(c.nc, 2, 12)
	return config, config.MaxBytes != old.MaxBytes || config.Replicas != old.Replicas ||
		config.MaxAge != old.MaxAge || config.AllowAtomicPublish != old.AllowAtomicPublish
}

// ServerIsAtLeast takes a server of unknown version to be new.
func ServerIsAtLeast(nc *nats.Conn, wantMajor, wantMinor int) bool {
	var major, minor int
	_, err := fmt.Sscanf(nc.ConnectedServerVersion(), "%d.%d", &major, &minor)
	return err != nil || major > wantMajor || major == wantMajor && minor >= wantMinor
}

// Stream waits for one of the bus's streams, whose CachedInfo is then fresh.
func (c *Conn) Stream(ctx context.Context, name string) (stream jetstream.Stream, err error) {
	err = c.Retry(ctx, "open stream "+name, func(ctx context.Context) (err error) {
		stream, err = c.js.Stream(ctx, name)
		return err
	})
	return stream, err
}
