package bus

import (
	"context"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/stream"
)

// drainTimeout is how long a stopping worker tries to store what it holds.
const drainTimeout = 10 * time.Second

// WorkOptions configure [Conn.Work].
type WorkOptions struct {
	// Workers is the number of chunks searched at once. Default: one for each core.
	Workers int
	// ReplacePanel takes the consumer over from other motifs, if no worker is using it.
	ReplacePanel bool
	// Phred and Alphabet say how to read messages of whole records. See [stream.Options].
	Phred    int
	Alphabet stream.Alphabet
	// Ready, if set, is called once the worker has joined the consumer.
	Ready func()

	// overlap is the matcher's.
	overlap int
}

// Work searches reads from the bus and stores their hits. When ctx ends it finishes the
// chunks that it holds and returns nil. It fails with [ErrPanel] among other workers' motifs.
func (c *Conn) Work(ctx context.Context, matcher *match.Matcher, o WorkOptions) error {
	if !c.Stores() {
		return ErrNoJetStream
	}
	o.overlap = matcher.Overlap()
	source, err := c.openSource(ctx, matcher.Fingerprint(), o)
	if err != nil {
		if ctx.Err() != nil {
			return nil
		}
		return err
	}
	defer source.close()
	c.stateGuarantee()
	c.warnOfUsersStreams(ctx)
	if o.Ready != nil {
		o.Ready()
	}

	draining, abandon := context.WithCancel(context.WithoutCancel(ctx))
	defer abandon()
	go func() {
		select {
		case <-ctx.Done():
			_ = sleep(draining, drainTimeout)
			abandon()
		case <-draining.Done():
		}
	}()
	sink := c.newSink(matcher.Fingerprint(), source.idOf)
	err = connectors.Run(draining, source, matcher, sink, connectors.Options{Workers: o.Workers})
	if draining.Err() != nil {
		c.log.Warn().Msg("stopped with hits still to store; their reads stay queued for the next worker")
		return nil
	}
	return err
}
