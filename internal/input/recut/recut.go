// Package recut moves the boundaries between the chunks of one source.
//
// A source is measured in steps: one for each position, and one for each record's end. However it
// was chunked, joining and splitting at the same steps gives chunks with the same [Sum].
package recut

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"

	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// Count returns the number of a chunk's new positions, and of the records that end in it.
func Count(c *window.Chunk) (positions, records int) {
	for i := range c.Segments {
		positions += fresh(&c.Segments[i])
		if c.Segments[i].Last {
			records++
		}
	}
	return positions, records
}

// Steps returns the length of a chunk in steps.
func Steps(c *window.Chunk) int {
	positions, records := Count(c)
	return positions + records
}

func steps(s *window.Segment) int {
	if s.Last {
		return fresh(s) + 1
	}
	return fresh(s)
}

func fresh(s *window.Segment) int { return s.End - s.Begin - s.Overlap }

// Sum identifies what is new in a chunk, and its place in the source. The overlap, the labels and whether
// the last record goes on play no part. Sums are stored, so this encoding must not change.
func Sum(c *window.Chunk) string {
	hash := sha256.New()
	buffer := append(binary.AppendUvarint(nil, uint64(len(c.Text.Alphabet))), c.Text.Alphabet...)
	for i := range c.Segments {
		s := &c.Segments[i]
		if steps(s) == 0 {
			continue
		}
		text := c.Text.Slice(s.Begin+s.Overlap, s.End)
		header := c.Header(s)
		for _, n := range [...]int64{
			s.Record, s.Offset + int64(s.Overlap),
			int64(len(header)), int64(len(text.Letters)), int64(len(text.Qualities)), int64(len(text.Rows)),
		} {
			buffer = binary.AppendVarint(buffer, n)
		}
		buffer = append(append(append(buffer, header...), text.Letters...), text.Qualities...)
		for _, p := range text.Rows {
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(p))
		}
		// The hash is much faster on long writes.
		if len(buffer) >= 16<<10 {
			hash.Write(buffer)
			buffer = buffer[:0]
		}
	}
	hash.Write(buffer)
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

// SumIfEnded returns the [Sum] that a chunk would have if its last step were the end of a record and not
// a position, as when its file was read while that record was being written. It is empty if the step is an end.
func SumIfEnded(c *window.Chunk) string {
	ended := *c
	ended.Segments = slices.Clone(c.Segments)
	last := &ended.Segments[len(ended.Segments)-1]
	if last.Last || fresh(last) == 0 {
		return ""
	}
	last.End, last.Last = last.End-1, true
	return Sum(&ended)
}

// Joinable reports whether the texts of two chunks can share one.
func Joinable(a, b *window.Chunk) bool {
	x, y := &a.Text, &b.Text
	sameForm := (len(x.Qualities) > 0) == (len(y.Qualities) > 0) && (len(x.Rows) > 0) == (len(y.Rows) > 0)
	return x.Len() == 0 || y.Len() == 0 || x.Alphabet == y.Alphabet && sameForm
}

// Append adds to a chunk the next one of its source, which must be [Joinable].
func Append(c, next *window.Chunk) {
	for _, s := range next.Segments {
		add(c, next, s)
	}
}

// Clone returns a chunk that shares no memory with c.
func Clone(c *window.Chunk) *window.Chunk {
	clone, _ := Split(c, math.MaxInt, 0)
	return clone
}

// Split returns new chunks with the first n steps of c and with the rest. If that divides a
// record, the rest repeats as many as overlap of the positions before it.
func Split(c *window.Chunk, n, overlap int) (head, rest *window.Chunk) {
	head, rest = emptyLike(c), emptyLike(c)
	for _, s := range c.Segments {
		switch {
		case n <= 0:
			add(rest, c, s)
		case n >= steps(&s):
			add(head, c, s)
		default:
			before, after := s, s
			before.End, before.Last = s.Begin+s.Overlap+n, false
			after.Overlap = min(overlap, before.End-s.Begin)
			after.Begin = before.End - after.Overlap
			after.Offset += int64(after.Begin - s.Begin)
			add(head, c, before)
			add(rest, c, after)
		}
		n -= steps(&s)
	}
	return head, rest
}

func emptyLike(c *window.Chunk) *window.Chunk {
	return &window.Chunk{Source: c.Source, Sample: c.Sample, FixedSample: c.FixedSample, Origin: c.Origin, Text: stream.Text{Alphabet: c.Text.Alphabet}}
}

// add copies a segment of from to the end of to, where it continues the last segment if that is of the same record.
func add(to, from *window.Chunk, s window.Segment) {
	to.Continues = !s.Last
	if n := len(to.Segments); n > 0 && to.Segments[n-1].Record == s.Record {
		to.Text.Append(&from.Text, s.Begin+s.Overlap, s.End)
		to.Segments[n-1].End, to.Segments[n-1].Last = to.Text.Len(), s.Last
		return
	}
	begin, header := to.Text.Len(), from.Header(&s)
	to.Text.Append(&from.Text, s.Begin, s.End)
	s.Begin, s.HeaderBegin = begin, len(to.Headers)
	to.Headers = append(to.Headers, header...)
	s.End, s.HeaderEnd = to.Text.Len(), len(to.Headers)
	to.SetLabel(&s, from.Label(&s))
	to.Segments = append(to.Segments, s)
}

// Without returns a new chunk that lacks the segments at some places, which are in order.
func Without(c *window.Chunk, places []int) *window.Chunk {
	rest := emptyLike(c)
	for i, s := range c.Segments {
		if len(places) > 0 && places[0] == i {
			places = places[1:]
		} else {
			add(rest, c, s)
		}
	}
	return rest
}
