package connectors

import (
	"context"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// A Source supplies chunks. Whoever opened it closes it.
type Source interface {
	// Read waits for the next chunk or for the end of ctx, and returns [io.EOF] after the last.
	// Calls do not overlap, but earlier chunks may still await their Ack.
	Read(ctx context.Context) (*window.Chunk, Ack, error)
}

// An Ack ends the life of a chunk, after which the source may reuse its memory. It is
// called once: with nil when the sink has taken every hit, else with what went wrong.
// An error that it returns ends the run. A source that can set aside a chunk whose search
// failed returns nil, and the run goes on. A failure of the sink ends the run whatever the
// Ack returns. A nil Ack passes the failure on.
type Ack func(ctx context.Context, failure error) error

// A Sink takes hits. Whoever opened it closes it.
type Sink interface {
	// Write is called with one batch at a time, in input order. It must not keep the
	// batch's chunk or slice, but may keep copies of the hits. An error ends the run.
	Write(ctx context.Context, batch Batch) error
}

// A Batch is some of the hits of one chunk. Every chunk gives at least one, even without hits.
type Batch struct {
	Chunk *window.Chunk
	Hits  []match.Hit
	// Last marks the chunk's final batch.
	Last bool
	// Calls come with the final batch, if the panel places reads. They are for the counts of the motifwatch command.
	Calls *match.Calls
}
