package wire

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/klauspost/compress/huff0"
	"github.com/klauspost/compress/s2"

	"github.com/motifwatch/motifwatch/window"
)

const huffmanBlock = 128 << 10

// scratch is the memory that encoding and decoding reuse.
type scratch struct {
	plain, packed, labels []byte
	huffman               huff0.Scratch
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Append appends the message for a chunk that a window.Chunker made.
func Append(dst []byte, c *window.Chunk) []byte {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	begin := len(dst)
	dst = append(append(dst, magic...), version)
	dst = appendSized(dst, c.Source)
	dst = s.appendS2(dst, s.describe(c))
	dst = s.appendS2(dst, c.Headers)
	dst = s.appendHuffman(dst, c.Text.Letters)
	dst = s.appendHuffman(dst, c.Text.Qualities)
	dst = s.appendS2(dst, s.rowBytes(c.Text.Rows))
	dst = s.appendS2(dst, s.origin(c))
	return binary.LittleEndian.AppendUint32(dst, checksum(dst[begin:]))
}

func (s *scratch) describe(c *window.Chunk) []byte {
	b := appendSized(s.plain[:0], c.Sample)
	b = appendSized(b, c.Text.Alphabet)
	b = appendFlag(b, c.FixedSample)
	b = binary.AppendUvarint(b, uint64(len(c.Segments)))
	var record int64
	for i := range c.Segments {
		segment := &c.Segments[i]
		b = binary.AppendUvarint(b, uint64(segment.End-segment.Begin))
		b = binary.AppendUvarint(b, uint64(segment.HeaderEnd-segment.HeaderBegin))
		b = binary.AppendUvarint(b, uint64(segment.Overlap))
		b = binary.AppendUvarint(b, uint64(segment.Offset))
		b = binary.AppendUvarint(b, uint64(segment.Record-record))
		b = appendFlag(b, segment.Last)
		record = segment.Record
	}
	s.plain = b
	return b
}

func (s *scratch) origin(c *window.Chunk) []byte {
	b := appendSized(appendSized(s.plain[:0], c.Origin.Run), c.Origin.Sample)
	b = appendFlag(appendFlag(b, c.Origin.FixedRun), c.Origin.Barcoded)
	var previous window.Label
	for i := range c.Segments {
		label := c.Label(&c.Segments[i])
		b = appendFlag(b, label != previous)
		if label != previous {
			b = binary.AppendUvarint(appendSized(appendSized(b, label.Sample), label.Run), uint64(label.Mate))
		}
		previous = label
	}
	if c.Origin.MateSource != "" {
		b = appendSized(b, c.Origin.MateSource)
	}
	s.plain = b
	return b
}

func (s *scratch) rowBytes(rows []float64) []byte {
	s.plain = s.plain[:0]
	for _, p := range rows {
		s.plain = binary.LittleEndian.AppendUint64(s.plain, math.Float64bits(p))
	}
	return s.plain
}

func (s *scratch) appendS2(dst, plain []byte) []byte {
	s.packed = s2.Encode(s.packed[:cap(s.packed)], plain)
	return appendSized(dst, s.packed)
}

func (s *scratch) appendHuffman(dst, plain []byte) []byte {
	dst = binary.AppendUvarint(dst, uint64(len(plain)))
	for block := range slices.Chunk(plain, huffmanBlock) {
		var bases bool
		s.packed, bases = packBases(s.packed, block)
		if bases {
			dst = appendSized(dst, s.packed)
			continue
		}
		s.huffman.Reuse = huff0.ReusePolicyNone
		switch packed, _, err := huff0.Compress4X(block, &s.huffman); {
		case err == nil && len(packed) < len(block):
			block = packed
		case errors.Is(err, huff0.ErrUseRLE):
			block = block[:1]
		}
		dst = appendSized(dst, block)
	}
	return dst
}

func appendSized[T ~string | ~[]byte](dst []byte, b T) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(b))), b...)
}

func appendFlag(dst []byte, set bool) []byte {
	if set {
		return append(dst, 1)
	}
	return append(dst, 0)
}
