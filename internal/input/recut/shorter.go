package recut

import (
	"bytes"
	"iter"

	"github.com/motifwatch/motifwatch/internal/input/header"
	"github.com/motifwatch/motifwatch/window"
)

// Shorter returns where to split a chunk whose first n steps are too many, for an n of at least 2. That is about half
// way, at a place that [window.Options.WholeRecords] would choose. Failing that it parts mates, and last of all cuts anywhere.
func Shorter(c *window.Chunk, n int) int {
	for _, partMates := range []bool{false, true} {
		best := 0
		for at := range boundaries(c, partMates) {
			if at >= n || best > 0 && at > n/2 {
				break
			}
			best = at
		}
		if best > 0 {
			return best
		}
	}
	return n / 2
}

// Divisible reports whether a chunk can be split at a place that [window.Options.WholeRecords] would choose.
func Divisible(c *window.Chunk) bool {
	for at := range boundaries(c, false) {
		return at < Steps(c)
	}
	return false
}

// boundaries gives the steps up to each end of a record, and to each multiple of [window.Span] within one, in order.
func boundaries(c *window.Chunk, partMates bool) iter.Seq[int] {
	return func(yield func(int) bool) {
		before := 0
		for i := range c.Segments {
			s := &c.Segments[i]
			first := s.Offset + int64(s.Overlap)
			for at := window.Span - int(first%window.Span); at < fresh(s); at += window.Span {
				if !yield(before + at) {
					return
				}
			}
			before += steps(s)
			if s.Last && (partMates || !mateFollows(c, i)) && !yield(before) {
				return
			}
		}
	}
}

func mateFollows(c *window.Chunk, i int) bool {
	if i+1 == len(c.Segments) {
		return false
	}
	first, second := &c.Segments[i], &c.Segments[i+1]
	// Where every pair has the same name, the records' numbers tell which belong together.
	if c.Label(first).Mate+c.Label(second).Mate != 1+2 || c.Origin.MateSource != "" && first.Record%2 == 0 {
		return false
	}
	a, _ := header.Split(c.Header(first))
	b, _ := header.Split(c.Header(second))
	return bytes.Equal(header.PairName(a), header.PairName(b))
}
