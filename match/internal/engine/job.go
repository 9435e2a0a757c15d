package engine

import (
	"sort"
	"unsafe"

	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// A Job asks for the hits whose last position is in Text[From:To], and collects them.
type Job struct {
	*Query
	Text     *stream.Text
	Segments []window.Segment
	From, To int
	// Hits are the hits so far, in any order and perhaps repeated.
	Hits []Hit
	// Room is how many hits make the job full.
	Room int
	// PositionsRead counts the positions that the paper's search has looked at.
	PositionsRead int64

	// allowance is the steps that a filter has left, if limited is set.
	allowance int
	limited   bool
	scratch   []byte
}

// Allow limits the work of the next filter, until [Job.Settle].
func (j *Job) Allow(steps int) {
	j.allowance, j.limited = steps, true
}

// Spend accounts for steps of a filter whose speed depends on the text, and reports whether it may go on.
func (j *Job) Spend(steps int) bool {
	if j.limited {
		j.allowance -= steps
	}
	return j.allowance >= 0 && !j.Full()
}

// Settle lifts the limit and reports whether the filter kept to it. If not, another must search the stretch.
func (j *Job) Settle() (kept bool) {
	kept = j.allowance >= 0
	j.allowance, j.limited = 0, false
	return kept
}

// Full reports that the job has too many hits and will be asked again in smaller parts.
func (j *Job) Full() bool {
	return len(j.Hits) > j.Room
}

// Try keeps a candidate if it is a hit that ends in the job's stretch and lies within one record.
func (j *Job) Try(pattern, begin int) {
	p := &j.Patterns[pattern]
	end := begin + p.Len
	if begin < 0 || end <= j.From || end > j.To {
		return
	}
	value, hit := j.Verify(p, j.Text, begin)
	if !hit {
		return
	}
	if end <= j.Segments[j.SegmentAt(begin)].End {
		j.Hits = append(j.Hits, Hit{Pattern: pattern, Begin: begin, End: end, Value: value})
	}
}

// SegmentAt returns the index of the segment that holds a position.
func (j *Job) SegmentAt(position int) int {
	// Short reads are mostly of one length, and then a guess saves a search whose every branch is a surprise.
	if len(j.Segments) > 2 && position >= j.Segments[1].Begin {
		second := &j.Segments[1]
		guess := min(1+(position-second.Begin)/max(second.End-second.Begin, 1), len(j.Segments)-1)
		if s := &j.Segments[guess]; s.Begin <= position && position < s.End {
			return guess
		}
	}
	return sort.Search(len(j.Segments), func(i int) bool { return j.Segments[i].End > position })
}

// Scratch returns working memory that starts on a cache line. It holds leftovers, and lasts until the next call.
func (j *Job) Scratch(size int) []byte {
	const line = 64
	if len(j.scratch) < size+line {
		j.scratch = make([]byte, size+line)
	}
	skip := -uintptr(unsafe.Pointer(&j.scratch[0])) % line
	return j.scratch[skip:][:size:size]
}
