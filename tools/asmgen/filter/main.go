// Command filter writes the AVX2 and AVX-512 kernels of the k-mer filter in match/internal/place, where their portable twin documents them.
package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

//go:generate go run . -out ../../../match/internal/place/filter_amd64.s

// These are the filter's wordFactor and bitFactor.
const wordFactor, bitFactor = 0x9e3779b1, 0x85ebca6b

// A kernel is the registers that both widths use.
type kernel struct {
	vector                        func() reg.VecVirtual
	passed, packed, groups, words reg.Register
	mask, shift, toWord, toBits   reg.VecVirtual
	shifts                        operand.Mem
}

func main() {
	b.ConstraintExpr("!purego")
	// The shifts that bring the k-mer of each of 16 positions down from one word, and then those that bring its rest up from the next.
	shifts := b.GLOBL("shifts", b.RODATA|b.NOPTR)
	for lane := range 16 {
		b.DATA(4*lane, operand.U32(2*lane))
	}
	for lane := range 16 {
		b.DATA(64+4*lane, operand.U32(32-2*lane))
	}

	k := begin("passAVX2", b.YMM, shifts)
	for half := range 2 {
		all, word, bits := b.YMM(), b.YMM(), b.GP32()
		index, hash := k.hash(32 * half)
		b.VPCMPEQD(all, all, all)
		b.VPXOR(word, word, word)
		b.VPGATHERDD(all, operand.Mem{Base: k.words, Index: index, Scale: 4}, word)
		b.VMOVMSKPS(k.test(word, hash), bits)
		b.MOVB(bits.As8(), operand.Mem{Base: k.passed, Disp: half})
	}
	k.end()

	k = begin("passAVX512", b.ZMM, shifts)
	all, word := b.K(), b.ZMM()
	index, hash := k.hash(0)
	b.KXNORW(reg.K0, reg.K0, all)
	b.VPXORD(word, word, word)
	b.VPGATHERDD(operand.Mem{Base: k.words, Index: index, Scale: 4}, all, word)
	b.VPMOVD2M(k.test(word, hash), all)
	b.KMOVW(all, operand.Mem{Base: k.passed})
	k.end()
	b.Generate()
}

func begin(name string, vector func() reg.VecVirtual, shifts operand.Mem) *kernel {
	b.TEXT(name, b.NOSPLIT, "func(passed *uint16, packed *byte, groups int, words *uint32, mask, shift uint32)")
	k := &kernel{vector: vector, shifts: shifts}
	k.passed, k.packed = b.Load(b.Param("passed"), b.GP64()), b.Load(b.Param("packed"), b.GP64())
	k.groups, k.words = b.Load(b.Param("groups"), b.GP64()), b.Load(b.Param("words"), b.GP64())
	k.mask, k.shift = k.broadcast(b.Load(b.Param("mask"), b.GP32())), k.broadcast(b.Load(b.Param("shift"), b.GP32()))
	k.toWord, k.toBits = k.broadcast(operand.U32(wordFactor)), k.broadcast(operand.U32(bitFactor))
	b.Label("loop")
	return k
}

func (k *kernel) broadcast(value operand.Op) reg.VecVirtual {
	scalar, v := b.GP32(), k.vector()
	b.MOVL(value, scalar)
	b.VMOVD(scalar, v.AsX())
	b.VPBROADCASTD(v.AsX(), v)
	return v
}

// hash returns each lane's place in the filter, and what chooses its bits.
func (k *kernel) hash(offset int) (index, hash reg.VecVirtual) {
	index, hash = k.vector(), k.vector()
	b.VPBROADCASTD(operand.Mem{Base: k.packed}, index)
	b.VPBROADCASTD(operand.Mem{Base: k.packed, Disp: 4}, hash)
	b.VPSRLVD(k.shifts.Offset(offset), index, index)
	b.VPSLLVD(k.shifts.Offset(64+offset), hash, hash)
	b.VPADDD(hash, index, index)
	and(k.mask, index)
	b.VPMULLD(k.toBits, index, hash)
	b.VPMULLD(k.toWord, index, index)
	b.VPSRLVD(k.shift, index, index)
	return index, hash
}

// test returns lanes whose sign is set where the word has both bits.
func (k *kernel) test(word, hash reg.VecVirtual) reg.VecVirtual {
	first := k.vector()
	b.VPSRLD(operand.U8(27), hash, first)
	b.VPSLLD(operand.U8(5), hash, hash)
	b.VPSRLD(operand.U8(27), hash, hash)
	b.VPSLLVD(first, word, first)
	b.VPSLLVD(hash, word, word)
	and(first, word)
	return word
}

func and(from, to reg.VecVirtual) {
	if to.Size() == 64 {
		b.VPANDD(from, to, to)
	} else {
		b.VPAND(from, to, to)
	}
}

func (k *kernel) end() {
	b.ADDQ(operand.U8(4), k.packed)
	b.ADDQ(operand.U8(2), k.passed)
	b.DECQ(k.groups)
	b.JNZ(operand.LabelRef("loop"))
	b.VZEROUPPER()
	b.RET()
}
