// Command byteset writes the AVX2 kernel of stream/internal/byteset.
package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

//go:generate go run . -out ../../../stream/internal/byteset/span_amd64.s

const width = 32

func main() {
	b.ConstraintExpr("!purego")
	b.TEXT("spanVector", b.NOSPLIT, "func(columns *[32]byte, b []byte) int")
	set := loadSet(operand.Mem{Base: b.Load(b.Param("columns"), b.GP64())})
	text := b.Load(b.Param("b").Base(), b.GP64())
	length := b.Load(b.Param("b").Len(), b.GP64())
	at, last, outside := b.GP64(), b.GP64(), b.GP64()
	b.XORQ(at, at)
	b.LEAQ(operand.Mem{Base: length, Disp: -width}, last)
	next := operand.Mem{Base: text, Index: at, Scale: 1}

	b.Label("loop")
	set.test(next, outside)
	b.JNZ(operand.LabelRef("found"))
	b.ADDQ(operand.U8(width), at)
	b.CMPQ(at, last)
	b.JLT(operand.LabelRef("loop"))

	b.Comment("The last load ends where the text does, and so may overlap the one before.")
	b.MOVQ(last, at)
	set.test(next, outside)
	b.JZ(operand.LabelRef("done"))

	b.Label("found")
	b.BSFQ(outside, outside)
	b.LEAQ(operand.Mem{Base: at, Index: outside, Scale: 1}, length)

	b.Label("done")
	b.VZEROUPPER()
	b.Store(length, b.ReturnIndex(0))
	b.RET()
	b.Generate()
}

// A set holds the tables for the low and high 128 byte values, and constants.
type set struct {
	low, high, rowBits, topBit, nibble, zero reg.VecVirtual
}

func loadSet(columns operand.Mem) set {
	s := set{low: b.YMM(), high: b.YMM(), zero: b.YMM()}
	b.VBROADCASTI128(columns, s.low)
	b.VBROADCASTI128(columns.Offset(16), s.high)
	b.VPXOR(s.zero, s.zero, s.zero)
	s.rowBits = broadcast("rowBits", 0x8040201008040201)
	s.topBit = broadcast("topBit", 0x8080808080808080)
	s.nibble = broadcast("nibble", 0x0f0f0f0f0f0f0f0f)
	return s
}

func broadcast(name string, value uint64) reg.VecVirtual {
	v := b.YMM()
	b.VPBROADCASTQ(b.ConstData(name, operand.U64(value)), v)
	return v
}

// test sets a bit of outside for each byte that is not in the set, and the zero flag if there is none.
// A shuffle gives 0 where the index has its top bit set, so each table answers for its own half.
func (s set) test(text operand.Mem, outside reg.GPVirtual) {
	bytes, column, other := b.YMM(), b.YMM(), b.YMM()
	b.VMOVDQU(text, bytes)
	b.VPSHUFB(bytes, s.low, column)
	b.VPXOR(bytes, s.topBit, other)
	b.VPSHUFB(other, s.high, other)
	b.VPOR(column, other, column)
	b.VPSRLW(operand.U8(4), bytes, bytes)
	b.VPAND(bytes, s.nibble, bytes)
	b.VPSHUFB(bytes, s.rowBits, bytes)
	b.VPAND(column, bytes, column)
	b.VPCMPEQB(column, s.zero, column)
	b.VPMOVMSKB(column, outside.As32())
	b.TESTL(outside.As32(), outside.As32())
}
