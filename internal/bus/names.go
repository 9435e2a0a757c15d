package bus

import (
	"cmp"
	"context"
	"errors"

	"github.com/nats-io/nats.go/jetstream"
)

// olderKey is in the metadata of a stream of names that was added to a store which already had reads.
const olderKey = "motifwatch.older"

// ErrNoNamesStream means that the server has no room for the stream of reads' names.
var ErrNoNamesStream = errors.New("the server has no room for another stream")

// NamesStream finds or makes the stream in which publishers keep the names of reads. It is made apart
// from the others, since a store that an earlier release filled to its limits must still open.
func (c *Conn) NamesStream(ctx context.Context) (jetstream.Stream, error) {
	const codeMaxStreams jetstream.ErrorCode = 10027
	stream, err := c.js.Stream(ctx, c.names.NamesStream())
	if err == nil {
		c.growNames(ctx, stream.CachedInfo().Config)
	}
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}
	layout := c.Layout()
	config := newPlan(c.names.NamesStream(), 0, c.names.All("stored.names")).config
	config.Discard, config.Replicas, config.MaxAge = jetstream.DiscardOld, layout.Hits.Config.Replicas, layout.Hits.Config.MaxAge
	config.MaxBytes = c.namesBytes()
	if layout.Hits.State.LastSeq > 0 || layout.Reads.State.LastSeq > 0 {
		config.Metadata = map[string]string{olderKey: "true"}
	}
	stream, err = c.createShrinking(ctx, config, MinStreamBytes/4)
	if noSpace(err) || hasCode(err, codeMaxStreams) {
		return nil, Final(errors.Join(ErrNoNamesStream, err))
	}
	return stream, err
}

func (c *Conn) namesBytes() int64 {
	return max(cmp.Or(max(c.Layout().Hits.Config.MaxBytes, 0), DefaultHitsBytes)/8, MinStreamBytes/4)
}

// growNames follows a limit of hits that has been raised, or the names would make way long before their hits.
func (c *Conn) growNames(ctx context.Context, config jetstream.StreamConfig) {
	if c.options.ReadOnly || config.Description != ownStream || config.MaxBytes <= 0 || config.MaxBytes >= c.namesBytes() {
		return
	}
	config.MaxBytes = c.namesBytes()
	_, _ = c.update(ctx, config) // Where the server has no more room, the publisher tells of the names that go.
}

// HasOlderReads reports whether reads were published before a stream of names was made.
func HasOlderReads(names jetstream.Stream) bool {
	return names.CachedInfo().Config.Metadata[olderKey] != ""
}
