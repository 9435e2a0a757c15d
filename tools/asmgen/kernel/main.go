// Command kernel writes the AVX2 and AVX-512 forms of the search kernels.
// Each follows the portable twin in match/internal/kernel, which documents it.
package main

//go:generate go run . -out ../../../match/internal/kernel/kernel_amd64.s -stubs ../../../match/internal/kernel/kernel_amd64.go -pkg kernel

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	asm.ConstraintExpr("!purego")
	for _, set := range []isa{{name: "AVX2", width: 32}, {name: "AVX512", width: 64}} {
		set.planes()
		set.sum(false)
		set.sum(true)
		set.alignStrip()
	}
	asm.Generate()
}

// An isa is an instruction set, with the operations whose spelling depends on it.
type isa struct {
	name  string
	width int
}

func (s isa) wide() bool { return s.width == 64 }

func (s isa) function(name, signature string) {
	asm.TEXT(name+s.name, asm.NOSPLIT, signature)
	asm.Pragma("noescape")
}

func (s isa) vector() reg.VecVirtual {
	if s.wide() {
		return asm.ZMM()
	}
	return asm.YMM()
}

func (s isa) move(from, to operand.Op) {
	if s.wide() {
		asm.VMOVDQU64(from, to)
	} else {
		asm.VMOVDQU(from, to)
	}
}

func (s isa) load(from operand.Op) reg.VecVirtual {
	to := s.vector()
	s.move(from, to)
	return to
}

func (s isa) and(a, b, to operand.Op) {
	if s.wide() {
		asm.VPANDQ(a, b, to)
	} else {
		asm.VPAND(a, b, to)
	}
}

// table loads 16 bytes into each 128-bit lane, for VPSHUFB.
func (s isa) table(from operand.Mem) reg.VecVirtual {
	to := s.vector()
	if s.wide() {
		asm.VBROADCASTI32X4(from, to)
	} else {
		asm.VBROADCASTI128(from, to)
	}
	return to
}

// spread fills a vector with the low byte of a 32-bit register.
func (s isa) spread(from reg.Register) reg.VecVirtual {
	to := s.vector()
	asm.VMOVD(from, to.AsX())
	asm.VPBROADCASTB(to.AsX(), to)
	return to
}

func (s isa) constant(value uint8) reg.VecVirtual {
	scalar := asm.GP32()
	asm.MOVL(operand.U32(value), scalar)
	return s.spread(scalar)
}

// testAllSet sets the carry flag if every bit of v is set. ones has them all set.
func (s isa) testAllSet(v, ones reg.VecVirtual) {
	if s.wide() {
		mask := asm.K()
		asm.VPCMPEQB(ones, v, mask)
		asm.KORTESTQ(mask, mask)
	} else {
		asm.VPTEST(ones, v)
	}
}

func scalar(name string) reg.Register { return asm.Load(asm.Param(name), asm.GP64()) }
func base(name string) reg.Register   { return asm.Load(asm.Param(name).Base(), asm.GP64()) }
func length(name string) reg.Register { return asm.Load(asm.Param(name).Len(), asm.GP64()) }

func copyOf(from operand.Op) reg.GPVirtual {
	to := asm.GP64()
	asm.MOVQ(from, to)
	return to
}

func zero() reg.GPVirtual { return copyOf(operand.U32(0)) }

func at(base, index reg.Register) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: 1}
}

// repeatWhileBelow advances a counter and jumps back until it reaches the limit.
func repeatWhileBelow(counter reg.Register, step int, limit reg.Register, label string) {
	asm.ADDQ(operand.U32(step), counter)
	asm.CMPQ(counter, limit)
	asm.JLT(operand.LabelRef(label))
}

func finish() {
	asm.VZEROUPPER()
	asm.RET()
}
