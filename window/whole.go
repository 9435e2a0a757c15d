package window

import (
	"context"
	"errors"

	"github.com/motifwatch/motifwatch/stream"
)

// Span is the length of the longest record that [Options.WholeRecords] never cuts. Longer ones are cut at its multiples.
const Span = 1 << 16

// A spanReader gives records in pieces that do not depend on how the input arrives. Each piece
// has Span positions, but for a record's last, which is empty only if the record is.
type spanReader struct {
	records Records
	// piece was given out last, and rest is what has been read of its record since, if within is set.
	piece, rest stream.Piece
	within      bool
	// kept says that the rest is all of gathered and header, and so outlasts the next read.
	kept     bool
	gathered stream.Text
	header   []byte
	err      error
}

func (r *spanReader) next(ctx context.Context) (*stream.Piece, error) {
	for !r.within || !r.rest.Last && r.rest.Text.Len() <= Span && r.err == nil {
		if r.err != nil {
			return nil, r.err
		}
		if r.within {
			r.keepRest()
		}
		piece, err := r.records.Next(ctx)
		switch {
		case err != nil && errors.Is(err, ctx.Err()):
			return nil, err
		case err != nil:
			r.err = err
		case r.within:
			r.gathered.Append(&piece.Text, 0, piece.Text.Len())
			r.rest.Text, r.rest.Last = r.gathered, piece.Last
		case piece.Last && piece.Text.Len() <= Span:
			return piece, nil
		default:
			r.rest, r.within = *piece, true
		}
	}
	r.piece, r.kept = r.rest, false
	length := r.rest.Text.Len()
	r.within = length > Span
	if r.within {
		r.piece.Text, r.piece.Last = r.rest.Text.Slice(0, Span), false
		r.rest.Text = r.rest.Text.Slice(Span, length)
	}
	return &r.piece, nil
}

// keepRest moves the rest to the start of our own memory, since the reader is about to reuse its own.
func (r *spanReader) keepRest() {
	if r.kept {
		return
	}
	copyText(&r.gathered, &r.rest.Text)
	r.header = append(r.header[:0], r.rest.Header...)
	r.rest.Text, r.rest.Header, r.kept = r.gathered, r.header, true
}

func copyText(to, from *stream.Text) {
	to.Alphabet = from.Alphabet
	to.Letters = append(to.Letters[:0], from.Letters...)
	to.Qualities = append(to.Qualities[:0], from.Qualities...)
	to.Rows = append(to.Rows[:0], from.Rows...)
}

// A wholeReader is a spanReader that gives the end of a first mate only once the start of the second is there too.
type wholeReader struct {
	spans spanReader
	// inStep says that the records are the mates of pairs, in turn, and ended counts them.
	inStep bool
	ended  int64
	// first is a copy of a first mate's last piece, and waiting says that it has not been given out.
	first   stream.Piece
	waiting bool
	// mate is the next piece, if it belongs in one chunk with that which was given last.
	mate *stream.Piece
}

func newWholeReader(records Records) *wholeReader {
	pairs, ok := records.(interface{ InStep() bool })
	return &wholeReader{spans: spanReader{records: records}, inStep: ok && pairs.InStep()}
}

func (r *wholeReader) Name() string { return r.spans.records.Name() }

func (r *wholeReader) Next(ctx context.Context) (*stream.Piece, error) {
	if r.mate != nil {
		mate := r.mate
		r.mate = nil
		return mate, nil
	}
	for {
		piece, err := r.spans.next(ctx)
		if err != nil && (!r.waiting || errors.Is(err, ctx.Err())) {
			return nil, err
		}
		if err == nil && piece.Last {
			r.ended++
		}
		if r.waiting {
			// If there is a fault in place of the mate, the spanReader repeats it.
			r.mate, r.waiting = piece, false
			return &r.first, nil
		}
		paired := r.inStep || piece.Mate == 1
		if !paired || !piece.Last || r.ended%2 == 0 {
			return piece, nil
		}
		text, header := r.first.Text, r.first.Header
		copyText(&text, &piece.Text)
		r.first, r.waiting = *piece, true
		r.first.Text, r.first.Header = text, append(header[:0], piece.Header...)
	}
}

// makeRoom reports whether the chunk can take all of the piece, and of its mate. An empty chunk grows for them as far as it may.
func (c *Chunker) makeRoom(chunk *Chunk) bool {
	positions, bytes := c.piece.Text.Len()-c.placed, textBytes(c.piece)
	if !c.open {
		bytes += c.headerBytes(c.piece)
	}
	if mate := c.whole.mate; mate != nil {
		positions += mate.Text.Len()
		bytes += textBytes(mate) + c.headerBytes(mate)
	}
	if len(chunk.Segments) > 0 {
		return positions <= c.positions && bytes <= c.bytes
	}
	c.positions = max(c.positions, positions)
	if c.options.MaxBytes <= 0 {
		c.bytes = max(c.bytes, bytes)
	}
	return true
}

// textBytes counts at least one position, as openSegment does.
func textBytes(piece *stream.Piece) int {
	return max(piece.Text.Len(), 1) * positionBytes(&piece.Text)
}

func (c *Chunker) headerBytes(piece *stream.Piece) int {
	return segmentBytes + len(c.headerOf(piece))
}
