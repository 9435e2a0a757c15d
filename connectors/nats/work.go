package nats

import (
	"context"

	"github.com/motifwatch/motifwatch/internal/bus/worker"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/stream"
)

// WorkOptions adjust [Bus.Work].
type WorkOptions struct {
	// Workers is the number of chunks searched at once. Default: one for each core.
	Workers int
	// ReplacePanel takes the queue over from stopped workers that had other motifs or thresholds.
	// Reads that are published again then add only the hits that are not stored yet.
	ReplacePanel bool
	// Phred and Alphabet say how to read messages of whole records. See [stream.Options].
	Phred    int
	Alphabet stream.Alphabet
	// Ready, if set, is called once the worker has joined the others.
	Ready func()
	// Stored, if set, gets each hit that this worker finds, one at a time, once the server has stored it.
	// The reads leave the queue only afterwards, so no hit is missed. A hit comes again if its reads are
	// searched again, as after a crash; [Bus.FollowHits] gives each once. An error ends the worker.
	Stored func(ctx context.Context, hit match.Hit) error
}

// Work searches reads from the queue and stores their hits: exactly once on NATS 2.12 or later, and at least
// once before that. A message that cannot be searched is kept among the rejected, and the work goes on.
//
// When ctx ends, Work finishes the chunks that it holds, for up to ten seconds, and returns nil.
// It fails with [ErrPanel] if other workers have different motifs or thresholds.
func (b *Bus) Work(ctx context.Context, m *match.Matcher, o WorkOptions) error {
	options := worker.Options{Workers: o.Workers, ReplacePanel: o.ReplacePanel, Phred: o.Phred, Alphabet: o.Alphabet, Stored: o.Stored}
	options.Formerly = func(context.Context) string { return m.UngroupedFingerprint() }
	if o.Ready != nil {
		options.Ready = func(string) { o.Ready() }
	}
	return worker.Run(ctx, b.conn(), m, options)
}
