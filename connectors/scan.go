package connectors

import (
	"context"
	"io"
	"sync"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// Scan searches sequence in any format that [stream.Reader] takes, and calls found with each
// hit in input order. Hits and errors call the input by name. An error from found ends the scan.
func Scan(ctx context.Context, r io.Reader, name string, m *match.Matcher, found func(match.Hit) error) error {
	reader := stream.NewReader(r, name, stream.Options{})
	defer reader.Close()
	source := NewSource(window.NewChunker(reader, m.Window()))
	return Run(ctx, source, m, SinkFunc(func(_ context.Context, batch Batch) error {
		for _, hit := range batch.Hits {
			if err := found(hit); err != nil {
				return err
			}
		}
		return nil
	}), Options{})
}

// SinkFunc makes a [Sink] of a function.
type SinkFunc func(ctx context.Context, batch Batch) error

// Write calls f.
func (f SinkFunc) Write(ctx context.Context, batch Batch) error {
	return f(ctx, batch)
}

// NewSource makes a [Source] of a chunker. Its Acks recycle their chunks and pass failures on.
func NewSource(c *window.Chunker) Source {
	return chunkerSource{c}
}

type chunkerSource struct{ chunker *window.Chunker }

var chunks = sync.Pool{New: func() any { return new(window.Chunk) }}

func (s chunkerSource) Read(ctx context.Context) (*window.Chunk, Ack, error) {
	chunk := chunks.Get().(*window.Chunk)
	if err := s.chunker.Next(ctx, chunk); err != nil {
		chunks.Put(chunk)
		return nil, nil, err
	}
	return chunk, func(_ context.Context, failure error) error {
		chunks.Put(chunk)
		return failure
	}, nil
}
