package wire

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/klauspost/compress/huff0"
	"github.com/klauspost/compress/s2"

	"github.com/motifwatch/motifwatch/internal/input/header"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// maxNumber leaves room to add to an offset or a record's number.
const maxNumber = 1 << 61

// Decode overwrites a chunk with that of a message, reusing the chunk's memory and keeping
// none of the message's. If it succeeds, the chunk keeps every promise that a search relies on.
func Decode(message []byte, into *window.Chunk) error {
	if !IsChunk(message) || len(message) < len(magic)+1+checksumSize {
		return fmt.Errorf("%w: it does not start as one", ErrCorrupt)
	}
	v := message[len(magic)]
	if v < 1 || v > version {
		return fmt.Errorf("%w: the message has version %d, and this build reads versions 1 to %d", ErrVersion, v, version)
	}
	body, sum := message[:len(message)-checksumSize], message[len(message)-checksumSize:]
	if checksum(body) != binary.LittleEndian.Uint32(sum) {
		return fmt.Errorf("%w: the checksum is wrong", ErrCorrupt)
	}
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	if err := s.decode(body[len(magic)+1:], v, into); err != nil {
		return fmt.Errorf("%w: %w", ErrCorrupt, err)
	}
	return nil
}

func (s *scratch) decode(body []byte, v byte, c *window.Chunk) error {
	d := decoder{rest: body, room: maxDecoded}
	c.Source = string(d.sized())
	s.plain = d.s2Section(s.plain)
	c.Headers = d.s2Section(c.Headers)
	c.Text.Letters = d.huffmanSection(c.Text.Letters, &s.huffman)
	c.Text.Qualities = d.huffmanSection(c.Text.Qualities, &s.huffman)
	s.packed = d.s2Section(s.packed)
	if v > 1 {
		s.labels = d.s2Section(s.labels)
	}
	if err := d.finish(); err != nil {
		return err
	}
	if len(s.packed)%8 != 0 {
		return errors.New("the rows are not whole numbers")
	}
	c.Text.Rows = c.Text.Rows[:0]
	for number := range slices.Chunk(s.packed, 8) {
		c.Text.Rows = append(c.Text.Rows, math.Float64frombits(binary.LittleEndian.Uint64(number)))
	}
	if bytes.IndexByte(c.Headers, '\n') >= 0 || bytes.IndexByte(c.Headers, '\r') >= 0 {
		return errors.New("a header has a line end in it")
	}
	d = decoder{rest: s.plain, room: d.room}
	c.Sample, c.Text.Alphabet, c.FixedSample = string(d.sized()), stream.Alphabet(d.sized()), d.number(1) == 1
	if err := c.Text.Validate(); err != nil {
		return err
	}
	d.segments(c)
	if err := d.finish(); err != nil {
		return err
	}
	c.Origin, c.Labels = (window.Origin{}), c.Labels[:0]
	if v == 1 {
		labelV1(c)
		return nil
	}
	d = decoder{rest: s.labels}
	d.origin(c)
	return d.finish()
}

// labelV1 gives each record the sample that it has in version 1.
func labelV1(c *window.Chunk) {
	for i := range c.Segments {
		s := &c.Segments[i]
		if sample := cmp.Or(header.BarcodeV1(c.Header(s)), c.Sample); sample != c.SampleOf(s) {
			c.SetLabel(s, window.Label{Sample: sample})
		}
	}
}

func (d *decoder) origin(c *window.Chunk) {
	c.Origin = window.Origin{Run: string(d.sized()), Sample: string(d.sized()), FixedRun: d.number(1) == 1, Barcoded: d.number(1) == 1}
	var label window.Label
	for i := range c.Segments {
		if d.number(1) == 1 {
			label = window.Label{Sample: string(d.sized()), Run: string(d.sized()), Mate: d.count(2)}
		}
		c.SetLabel(&c.Segments[i], label)
	}
	if len(d.rest) > 0 {
		c.Origin.MateSource = string(d.sized())
	}
}

