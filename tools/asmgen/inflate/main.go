// Command inflate writes the x86 form of DEFLATE's inner loop. It follows the portable twin in
// internal/decode/inflate, but looks the next code up before it copies a match, as libdeflate does.
package main

//go:generate go run . -out ../../../internal/decode/inflate/fast_amd64.s -stubs ../../../internal/decode/inflate/fast_amd64.go -pkg inflate

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These are as in package inflate.
const (
	literalRoot, distanceRoot, maxCodeLength = 11, 9, 15
	isLiteral, isLink, isEnd, isInvalid      = 1 << 12, 1 << 13, 1 << 14, 1 << 15
	// tableBytes is the distance from the table of literals to that of distances.
	tableBytes = 4 * 8192
	copySize   = 32
)

// A decoder holds the loop's registers. Only the low byte of count means anything.
type decoder struct {
	in, next, bits, count, tables, entry reg.GPVirtual
}

func main() {
	asm.ConstraintExpr("!purego")
	asm.TEXT("fastLoopAVX2", asm.NOSPLIT, "func(tables *[2][8192]uint32, in, lastIn, out, next, limit *byte, bits, count uint64) (read, written int, newBits, newCount uint64)")
	asm.Pragma("noescape")
	d := decoder{load("in"), load("next"), load("bits"), load("count"), load("tables"), asm.GP64()}
	d.refill()
	d.lookUp(d.entry, d.bits, literalRoot, 0)
	asm.JMP(operand.LabelRef("symbol"))

	asm.Label("literals")
	asm.Comment("Three codes of the root table, and a look at a fourth, need no refill.")
	for i := range 3 {
		if i > 0 {
			jumpOn(asm.JEQ, d.entry, isLiteral, "refill")
		}
		d.literal()
	}

	asm.Label("refill")
	asm.CMPQ(d.in, param("lastIn"))
	asm.JHI(operand.LabelRef("done"))
	asm.CMPQ(d.next, param("limit"))
	asm.JCC(operand.LabelRef("done"))
	d.refill()

	asm.Label("symbol")
	jumpOn(asm.JNE, d.entry, isLiteral, "literals")
	jumpOn(asm.JNE, d.entry, isLink|isEnd|isInvalid, "rareSymbol")
	asm.Label("match")
	d.match()

	asm.Label("rareSymbol")
	jumpOn(asm.JEQ, d.entry, isLink, "done")
	d.follow(d.entry, d.bits, literalRoot, 0)
	jumpOn(asm.JNE, d.entry, isEnd|isInvalid, "done")
	jumpOn(asm.JEQ, d.entry, isLiteral, "match")
	d.literal()
	asm.JMP(operand.LabelRef("refill"))

	asm.Label("done")
	asm.SUBQ(param("in"), d.in)
	asm.SUBQ(param("next"), d.next)
	asm.MOVBQZX(d.count.As8(), d.count)
	for i, result := range []reg.Register{d.in, d.next, d.bits, d.count} {
		asm.Store(result, asm.ReturnIndex(i))
	}
	asm.VZEROUPPER()
	asm.RET()
	asm.Generate()
}

// refill fills all 64 bits with input, and counts at least 56.
func (d *decoder) refill() {
	word := asm.GP64()
	asm.SHLXQ(d.count, operand.Mem{Base: d.in}, word)
	asm.ORQ(word, d.bits)
	asm.MOVQ(d.count, word)
	asm.NOTQ(word)
	asm.SHRQ(operand.U8(3), word)
	asm.ANDQ(operand.U8(7), word)
	asm.ADDQ(word, d.in)
	asm.ORQ(operand.U8(56), d.count)
}

func (d *decoder) lookUp(entry, bits reg.GPVirtual, root, table int) {
	asm.MOVL(bits.As32(), entry.As32())
	asm.ANDL(operand.U32(1<<root-1), entry.As32())
	asm.MOVL(operand.Mem{Base: d.tables, Index: entry, Scale: 4, Disp: table}, entry.As32())
}

func (d *decoder) follow(entry, bits reg.GPVirtual, root, table int) {
	index := shifted(bits, root)
	asm.ANDL(operand.U32(1<<(maxCodeLength-root)-1), index.As32())
	asm.ADDL(shifted(entry, 16).As32(), index.As32())
	asm.MOVL(operand.Mem{Base: d.tables, Index: index, Scale: 4, Disp: table}, entry.As32())
}

