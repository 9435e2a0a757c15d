// Command band writes the AVX2 and AVX-512 kernels of the banded alignment in match/internal/place, where their portable twin documents them.
package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

//go:generate go run . -out ../../../match/internal/place/band_amd64.s

// These are as in that package. An array of its edges takes edgeBytes.
const unreachable, gapStep, edgeBytes = 1 << 28, 2, 64

type vector = reg.VecVirtual

// A kernel is the registers of one width.
type kernel struct {
	wide                          bool
	unreachable, open, step       vector
	deleting, inserting           vector
	letters, edges                reg.Register
	base, match, mismatch         operand.Mem
	extra, lost                   operand.Mem
	unknown                       vector
	fromLaneBefore, fromLaneAfter vector
}

func main() {
	b.ConstraintExpr("!purego")
	// Eight numbers from the first give each lane the one before, and eight from the third the one after.
	lanes := b.GLOBL("lanes", b.RODATA|b.NOPTR)
	for i := range 10 {
		b.DATA(4*i, operand.U32((i+7)%8))
	}
	(&kernel{}).write("fillAVX2", lanes)
	(&kernel{wide: true}).write("fillAVX512", lanes)
	b.Generate()
}

func (k *kernel) vector() vector {
	if k.wide {
		return b.ZMM()
	}
	return b.YMM()
}

func (k *kernel) load(from operand.Op) vector {
	v := k.vector()
	b.VMOVUPS(from, v)
	return v
}

func (k *kernel) broadcast(value operand.Op) vector {
	scalar, v := b.GP32(), k.vector()
	b.MOVL(value, scalar)
	b.VMOVD(scalar, v.AsX())
	b.VPBROADCASTD(v.AsX(), v)
	return v
}

func (k *kernel) write(name string, lanes operand.Mem) {
	b.TEXT(name, b.NOSPLIT, "func(scores, bases, letters, edges *int32, pitch, rounds int, open int32)")
	argument := func(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }
	scores, bases, pitch, rounds := argument("scores"), argument("bases"), argument("pitch"), argument("rounds")
	k.letters, k.edges = argument("letters"), argument("edges")
	k.open = k.broadcast(b.Load(b.Param("open"), b.GP32()))
	k.unreachable, k.step, k.unknown = k.broadcast(operand.U32(unreachable)), k.broadcast(operand.U32(gapStep)), k.broadcast(operand.U32('N'))
	if !k.wide {
		k.fromLaneBefore, k.fromLaneAfter = k.load(lanes), k.load(lanes.Offset(8))
	}
	thrice := b.GP64()
	b.SHLQ(operand.U8(2), pitch)
	b.LEAQ(operand.Mem{Base: pitch, Index: pitch, Scale: 2}, thrice)
	array := func(index reg.Register, scale uint8) operand.Mem {
		return operand.Mem{Base: bases, Index: index, Scale: scale}
	}
	k.base, k.match, k.mismatch, k.extra, k.lost = operand.Mem{Base: bases}, array(pitch, 1), array(pitch, 2), array(thrice, 1), array(pitch, 4)
	even, odd := k.load(operand.Mem{Base: k.edges}), k.load(k.unreachable)
	k.deleting, k.inserting = k.load(k.unreachable), k.load(k.unreachable)

	b.Label("round")
	left, above := k.vector(), k.vector()
	k.fromBefore(odd, left)
	k.fromBefore(k.deleting, k.deleting)
	k.cells(even, left, odd, 0)
	k.fromAfter(even, above)
	k.fromAfter(k.inserting, k.inserting)
	k.cells(odd, even, above, 1)
	b.VMOVUPS(even, operand.Mem{Base: scores})
	b.VMOVUPS(odd, operand.Mem{Base: scores, Disp: int(even.Size())})
	b.ADDQ(operand.U32(2*even.Size()), scores)
	b.SUBQ(operand.U8(4), bases)
	b.ADDQ(operand.U8(4), k.letters)
	b.DECQ(rounds)
	b.JNZ(operand.LabelRef("round"))
	b.VZEROUPPER()
	b.RET()
}

// fromBefore gives each lane the score of the lane before it.
func (k *kernel) fromBefore(from, to vector) {
	if k.wide {
		b.VALIGND(operand.U8(15), k.unreachable, from, to)
		return
	}
	b.VPERMD(from, k.fromLaneBefore, to)
	b.VPBLENDD(operand.U8(1), k.unreachable, to, to)
}

// fromAfter gives each lane the score of the lane after it.
func (k *kernel) fromAfter(from, to vector) {
	if k.wide {
		b.VALIGND(operand.U8(1), from, k.unreachable, to)
		return
	}
	b.VPERMD(from, k.fromLaneAfter, to)
	b.VPBLENDD(operand.U8(1<<7), k.unreachable, to, to)
}

// cells moves each lane on. The kernel's deleting and inserting come in as those of the neighbours.
func (k *kernel) cells(own, left, above vector, parity int) {
	b.VPADDD(k.paired(parity), own, own)
	miscall := func(neighbour vector, cost operand.Op) {
		score := k.vector()
		b.VPSUBD(cost, neighbour, score)
		b.VPMAXSD(score, own, own)
	}
	gap := func(neighbour, goingOn vector) {
		begun := k.vector()
		b.VPSUBD(k.step, goingOn, goingOn)
		b.VPSUBD(k.open, neighbour, begun)
		b.VPMAXSD(begun, goingOn, goingOn)
		b.VPMAXSD(goingOn, own, own)
	}
	// The neighbour that had to change its lane is ready last.
	if parity == 0 {
		miscall(above, k.extra)
		gap(above, k.inserting)
	}
	miscall(left, k.lost)
	gap(left, k.deleting)
	if parity == 1 {
		miscall(above, k.extra)
		gap(above, k.inserting)
	}
	b.VPMINSD(operand.Mem{Base: k.edges, Disp: (1 + parity) * edgeBytes}, own, own)
}

// paired returns the score of each lane's base on its letter.
func (k *kernel) paired(parity int) vector {
	letters, score := k.load(operand.Mem{Base: k.letters, Disp: 4 * parity}), k.vector()
	if k.wide {
		known, same := b.K(), b.K()
		b.VPCMPD(operand.U8(4), k.unknown, letters, known)
		b.VPCMPEQD(k.base, letters, same)
		b.VMOVDQU32_Z(k.mismatch, known, score)
		b.VMOVDQU32(k.match, same, score)
		return score
	}
	b.VPCMPEQD(k.unknown, letters, score)
	b.VPANDN(k.mismatch, score, score)
	b.VPCMPEQD(k.base, letters, letters)
	b.VPBLENDVB(letters, k.match, score, score)
	return score
}
