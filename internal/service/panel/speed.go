package panel

import (
	"bytes"
	"context"
	"time"

	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// Speed times a short search of a file's first chunk, and returns the positions that one core takes in a second.
// It starts with a little of the chunk, since a hard search could take minutes over all of it.
func Speed(ctx context.Context, matcher *match.Matcher, chunk *window.Chunk) (float64, error) {
	const longEnough, timings = 30 * time.Millisecond, 3
	best := 0.0
	for steps, taken := 1<<10, 0; taken < timings; {
		part, _ := recut.Split(chunk, steps, 0)
		start := time.Now()
		if err := matcher.Search(ctx, part, func([]match.Hit) error { return nil }); err != nil {
			return 0, err
		}
		elapsed := max(time.Since(start), time.Microsecond)
		// The first search also builds the index, so it may be slow for that alone.
		if (elapsed < longEnough || best == 0) && steps < recut.Steps(chunk) {
			steps *= 2
		} else {
			taken++
		}
		best = max(best, float64(part.Text.Len())/elapsed.Seconds())
	}
	return best, nil
}

// NanoporeReads returns a chunk of simulated reads, for timing a search before there are real ones.
func NanoporeReads(ctx context.Context) (*window.Chunk, error) {
	reads := simulate.FASTQ(simulate.New(1).Reads(simulate.Library{Profile: simulate.R10}, 400)...)
	reader := stream.NewReader(bytes.NewReader(reads), "simulated", stream.Options{})
	defer reader.Close()
	chunk := new(window.Chunk)
	return chunk, window.NewChunker(reader, window.Options{Repeatable: true}).Next(ctx, chunk)
}
