package match

import (
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// Ends limits a search to the first and last positions of each record, as if the rest were not there. Only [Flanks] may lie beyond them.
// A record no longer than the two together is searched whole. The zero value searches everything.
type Ends struct{ First, Last int }

// maxEnd keeps both ends within what the pieces of a record can repeat.
const maxEnd = 100_000

func (e Ends) total() int { return e.First + e.Last }

// An excerpt is a chunk of the ends of another's records. Each end is a segment, and is whole.
type excerpt struct {
	window.Chunk
	// origins has the index that each segment has in the other chunk.
	origins []int
}

// take fills the excerpt from a chunk whose pieces repeat at least e.total() positions and a margin. A record's first end
// comes from the piece that shows it to be longer than that, and its last end from its last piece. So the chunk has the margin beside each.
func (x *excerpt) take(chunk *window.Chunk, e Ends, margin int) {
	text := stream.Text{Alphabet: chunk.Text.Alphabet, Letters: x.Text.Letters[:0], Qualities: x.Text.Qualities[:0], Rows: x.Text.Rows[:0]}
	segments := x.Segments[:0]
	x.Chunk, x.origins = *chunk, x.origins[:0]
	x.Text, x.Segments, x.Continues = text, segments, false
	for i := range chunk.Segments {
		s := &chunk.Segments[i]
		length, needed := s.Offset+int64(s.End-s.Begin), int64(e.total()+margin)
		long := length > int64(e.total())
		if long && (s.Last || length > needed) && s.Offset+int64(s.Overlap) <= needed {
			x.add(chunk, i, s.Begin, s.Begin+e.First)
		}
		if s.Last && long {
			x.add(chunk, i, s.End-e.Last, s.End)
		} else if s.Last {
			x.add(chunk, i, s.Begin, s.End)
		}
	}
}

// shift returns how much further on the positions of one of the excerpt's segments are in the other chunk.
func (x *excerpt) shift(index int, other []window.Segment) int {
	s, origin := &x.Segments[index], &other[x.origins[index]]
	return origin.Begin + int(s.Offset-origin.Offset) - s.Begin
}

func (x *excerpt) add(chunk *window.Chunk, index, begin, end int) {
	if begin == end {
		return
	}
	s := chunk.Segments[index]
	s.Offset += int64(begin - s.Begin)
	s.Begin, s.End, s.Overlap, s.Last = x.Text.Len(), x.Text.Len()+end-begin, 0, true
	x.Segments, x.origins = append(x.Segments, s), append(x.origins, index)
	x.Text.Append(&chunk.Text, begin, end)
}
