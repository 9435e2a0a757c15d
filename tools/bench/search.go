package main

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// A text is reads that are cut into chunks already, so that a search can be measured alone.
type text struct {
	chunks []*window.Chunk
	bases  int
}

// textOverlap is enough for every search that is measured in process.
const textOverlap = 1200

func newText(ctx context.Context, reads []simulate.Read, chunkSize int) (*text, error) {
	t := &text{}
	for _, read := range reads {
		t.bases += len(read.Bases)
	}
	reader := stream.NewReader(bytes.NewReader(simulate.FASTQ(reads...)), "simulated", stream.Options{})
	defer reader.Close()
	chunker := window.NewChunker(reader, window.Options{Size: chunkSize, Overlap: textOverlap, Repeatable: true})
	for {
		chunk := new(window.Chunk)
		if err := chunker.Next(ctx, chunk); errors.Is(err, io.EOF) {
			return t, nil
		} else if err != nil {
			return nil, err
		}
		t.chunks = append(t.chunks, chunk)
	}
}

// search runs a matcher over the text on one thread, and returns the number of hits.
// It shows each to visit, unless that is nil.
func (t *text) search(ctx context.Context, matcher *match.Matcher, visit func(*match.Hit)) (count int, err error) {
	for _, chunk := range t.chunks {
		err := matcher.Search(ctx, chunk, func(hits []match.Hit) error {
			count += len(hits)
			for i := 0; visit != nil && i < len(hits); i++ {
				visit(&hits[i])
			}
			return nil
		})
		if err != nil {
			return 0, err
		}
	}
	return count, nil
}
