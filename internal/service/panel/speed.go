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
// They are cut from all over some loci, and are random if there are none.
func NanoporeReads(ctx context.Context, loci []string) (*window.Chunk, error) {
	const count = 400
	simulator := simulate.New(1)
	var reads []byte
	for i := range count {
		library := simulate.Library{Profile: simulate.R10}
		if len(loci) > 0 {
			// The timing may take only the first few reads, so neighbours come from different loci.
			library.Genome, library.Indels = excerpt(loci[i*7919%len(loci)], i), true
		}
		reads = append(reads, simulate.FASTQ(simulator.Reads(library, 1)...)...)
	}
	reader := stream.NewReader(bytes.NewReader(reads), "simulated", stream.Options{})
	defer reader.Close()
	chunk := new(window.Chunk)
	return chunk, window.NewChunker(reader, window.Options{Repeatable: true}).Next(ctx, chunk)
}

// excerpt returns the i-th of some parts of a locus, with only plain bases.
func excerpt(locus string, i int) []byte {
	const length = 10_000
	begin := i * length % max(len(locus)-length, 1)
	bases := bytes.ToUpper([]byte(locus[begin:min(begin+length, len(locus))]))
	for j, base := range bases {
		if base != 'C' && base != 'G' && base != 'A' {
			bases[j] = 'T'
		}
	}
	return bases
}
