package window

import (
	"github.com/motifwatch/motifwatch/internal/input/header"
	"github.com/motifwatch/motifwatch/stream"
)

// A Chunk is a self-contained unit of search: many short records, or a piece of a long
// one with the end of the piece before it. All its text has one form and one alphabet.
type Chunk struct {
	// Source names the input, as hits and errors report it.
	Source string
	// Sample is the sample of records that name none, or of all records if FixedSample is set.
	Sample      string
	FixedSample bool
	// Origin is what else is known of the whole input.
	Origin Origin
	// Text holds the segments end to end, with nothing between them.
	Text stream.Text
	// Segments cover Text in order. A chunk that has none stands for a sample that may have no reads.
	Segments []Segment
	// Headers holds the segments' header lines, without the leading '>' or '@'.
	Headers []byte
	// Labels holds the labels of those segments that have one.
	Labels []Label
	// Continues says that the record of the last segment goes on in the next chunk. A search
	// that looks past a hit's end refuses a record that has neither this nor [Segment.Last].
	Continues bool
}

// A Segment is the part of one record that lies in a chunk.
type Segment struct {
	// Begin and End bound the segment in the chunk's Text.
	Begin, End int
	// HeaderBegin and HeaderEnd bound the record's header in the chunk's Headers.
	HeaderBegin, HeaderEnd int
	// Overlap counts the leading positions that earlier chunks held too. The rest are new.
	Overlap int
	// Offset is the 0-based place of Begin in the record.
	Offset int64
	// Record is the 1-based number of the record in its source.
	Record int64
	// Last marks the segment that ends the record. It may have no new positions.
	Last bool
	// Label is the 1-based place of the record's label in the chunk's Labels, or 0.
	Label int32
}

// Header returns the whole header of a segment's record.
func (c *Chunk) Header(s *Segment) []byte {
	return c.Headers[s.HeaderBegin:s.HeaderEnd]
}

// Name returns the header of a segment's record up to its first white space.
// Matrix text is named after its file, spaces and all.
func (c *Chunk) Name(s *Segment) string {
	if len(c.Text.Rows) > 0 {
		return string(c.Header(s))
	}
	name, _ := header.Split(c.Header(s))
	return string(name)
}
