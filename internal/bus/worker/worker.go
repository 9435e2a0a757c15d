// Package worker searches the reads on the bus. Any number of workers share one durable consumer,
// and each acknowledges a message only after its hits are stored, or it is kept among the rejected.
package worker

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/stream"
)

// drainTimeout is how long a stopping worker tries to store what it holds.
const drainTimeout = 10 * time.Second

// Options configure [Run].
type Options struct {
	// Workers is the number of chunks searched at once. Default: one for each core.
	Workers int
	// ReplacePanel takes the consumer over from other motifs, if no worker is using it.
	ReplacePanel bool
	// Phred and Alphabet say how to read messages of whole records. See [stream.Options].
	Phred    int
	Alphabet stream.Alphabet
	// Kept says which hits to store.
	Kept tally.Kept
	// Formerly, if set, returns the fingerprint that an earlier release gave to the same settings, or "".
	// Its stopped workers are taken over from as if the panel were the same, so nothing is published again.
	Formerly func(context.Context) string
	// Ready, if set, is called once the worker has joined the consumer. It is told that fingerprint if the store began with it.
	Ready func(continued string)
	// Stored, if set, gets each hit after it is stored and before its reads are acknowledged.
	Stored func(context.Context, match.Hit) error
	// Wording is that of warnings, and of the causes of rejections.
	Wording option.Wording
}

// Run searches reads from the bus and stores their hits. When ctx ends it finishes the
// chunks that it holds and returns nil. It fails with [ErrPanel] among other workers' motifs.
func Run(ctx context.Context, c *bus.Conn, matcher *match.Matcher, o Options) error {
	if !c.Stores() {
		return bus.ErrNoJetStream
	}
	running, stop := outlast(ctx, drainTimeout)
	defer stop(nil)
	commits := commit.StartQueue(running, c, o.Stored, stop)
	source, err := OpenSource(ctx, c, commit.PanelOf(matcher, o.Kept), matcher.Overlap(), commits, o)
	if err != nil {
		commits.Close()
		if ctx.Err() != nil {
			return nil
		}
		return err
	}
	defer source.Close()
	sink := source.advising(source.sink(), matcher)
	warnOfUsersStreams(ctx, c)
	if o.Ready != nil {
		o.Ready(source.continued)
	}

	if err := connectors.Run(running, source, matcher, sink, connectors.Options{Workers: o.Workers}); err != nil {
		stop(err)
	}
	commits.Close()
	err = context.Cause(running)
	if errors.Is(err, errUndrained) {
		c.Log().Warn("stopped with hits still to store; their reads stay queued for the next worker")
		return nil
	}
	return err
}

var errUndrained = errors.New("the time to finish has run out")

// outlast returns a context that ends with errUndrained a while after ctx does.
func outlast(ctx context.Context, grace time.Duration) (context.Context, context.CancelCauseFunc) {
	longer, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	go func() {
		select {
		case <-ctx.Done():
			_ = bus.Sleep(longer, grace)
			cancel(errUndrained)
		case <-longer.Done():
		}
	}()
	return longer, cancel
}

// warnOfUsersStreams warns of streams that would lose reads or hits in silence.
func warnOfUsersStreams(ctx context.Context, c *bus.Conn) {
	// Republished hits keep the headers of their batch, whose end that stream never sees.
	if name, err := c.JetStream().StreamNameBySubject(ctx, c.Names().All("hits")); err == nil && c.Layout().Atomic() {
		c.Log().Warn("this stream cannot store hits by their subject: give it another subject and serve --relay to that, or give it "+c.Names().HitsStream()+" as a source", "stream", name)
	}
	config := &c.Layout().Reads.Config
	limited := config.MaxBytes > 0 || config.MaxMsgs > 0 || config.MaxMsgsPerSubject > 0
	if config.MaxAge > 0 || limited && config.Discard == jetstream.DiscardOld {
		c.Log().Warn("the stream drops old reads at its limits, searched or not", "stream", config.Name)
	}
}
