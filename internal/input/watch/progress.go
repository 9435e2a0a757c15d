package watch

import (
	"cmp"
	"hash/crc32"
	"math"
	"slices"

	"github.com/motifwatch/motifwatch/window"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A place lies between two positions of a file, or after the end of a record.
type place struct {
	record, offset int64
	ended          bool
}

func (p place) reaches(other place) bool {
	order := cmp.Or(cmp.Compare(p.record, other.record), cmp.Compare(p.offset, other.offset))
	return order > 0 || order == 0 && (p.ended || !other.ended)
}

// stepsIn counts a chunk's new positions and ends of records that come before the place.
func (p place) stepsIn(chunk *window.Chunk) (steps int) {
	for _, s := range chunk.Segments {
		first, end := s.Offset+int64(s.Overlap), endOf(&s)
		if s.Record > p.record {
			break
		}
		if p.reaches(end) {
			steps += int(end.offset - first)
			if s.Last {
				steps++
			}
		} else {
			steps += int(max(p.offset-first, 0))
		}
	}
	return steps
}

func endOf(s *window.Segment) place {
	return place{s.Record, s.Offset + int64(s.End-s.Begin), s.Last}
}

// A progress is a place in a file, and checksums of the text before it that do not depend on how it was chunked.
type progress struct {
	place
	sums    sums
	allRows uint64
}

type sums struct {
	headers, letters, qualities uint32
	// rows leaves out the last, whose last number may have lacked some digits.
	rows uint64
}

func (p *progress) advance(chunk *window.Chunk) {
	text := &chunk.Text
	for i := range chunk.Segments {
		s := &chunk.Segments[i]
		p.place = endOf(s)
		begin, end := s.Begin+s.Overlap, s.End
		if begin == end {
			continue // a record without text may have had only part of its header
		}
		if s.Offset+int64(s.Overlap) == 0 {
			p.sums.headers = crc32.Update(p.sums.headers, castagnoli, chunk.Header(s))
		}
		if len(text.Letters) > 0 {
			p.sums.letters = crc32.Update(p.sums.letters, castagnoli, text.Letters[begin:end])
		}
		if len(text.Qualities) > 0 {
			p.sums.qualities = crc32.Update(p.sums.qualities, castagnoli, text.Qualities[begin:end])
		}
		if len(text.Rows) > 0 {
			p.addRows(text.Rows[begin*len(text.Alphabet):end*len(text.Alphabet)], len(text.Alphabet))
		}
	}
}

func (p *progress) addRows(rows []float64, width int) {
	const prime = 1099511628211
	for row := range slices.Chunk(rows, width) {
		p.sums.rows = p.allRows
		for _, probability := range row {
			p.allRows = (p.allRows ^ math.Float64bits(probability)) * prime
		}
	}
}
