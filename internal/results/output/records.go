package output

import (
	"fmt"
	"slices"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/window"
)

// certain is Q93, the highest quality that FASTQ can state. It stands in where the input has none.
const certain = '~'

// A record is what has been seen of one, without the overlaps.
type record struct {
	header, letters, qualities []byte
	matched                    bool
	// mate is set only where pairs are kept together.
	mate int
}

// records puts chunks together again to tell which records have hits.
type records struct {
	paired bool
	// matched says which segments of the current chunk have hits.
	matched []bool
	// open holds each source's unfinished record, since the chunks of watched files interleave.
	open map[string]*record
}

// take notes a batch's hits and, once it has all of the chunk's, emits the records that end there.
func (r *records) take(batch connectors.Batch, emit func(*record)) error {
	chunk := batch.Chunk
	if len(chunk.Text.Rows) > 0 {
		return fmt.Errorf("%s is a matrix text, but %w", chunk.Source, ErrNoLetters)
	}
	if len(r.matched) != len(chunk.Segments) {
		r.matched = slices.Grow(r.matched[:0], len(chunk.Segments))[:len(chunk.Segments)]
	}
	for i := range batch.Hits {
		r.matched[batch.Hits[i].Segment] = true
	}
	if !batch.Last {
		return nil
	}
	var next record
	for i := range chunk.Segments {
		segment := &chunk.Segments[i]
		next = newPart(chunk, segment, r.matched[i])
		if r.paired {
			next.mate = chunk.MateOf(segment)
		}
		if whole := r.join(chunk.Source, segment, &next); whole != nil {
			emit(whole)
		}
	}
	clear(r.matched)
	return nil
}

// newPart returns the positions of a segment that no earlier chunk held.
func newPart(chunk *window.Chunk, segment *window.Segment, matched bool) record {
	begin := segment.Begin + segment.Overlap
	part := record{header: chunk.Header(segment), letters: chunk.Text.Letters[begin:segment.End], matched: matched}
	if len(chunk.Text.Qualities) > 0 {
		part.qualities = chunk.Text.Qualities[begin:segment.End]
	}
	return part
}

// join adds a segment to its record, and returns the record if that completes it.
func (r *records) join(source string, segment *window.Segment, next *record) *record {
	if segment.Offset == 0 && segment.Overlap == 0 {
		// Any record still open was damaged, and never ends.
		delete(r.open, source)
	}
	whole := r.open[source]
	switch {
	case whole == nil && segment.Last:
		return next
	case whole == nil:
		whole = &record{header: slices.Clone(next.header), mate: next.mate}
		r.open[source] = whole
	}
	whole.letters = append(whole.letters, next.letters...)
	whole.qualities = append(whole.qualities, next.qualities...)
	whole.matched = whole.matched || next.matched
	if !segment.Last {
		return nil
	}
	delete(r.open, source)
	return whole
}

// filter writes a record, or with the second mate its pair, if that is to be kept.
func (w *Writer) filter(r *record) {
	switch held := &w.held; {
	case !w.options.Paired:
		if r.matched != w.options.Invert {
			w.writeRecord(r)
		}
	case held.mate == 0:
		*held = record{append(held.header[:0], r.header...), append(held.letters[:0], r.letters...), append(held.qualities[:0], r.qualities...), r.matched, r.mate}
	default:
		if (held.matched || r.matched) != w.options.Invert {
			w.writePair(held, r)
		}
		held.mate = 0
	}
}

// writePair flushes only after both mates, so that the two outputs never differ by a record.
func (w *Writer) writePair(first, second *record) {
	if first.mate == 2 {
		first, second = second, first
	}
	w.writeRecord(first)
	begin := len(w.buffer)
	w.writeRecord(second)
	if w.options.Mates != nil {
		w.buffer, w.mates = w.buffer[:begin], append(w.mates, w.buffer[begin:]...)
	}
	w.flushIfFull()
}

// flushWithin flushes a full buffer within a record, unless that is one of a pair.
func (w *Writer) flushWithin() {
	if !w.options.Paired {
		w.flushIfFull()
	}
}

func (w *Writer) writeRecord(r *record) {
	fastq := w.options.Format == FASTQ
	if fastq {
		w.buffer = append(w.buffer, '@')
	} else {
		w.buffer = append(w.buffer, '>')
	}
	w.writeLine(r.header)
	w.writeLine(r.letters)
	if !fastq {
		return
	}
	w.buffer = append(w.buffer, "+\n"...)
	for range len(r.letters) - len(r.qualities) {
		w.buffer = append(w.buffer, certain)
		w.flushWithin()
	}
	w.writeLine(r.qualities)
}

// writeLine goes by parts, so that the buffer never holds a second copy of a chromosome.
func (w *Writer) writeLine(text []byte) {
	for part := range slices.Chunk(text, flushSize) {
		w.flushWithin()
		w.buffer = append(w.buffer, part...)
	}
	w.buffer = append(w.buffer, '\n')
}
