package bus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// ownStream describes the streams that this package made, and so may change. Its number versions their layout.
const ownStream = "motifwatch v1"

// MinStreamBytes leaves room for the largest message and the largest batch.
const MinStreamBytes = 2 << 20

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
	// least is the smallest that the stream is made on a server with little storage.
	least int64
}

func newPlan(name string, defaultBytes int64, subjects ...string) plan {
	return plan{least: MinStreamBytes, config: jetstream.StreamConfig{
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
	p := newPlan(c.names.HitsStream(), DefaultHitsBytes, c.names.StoredHits(), c.names.Receipts())
	p.config.RePublish = &jetstream.RePublish{Source: c.names.StoredHits(), Destination: c.names.All("hits")}
	p.config.AllowAtomicPublish = true
	p.bytes, p.keep = c.options.Limits.HitsBytes, c.options.Limits.Keep
	return p
}

// Cuts do not age, or a restarted watch would publish its old files again. A cut is half the size
// of a receipt, so by the time that the oldest must make way, its receipt has gone too.
func (c *Conn) cutsPlan() plan {
	p := newPlan(c.names.CutsStream(), DefaultHitsBytes/2, c.names.All("stored.cuts"))
	p.config.MaxMsgsPerSubject, p.config.Discard, p.least = 1, jetstream.DiscardOld, MinStreamBytes/4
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
	p.config.Discard, p.least = jetstream.DiscardOld, MinStreamBytes/8
	return p
}

// prepare finds or makes every stream, and gives existing ones the limits that were asked for.
// Without JetStream it leaves the layout nil.
func (c *Conn) prepare(ctx context.Context) (err error) {
	c.account, err = c.js.AccountInfo(ctx)
	absent := errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount)
	switch {
	case absent && c.options.Domain != "":
		// The link to the hub may be down just now.
		return fmt.Errorf("no JetStream answers in the domain %q", c.options.Domain)
	case absent:
		return nil
	case err != nil:
		return err
	}
	return c.ensureAll(ctx, true)
}

// Repair makes the streams that are missing. It leaves the others alone, as their limits may have been raised since.
func (c *Conn) Repair(ctx context.Context) error {
	if c.options.ReadOnly {
		return nil
	}
	return c.ensureAll(ctx, false)
}

func (c *Conn) ensureAll(ctx context.Context, update bool) error {
	plans := []plan{c.hitsPlan(), c.cutsPlan(), c.rejectedPlan(), c.alertsPlan()}
	reads, err := c.usersReads(ctx)
	if err != nil {
		return err
	}
	if reads == nil {
		plans = append(plans, c.readsPlan())
	}
	streams, err := c.findOrMake(ctx, plans)
	for i := 0; err == nil && update && i < len(plans); i++ {
		streams[i], err = c.applyLimits(ctx, plans[i], streams[i])
	}
	if err != nil {
		return err
	}
	reads = cmp.Or(reads, streams[len(streams)-1])
	c.layout.Store(&Layout{Reads: reads, Hits: streams[0], ReadsFilter: c.readsFilter(&reads.Config)})
	return nil
}

func (c *Conn) readsFilter(reads *jetstream.StreamConfig) string {
	all := c.names.All("reads")
	if c.options.ReadsStream != "" || reads.Description == ownStream || slices.Equal(reads.Subjects, []string{all}) {
		return ""
	}
	return all
}

// usersReads returns the stream that the user named, or else one of theirs that already takes the reads' subjects, or nil.
func (c *Conn) usersReads(ctx context.Context) (*jetstream.StreamInfo, error) {
	name := c.options.ReadsStream
	if name == "" {
		var err error
		name, err = c.js.StreamNameBySubject(ctx, c.names.All("reads"))
		if errors.Is(err, jetstream.ErrStreamNotFound) || name == c.readsPlan().config.Name {
			return nil, nil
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

// find returns nil for a stream that is not there.
func (c *Conn) find(ctx context.Context, name string) (*jetstream.StreamInfo, error) {
	stream, err := c.js.Stream(ctx, name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("stream %s: %w", name, err)
	}
	return stream.CachedInfo(), nil
}

// applyLimits gives a stream of ours the limits that were asked for.
func (c *Conn) applyLimits(ctx context.Context, p plan, stream *jetstream.StreamInfo) (*jetstream.StreamInfo, error) {
	if c.options.ReadOnly || stream.Config.Description != ownStream {
		return stream, nil
	}
	if held := stream.State.Bytes; p.bytes > 0 && uint64(p.bytes) < held {
		c.log.Warn("the stream holds more than its new limit allows, so it keeps the old one and loses nothing", "stream", p.config.Name, "bytes", held)
		p.bytes = 0
	}
	if config, changed := c.limit(p, stream.Config); changed {
		return c.update(ctx, config)
	}
	return stream, nil
}

func (c *Conn) update(ctx context.Context, config jetstream.StreamConfig) (*jetstream.StreamInfo, error) {
	stream, err := c.js.UpdateStream(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("stream %s: %w", config.Name, err)
	}
	return stream.CachedInfo(), nil
}

// limit applies what the user asked for to a stream's configuration.
func (c *Conn) limit(p plan, old jetstream.StreamConfig) (config jetstream.StreamConfig, changed bool) {
	config = old
	config.MaxBytes = cmp.Or(p.bytes, old.MaxBytes)
	config.Replicas = cmp.Or(c.options.Limits.Replicas, old.Replicas)
	if p.keep != 0 {
		// The server picks a window for message ids that fits the age, and its own limit.
		config.MaxAge, config.Duplicates = max(p.keep, 0), 0
	}
	// A server may refuse a field that it does not know. Once it is upgraded, its stream gains batches. The level
	// is that of the server with the streams, which need not be the one that is connected to.
	const batchesLevel = 2
	config.AllowAtomicPublish = p.config.AllowAtomicPublish && c.account.API.Level >= batchesLevel
	// At each start the server reads all the messages in its window for ids, and batches use no ids.
	const shortestWindow = 100 * time.Millisecond
	if config.AllowAtomicPublish {
		config.Duplicates = shortestWindow
	} else if old.AllowAtomicPublish {
		config.Duplicates = 0
	}
	return config, config.MaxBytes != old.MaxBytes || config.Replicas != old.Replicas ||
		config.MaxAge != old.MaxAge || config.AllowAtomicPublish != old.AllowAtomicPublish
}

// StateStream finds or makes the stream of checkpoints. Those bound their own size, so it has a limit only where one is required.
func (c *Conn) StateStream(ctx context.Context) (jetstream.Stream, error) {
	config := jetstream.StreamConfig{
		Name: c.names.Stream("STATE"), Subjects: []string{c.names.All("state")},
		Storage: jetstream.FileStorage, Discard: jetstream.DiscardNew, Replicas: c.Layout().Hits.Config.Replicas,
	}
	stream, err := c.js.Stream(ctx, config.Name)
	if !errors.Is(err, jetstream.ErrStreamNotFound) || c.options.ReadOnly {
		return stream, err
	}
	if stream, err = c.js.CreateStream(ctx, config); hasCode(err, codeNeedsMaxBytes) {
		config.MaxBytes = max(c.Layout().Hits.Config.MaxBytes/8, MinStreamBytes)
		return c.createShrinking(ctx, config, MinStreamBytes/8)
	}
	if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
		return nil, errRaced
	}
	return stream, err
}

// Stream waits for one of the bus's streams, whose CachedInfo is then fresh.
func (c *Conn) Stream(ctx context.Context, name string) (stream jetstream.Stream, err error) {
	err = c.Retry(ctx, "open stream "+name, func(ctx context.Context) (err error) {
		stream, err = c.js.Stream(ctx, name)
		return err
	})
	return stream, err
}
