package bus

import (
	"context"
	"errors"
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
	running, stop := outlast(ctx, drainTimeout)
	defer stop(nil)
	commits := c.startCommitter(running, stop)
	o.overlap = matcher.Overlap()
	source, err := c.openSource(ctx, matcher.Fingerprint(), commits, o)
	if err != nil {
		commits.close()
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

	queue := func(ctx context.Context, p *part) error { return commits.add(ctx, task{part: p}) }
	sink := c.newSink(matcher.Fingerprint(), queue, source.idOf)
	if err := connectors.Run(running, source, matcher, sink, connectors.Options{Workers: o.Workers}); err != nil {
		stop(err)
	}
	commits.close()
	if err = context.Cause(running); errors.Is(err, errUndrained) {
		c.log.Warn().Msg("stopped with hits still to store; their reads stay queued for the next worker")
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
			_ = Sleep(longer, grace)
			cancel(errUndrained)
		case <-longer.Done():
		}
	}()
	return longer, cancel
}
