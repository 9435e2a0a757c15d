package publish

import (
	"cmp"
	"context"
	"io"
	"sync"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/window"
)

// An Aligned source has the text of another, cut where it was cut the first time that this bus saw it, and without copies of reads.
type Aligned struct {
	chunks chan *window.Chunk
	// err is set before chunks is closed.
	err  error
	stop context.CancelFunc
	// files has the *place of each source.
	files sync.Map
}

// ID returns the id of a chunk that has been read.
func (a *Aligned) ID(chunk *window.Chunk) string {
	value, _ := a.files.Load(chunk.Source)
	file := value.(*place)
	return naming.Digest(file.Name, file.Sample, recut.Sum(chunk))
}

// Align makes a source's chunks repeatable, which a sink that stores hits needs in order to know them again.
// Overlap and following are as in [Options]. Close the result before the source.
func Align(ctx context.Context, c *bus.Conn, source connectors.Source, overlap int, following bool) *Aligned {
	a := &Aligned{chunks: make(chan *window.Chunk)}
	ctx, a.stop = context.WithCancel(ctx)
	cutter := &cutter{destination: a, purpose: scanning, overlap: overlap, following: following}
	go func() {
		defer close(a.chunks)
		a.err = cmp.Or(cutter.run(ctx, c, source), io.EOF)
	}()
	return a
}

// Read implements [connectors.Source].
func (a *Aligned) Read(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	select {
	case <-ctx.Done():
		return nil, nil, ctx.Err()
	case chunk, ok := <-a.chunks:
		if !ok {
			return nil, nil, a.err
		}
		return chunk, nil, nil
	}
}

// Close stops reading the other source.
func (a *Aligned) Close() {
	a.stop()
	for range a.chunks {
		// The channel closes when the reading has stopped.
	}
}

func (*Aligned) fit(*window.Chunk) error { return nil }

func (*Aligned) expect(context.Context, *window.Chunk) error { return nil }

func (a *Aligned) take(ctx context.Context, next cutChunk) error {
	a.files.Store(next.chunk.Source, next.file)
	select {
	case <-ctx.Done():
		return ctx.Err()
	case a.chunks <- recut.Clone(next.chunk):
		return nil
	}
}
