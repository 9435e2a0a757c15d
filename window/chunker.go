// Package window cuts weighted text into chunks that can be searched on their own.
//
// Short records are packed together. A record that does not fit goes on in the next chunk,
// which repeats the positions before the cut. The matcher says how many, and reports each
// hit from just one of the chunks that hold it.
package window

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/motifwatch/motifwatch/stream"
)

// DefaultSize keeps a chunk of reads in a core's cache from parsing to search.
const DefaultSize = 256 << 10

const (
	// linger is how long text may wait for the rest of its chunk.
	linger = 50 * time.Millisecond
	// defaultBytes bounds what is new in a chunk when Options.MaxBytes does not.
	defaultBytes = 4 << 20
	segmentBytes = 64
)

// Options adjust a [Chunker].
type Options struct {
	// Size is the most new positions in a chunk. Default: [DefaultSize].
	Size int
	// Overlap is how many positions before a cut are repeated after it: the matcher's Overlap.
	Overlap int
	// MaxBytes, if positive, bounds a chunk: its names, text and headers, and 64 bytes for each
	// segment. A header larger than an eighth of it keeps only its name and barcode.
	// By default a chunk ends after about 4 MiB of new matter.
	MaxBytes int
	// Repeatable makes the chunks depend on nothing but the records and these options.
	// By default a part-filled chunk is given out after 50 ms, so that slow input gives prompt hits.
	Repeatable bool
	// WholeRecords cuts a record only at multiples of [Span], so one of up to Span positions is never cut. Such mates also
	// stay in one chunk, if the [Records] give them in step. A chunk exceeds Size where it must, and text waits for its record's
	// end or the next multiple however slow the input is. Only MaxBytes, or mates of which just one has qualities, force other cuts.
	WholeRecords bool
	// Sample, FixedSample and Origin are copied to each [Chunk].
	Sample      string
	FixedSample bool
	Origin      Origin
	// Namer, if set, chooses each record's sample, unless FixedSample is set.
	Namer Namer
}

// A Chunker cuts the records of one input into chunks. It is not safe for concurrent use.
type Chunker struct {
	reader  Records
	whole   *wholeReader // the reader, with WholeRecords
	options Options
	labels  labeller

	piece  *stream.Piece // not yet all placed
	placed int           // positions of piece
	offset int64         // positions of the current record that have been placed
	tail   stream.Text   // what the next chunk must repeat, if a cut fell in the current record
	open   bool          // the chunk's last segment belongs to the current record

	positions, bytes int    // left in the chunk
	usual            extent // of the chunk before
	interrupted      *Chunk
	err              error
}

// NewChunker returns a chunker of r's records. The caller still closes r.
func NewChunker(r *stream.Reader, o Options) *Chunker {
	return NewChunkerOf(r, o)
}

// Records are read as from a [stream.Reader]. If they are the mates of pairs in turn, they say so
// with a method InStep() bool.
type Records interface {
	Name() string
	Next(ctx context.Context) (*stream.Piece, error)
}

// NewChunkerOf is [NewChunker] for any records.
func NewChunkerOf(r Records, o Options) *Chunker {
	if o.Size <= 0 {
		o.Size = DefaultSize
	}
	o.Overlap = max(o.Overlap, 0)
	c := &Chunker{reader: r, options: o}
	if o.WholeRecords {
		c.whole = newWholeReader(r)
		c.reader = c.whole
	}
	return c
}