func (d *decoder) literal() {
	asm.SHRXQ(d.entry, d.bits, d.bits)
	asm.SUBQ(d.entry, d.count)
	asm.MOVB(shifted(d.entry, 16).As8(), operand.Mem{Base: d.next})
	asm.INCQ(d.next)
	d.lookUp(d.entry, d.bits, literalRoot, 0)
}

func (d *decoder) match() {
	rest, far, from := asm.GP64(), asm.GP64(), asm.GP64()
	asm.SHRXQ(d.entry, d.bits, rest)
	d.lookUp(far, rest, distanceRoot, tableBytes)
	jumpOn(asm.JNE, far, isLink|isInvalid, "rareDistance")
	asm.Label("distance")
	end, distance := value(d.entry, d.bits), value(far, rest)
	asm.MOVQ(d.next, from)
	asm.SUBQ(distance, from)
	asm.CMPQ(from, param("out"))
	asm.JCS(operand.LabelRef("done"))
	asm.Comment("A match takes at most 48 of the 64 bits, which leaves enough to look at the next code.")
	asm.SHRXQ(far, rest, d.bits)
	asm.SUBQ(d.entry, d.count)
	asm.SUBQ(far, d.count)
	d.lookUp(d.entry, d.bits, literalRoot, 0)
	asm.ADDQ(d.next, end)

	bytes := asm.YMM()
	asm.CMPQ(distance, operand.U8(1))
	asm.JEQ(operand.LabelRef("run"))
	asm.Label("copy")
	asm.Comment("A copy gets right only as many bytes as the distance, so a short distance is doubled until it spans a vector.")
	asm.VMOVDQU(operand.Mem{Base: from}, bytes)
	asm.VMOVDQU(bytes, operand.Mem{Base: d.next})
	asm.CMPQ(distance, operand.U8(copySize))
	asm.JCS(operand.LabelRef("double"))
	asm.ADDQ(operand.U8(copySize), from)
	d.advance(operand.U8(copySize), end, "copy")
	asm.Label("double")
	asm.MOVQ(distance, rest)
	asm.ADDQ(distance, distance)
	d.advance(rest, end, "copy")
	asm.Label("run")
	asm.VPBROADCASTB(operand.Mem{Base: from}, bytes)
	asm.Label("repeat")
	asm.VMOVDQU(bytes, operand.Mem{Base: d.next})
	d.advance(operand.U8(copySize), end, "repeat")

	asm.Label("rareDistance")
	jumpOn(asm.JEQ, far, isLink, "done")
	d.follow(far, rest, distanceRoot, tableBytes)
	jumpOn(asm.JEQ, far, isInvalid, "distance")
	asm.JMP(operand.LabelRef("done"))
}

// advance goes on with a copy until its end, and then to the next symbol.
func (d *decoder) advance(by operand.Op, end reg.Register, again string) {
	asm.ADDQ(by, d.next)
	asm.CMPQ(d.next, end)
	asm.JCS(operand.LabelRef(again))
	asm.MOVQ(end, d.next)
	asm.JMP(operand.LabelRef("refill"))
}

// value adds an entry's extra bits to its base.
func value(entry, bits reg.GPVirtual) reg.GPVirtual {
	sum := asm.GP64()
	asm.BZHIQ(entry, bits, sum)
	asm.SHRXQ(shifted(entry, 8), sum, sum)
	asm.ADDQ(shifted(entry, 16), sum)
	return sum
}

func shifted(from reg.GPVirtual, by int) reg.GPVirtual {
	to := asm.GP64()
	asm.MOVQ(from, to)
	asm.SHRQ(operand.U8(by), to)
	return to
}

func jumpOn(jump func(operand.Op), entry reg.GPVirtual, flags int, label string) {
	asm.TESTL(operand.U32(flags), entry.As32())
	jump(operand.LabelRef(label))
}

func param(name string) operand.Mem {
	resolved, _ := asm.Param(name).Resolve()
	return resolved.Addr
}

func load(name string) reg.GPVirtual {
	to := asm.GP64()
	asm.Load(asm.Param(name), to)
	return to
}