// A decoder reads fields until one is wrong, and zeros from then on.
type decoder struct {
	rest []byte
	room int // bytes that may yet be decoded
	err  error
}

func (d *decoder) fail(cause string) {
	if d.err == nil {
		d.rest, d.err = nil, errors.New(cause)
	}
}

func (d *decoder) finish() error {
	if len(d.rest) > 0 {
		d.fail("bytes are left over")
	}
	return d.err
}

func (d *decoder) number(most int64) int64 {
	n, size := binary.Uvarint(d.rest)
	if size <= 0 || most < 0 || n > uint64(most) {
		d.fail("a number is missing or out of range")
		return 0
	}
	d.rest = d.rest[size:]
	return int64(n)
}

func (d *decoder) count(most int) int {
	return int(d.number(int64(most)))
}

func (d *decoder) sized() []byte {
	n := d.count(len(d.rest))
	if n > len(d.rest) {
		d.fail("a field runs past the end")
		return nil
	}
	b := d.rest[:n]
	d.rest = d.rest[n:]
	return b
}

func (d *decoder) s2Section(dst []byte) []byte {
	packed := d.sized()
	n, err := s2.DecodedLen(packed)
	if err != nil || n > d.room {
		d.fail("a section is damaged or too large")
		return dst[:0]
	}
	d.room -= n
	if dst, err = s2.Decode(dst[:cap(dst)], packed); err != nil {
		d.fail("a section is damaged")
	}
	return dst
}

func (d *decoder) huffmanSection(dst []byte, table *huff0.Scratch) []byte {
	total := d.count(d.room)
	d.room -= total
	for dst = dst[:0]; len(dst) < total && d.err == nil; {
		n := min(total-len(dst), huffmanBlock)
		dst = slices.Grow(dst, n)[:len(dst)+n]
		if !decodeBlock(dst[len(dst)-n:len(dst):len(dst)], d.sized(), table) {
			d.fail("a section is damaged")
		}
	}
	return dst
}

func decodeBlock(dst, packed []byte, table *huff0.Scratch) bool {
	switch len(packed) {
	case len(dst):
		copy(dst, packed)
		return true
	case 1:
		for i := range dst {
			dst[i] = packed[0]
		}
		return true
	}
	if len(packed) > 0 && packed[0] == packedBases {
		return unpackBases(dst, packed[1:])
	}
	table, streams, err := huff0.ReadTable(packed, table)
	if err != nil {
		return false
	}
	plain, err := table.Decoder().Decompress4X(dst[:0], streams)
	return err == nil && len(plain) == len(dst)
}

func (d *decoder) segments(c *window.Chunk) {
	const segmentBytes = 64
	c.Segments = c.Segments[:0]
	positions := c.Text.Len()
	previous := window.Segment{Last: true}
	for n := d.count(d.room / segmentBytes); n > 0 && d.err == nil; n-- {
		s := window.Segment{Begin: previous.End, HeaderBegin: previous.HeaderEnd}
		s.End = s.Begin + d.count(positions-s.Begin)
		s.HeaderEnd = s.HeaderBegin + d.count(len(c.Headers)-s.HeaderBegin)
		s.Overlap = d.count(s.End - s.Begin)
		s.Offset = d.number(maxNumber)
		s.Record = previous.Record + d.number(maxNumber-previous.Record)
		s.Last = d.number(1) == 1
		c.Continues = !s.Last
		resumes := s.Overlap > 0 || s.Offset > 0
		if s.Record == previous.Record || !previous.Last || resumes && len(c.Segments) > 0 {
			d.fail("the segments are out of order")
		}
		c.Segments, previous = append(c.Segments, s), s
	}
	if previous.End != positions || previous.HeaderEnd != len(c.Headers) {
		d.fail("the segments do not cover the text")
	}
}