// Next overwrites a chunk with the next one, reusing its memory. After the last it returns
// [io.EOF], or the reader's error once the text before the fault has been given out.
// If ctx ends first, Next returns ctx.Err() and may be called again.
func (c *Chunker) Next(ctx context.Context, into *Chunk) error {
	if c.err != nil {
		return c.err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	c.begin(into)
	err := c.fill(ctx, into)
	if err != nil && errors.Is(err, ctx.Err()) {
		held := *into
		c.interrupted, *into = &held, Chunk{}
		return err
	}
	c.err = err
	if len(into.Segments) == 0 {
		return err
	}
	into.Continues = c.open
	if c.open {
		c.keepTail(into)
	}
	c.usual = extentOf(into)
	return nil
}

func (c *Chunker) begin(chunk *Chunk) {
	if c.interrupted != nil {
		*chunk, c.interrupted = *c.interrupted, nil
		return
	}
	chunk.Source, chunk.Sample, chunk.FixedSample = c.reader.Name(), c.options.Sample, c.options.FixedSample
	chunk.Origin, chunk.Labels = c.options.Origin, chunk.Labels[:0]
	c.usual.reset(chunk)
	c.positions, c.bytes = c.options.Size, defaultBytes
	if c.options.MaxBytes > 0 {
		// The same room is kept whatever the source is called, so that its name moves no cut.
		c.bytes = c.options.MaxBytes - max(len(chunk.Source)+len(chunk.Sample), min(8<<10, c.options.MaxBytes/8))
	}
}

// fill adds pieces until the chunk is full or has lingered long enough.
func (c *Chunker) fill(ctx context.Context, chunk *Chunk) error {
	if err := c.fillWhile(ctx, chunk, 1); err != nil || c.piece != nil {
		return err
	}
	if c.options.Repeatable {
		return c.fillWhile(ctx, chunk, math.MaxInt)
	}
	lingering, cancel := context.WithTimeout(ctx, linger)
	defer cancel()
	err := c.fillWhile(lingering, chunk, math.MaxInt)
	if ctx.Err() == nil && errors.Is(err, lingering.Err()) {
		return nil
	}
	return err
}

// fillWhile places at most so many pieces. It leaves c.piece set if one did not fit.
func (c *Chunker) fillWhile(ctx context.Context, chunk *Chunk, pieces int) (err error) {
	// A full chunk waits to learn whether its last record ends with it. With whole records, makeRoom says when it is full.
	for ; pieces > 0 && (c.positions > 0 || c.open || c.whole != nil); pieces-- {
		if c.piece == nil {
			if c.piece, err = c.reader.Next(ctx); err != nil {
				return err
			}
			c.placed = 0
		}
		if c.whole != nil && !c.makeRoom(chunk) {
			return nil
		}
		if !c.open && !c.openSegment(chunk) {
			if len(chunk.Segments) == 0 {
				return c.errNoRoom()
			}
			return nil
		}
		if !c.place(chunk) {
			return nil
		}
		c.piece = nil
	}
	return nil
}

// openSegment starts a segment for the piece, if the chunk can take it and one more position.
func (c *Chunker) openSegment(chunk *Chunk) bool {
	text, header := &c.piece.Text, c.headerOf(c.piece)
	begin, overlap := chunk.Text.Len(), c.tail.Len()
	if begin > 0 && text.Len() > 0 && positionBytes(text) != positionBytes(&chunk.Text) {
		return false // BAM may mix reads with and without qualities
	}
	size := segmentBytes + len(header) + overlap*positionBytes(&c.tail)
	if c.options.MaxBytes <= 0 && len(chunk.Segments) == 0 {
		size = 0
	}
	if size+positionBytes(text) > c.bytes {
		return false
	}
	c.bytes -= size
	chunk.Text.Alphabet = text.Alphabet
	if overlap > 0 {
		chunk.Text.Append(&c.tail, 0, overlap)
		c.tail.Letters, c.tail.Qualities, c.tail.Rows = c.tail.Letters[:0], c.tail.Qualities[:0], c.tail.Rows[:0]
	}
	// Filled in place: a literal would be built on the stack and copied, which stalls the processor.
	chunk.Segments = append(chunk.Segments, Segment{})
	s := &chunk.Segments[len(chunk.Segments)-1]
	s.Begin, s.End, s.Overlap = begin, begin+overlap, overlap
	s.Offset, s.Record = c.offset-int64(overlap), c.piece.Record
	s.HeaderBegin, s.HeaderEnd = len(chunk.Headers), len(chunk.Headers)+len(header)
	chunk.Headers = append(chunk.Headers, header...)
	// Labels take none of the chunk's bytes, so that a better name for a sample moves no cut.
	if c.piece.Group != nil || c.piece.Mate != 0 || c.options.Namer != nil || c.shortens(c.piece) {
		chunk.SetLabel(s, c.labels.label(chunk, c.piece, c.options.Namer))
	}
	c.open = true
	return true
}

func (c *Chunker) shortens(piece *stream.Piece) bool {
	return c.options.MaxBytes > 0 && len(piece.Header) > c.options.MaxBytes/8
}

func (c *Chunker) headerOf(piece *stream.Piece) []byte {
	if c.shortens(piece) {
		return shortHeader(piece.Header)
	}
	return piece.Header
}

// place adds as much of the piece as fits to the last segment, and reports whether that was all.
func (c *Chunker) place(chunk *Chunk) bool {
	text, segment := &c.piece.Text, &chunk.Segments[len(chunk.Segments)-1]
	left, each := text.Len()-c.placed, positionBytes(text)
	n := min(left, c.positions)
	if n*each > c.bytes {
		n = c.bytes / each
	}
	chunk.Text.Append(text, c.placed, c.placed+n)
	segment.End += n
	c.placed, c.offset, c.positions, c.bytes = c.placed+n, c.offset+int64(n), c.positions-n, c.bytes-n*each
	if n == left && c.piece.Last {
		segment.Last, c.open, c.offset = true, false, 0
	}
	return n == left
}

func (c *Chunker) keepTail(chunk *Chunk) {
	last := &chunk.Segments[len(chunk.Segments)-1]
	c.tail.Alphabet, c.open = chunk.Text.Alphabet, false
	c.tail.Append(&chunk.Text, max(last.Begin, last.End-c.options.Overlap), last.End)
}

func (c *Chunker) errNoRoom() error {
	cause := fmt.Errorf("%w: the record's name and an overlap of %d positions do not fit a chunk of %d bytes",
		stream.ErrLimit, c.tail.Len(), c.options.MaxBytes)
	return &stream.Error{File: c.reader.Name(), Record: c.piece.Record, Err: cause}
}
