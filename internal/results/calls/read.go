package calls

import (
	"encoding/binary"
	"errors"
	"math"
)

// A Read is what one read says, or one window of a record that is longer than that.
type Read struct {
	// Segment is the read's place in its chunk. It is not part of the binary form.
	Segment int
	// Spelled has the places of the records that the read spells, in order.
	Spelled []int32
	// Stretches are in order, and do not overlap. The read is in doubt between them, or does not reach there.
	Stretches  []Stretch
	Placements []Placement
}

// A Stretch is a span in which a read surely agrees with the reference, or surely differs from it.
type Stretch struct {
	Span
	Differs bool
}

// A Placement is the bases of a target's sequence, from Begin up to End, that a read covers.
// An empty one stands for a read that resembles the sequence, but falls short of the least identity.
type Placement struct {
	Sequence, Begin, End int32
	// Identity is net of the qualities, in parts of [FullIdentity], or else [Tied].
	Identity int32
}

// A placementKind says whether the sequence has won the read, has it with another target, or is too unlike it.
type placementKind int

const (
	won placementKind = iota
	tied
	distant
)

func (p Placement) kind() placementKind {
	switch {
	case p.End == 0:
		return distant
	case p.Identity == Tied:
		return tied
	}
	return won
}

// FullIdentity is the identity of a read that differs no more than its qualities say.
const FullIdentity = 10_000

// Tied is the identity of a placement that another target has too, since the read fits both alike. It counts as no read of either.
const Tied = 0

// Chunk holds the reads of a chunk that say anything, in order.
type Chunk struct{ reads []Read }

// NewChunk keeps some reads.
func NewChunk(reads []Read) *Chunk { return &Chunk{reads} }

// Reads returns the reads, which may be kept. A nil chunk has none.
func (c *Chunk) Reads() []Read {
	if c == nil {
		return nil
	}
	return c.reads
}

// Append appends the read's binary form, which is stored and so must not change. It is three lists of unsigned varints, each after its length:
//
//	spelled     each record's place, less the one before
//	stretches   the distance from the end of the one before; twice the length, plus 1 if it differs
//	placements  sequence, begin, length, identity
func (r *Read) Append(dst []byte) []byte {
	put := func(numbers ...int32) {
		for _, n := range numbers {
			dst = binary.AppendUvarint(dst, uint64(n))
		}
	}
	put(int32(len(r.Spelled)))
	var last int32
	for _, record := range r.Spelled {
		put(record - last)
		last = record
	}
	put(int32(len(r.Stretches)))
	last = 0
	for _, s := range r.Stretches {
		length := 2 * (s.End - s.Begin)
		if s.Differs {
			length++
		}
		put(s.Begin-last, length)
		last = s.End
	}
	put(int32(len(r.Placements)))
	for _, p := range r.Placements {
		put(p.Sequence, p.Begin, p.End-p.Begin, p.Identity)
	}
	return dst
}

var errDamaged = errors.New("the calls are damaged")

// ParseRead undoes [Read.Append], and returns the bytes that follow.
func ParseRead(data []byte) (r Read, rest []byte, err error) {
	in := varints{data: data}
	var last int32
	for range in.length() {
		last = in.after(last)
		r.Spelled = append(r.Spelled, last)
	}
	last = 0
	for range in.length() {
		begin := in.after(last)
		length := in.after(0)
		last = in.sum(begin, uint64(length/2))
		r.Stretches = append(r.Stretches, Stretch{Span{begin, last}, length%2 == 1})
	}
	for range in.length() {
		p := Placement{Sequence: in.after(0), Begin: in.after(0)}
		p.End = in.after(p.Begin)
		p.Identity = in.after(0)
		r.Placements = append(r.Placements, p)
	}
	return r, in.data, in.err
}

// varints reads numbers until the first fault, and zeros from then on.
type varints struct {
	data []byte
	err  error
}

func (v *varints) next() uint64 {
	number, size := binary.Uvarint(v.data)
	if size <= 0 {
		v.data, v.err = nil, errDamaged
		return 0
	}
	v.data = v.data[size:]
	return number
}

func (v *varints) sum(base int32, more uint64) int32 {
	if more > uint64(math.MaxInt32-base) {
		v.data, v.err = nil, errDamaged
		return 0
	}
	return base + int32(more)
}

// after returns the next number added to another.
func (v *varints) after(base int32) int32 { return v.sum(base, v.next()) }

// length returns the length of a list, which cannot exceed the bytes that are left.
func (v *varints) length() int32 {
	length := v.after(0)
	if int(length) > len(v.data) {
		v.data, v.err = nil, errDamaged
		return 0
	}
	return length
}
