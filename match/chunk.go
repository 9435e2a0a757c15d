package match

import (
	"errors"
	"fmt"

	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// checkChunk checks the shape of a chunk, which a caller may have made by hand, but does not read its text.
func checkChunk(chunk *window.Chunk, needed engine.Context) error {
	if err := checkText(&chunk.Text); err != nil {
		return err
	}
	covered, overlap := 0, needed.Overlap()
	for i := range chunk.Segments {
		s := &chunk.Segments[i]
		if s.Begin != covered || s.End < s.Begin || s.HeaderBegin < 0 || s.HeaderEnd < s.HeaderBegin || s.HeaderEnd > len(chunk.Headers) {
			return fmt.Errorf("segment %d of the chunk does not follow the one before, or its header is out of bounds", i)
		}
		if s.Offset > 0 && s.Overlap < overlap {
			return fmt.Errorf("record %q: %w: it has %d positions and they need %d", chunk.Name(s), ErrOverlap, s.Overlap, overlap)
		}
		if needed.After > 0 && !s.Last && (i < len(chunk.Segments)-1 || !chunk.Continues && s.Offset == 0 && s.Overlap == 0) {
			return fmt.Errorf("record %q neither ends nor goes on, so hits near its end would be lost: set Segment.Last, or Chunk.Continues if the next chunk has more of it", chunk.Name(s))
		}
		covered = s.End
	}
	if covered != chunk.Text.Len() {
		return fmt.Errorf("the chunk's segments cover %d of its %d positions", covered, chunk.Text.Len())
	}
	return nil
}

func checkText(text *stream.Text) error {
	letters, qualities, rows, size := len(text.Letters), len(text.Qualities), len(text.Rows), len(text.Alphabet)
	switch {
	case letters+rows > 0 && (size == 0 || size > stream.MaxAlphabet):
		return fmt.Errorf("the chunk's alphabet has %d letters, and needs 1 to %d", size, stream.MaxAlphabet)
	case qualities > 0 && (qualities != letters || text.Alphabet != stream.DNA):
		return errors.New("the chunk's qualities need DNA, and one letter each")
	case rows > 0 && (letters > 0 || rows%size != 0):
		return errors.New("the chunk's rows must be whole, and come without letters")
	}
	return nil
}
