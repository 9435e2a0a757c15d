package publish

import (
	"context"
	"errors"
	"iter"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/window"
)

var errUncut = errors.New("the rest has not been published")

// NoteOlder enters in the ledger what a release without one has published of some sources, and sends nothing. That must come before
// any new file, which would else claim reads that are counted already. It is done once for a name, and only in a store that had such reads.
func NoteOlder(ctx context.Context, c *bus.Conn, name string, sources iter.Seq[connectors.Source], overlap int) error {
	if !c.Stores() {
		return nil
	}
	cutter := &cutter{destination: noter{}, purpose: publishing, overlap: overlap}
	if err := cutter.open(ctx, c); err != nil || cutter.ledger == nil || !bus.HasOlderReads(cutter.ledger.stream) {
		return err
	}
	key := naming.Digest(publishing, "noted", cutter.ledger.epoch, name)
	if done, err := cutter.cuts.get(ctx, key); done != nil || err != nil {
		return err
	}
	for source := range sources {
		// Publishing the source comes to the same fault, if it has one, and reports it.
		_ = cutter.run(ctx, c, source)
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return put(ctx, cutter.cuts, key, &cut{Version: cutVersion, Steps: 1}, nil)
}

// A noter is the destination that follows stored cuts as far as they go.
type noter struct{}

func (noter) fit(*window.Chunk) error                     { return errUncut }
func (noter) take(context.Context, cutChunk) error        { return nil }
func (noter) expect(context.Context, *window.Chunk) error { return nil }
