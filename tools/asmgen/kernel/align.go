package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	lanes = 64
	strip = 8
)

// A stripAligner holds the registers of the alignment kernel.
type stripAligner struct {
	isa
	out, in, gap, i reg.Register
	size            operand.Mem
	matches         [strip]reg.Register
	// dead has every bit set, and alive the bits that are set in every output.
	dead, alive reg.VecVirtual
}

// alignStrip handles as many lanes as a vector has bytes.
func (s isa) alignStrip() {
	s.function("alignStrip", "func(out, in *byte, size int, gap *byte, matches *[8]*byte) bool")
	size, _ := asm.Param("size").Resolve()
	a := stripAligner{isa: s, out: scalar("out"), in: scalar("in"), gap: scalar("gap"), size: size.Addr, dead: s.constant(0xff)}
	matches := scalar("matches")
	for j := range strip {
		a.matches[j] = copyOf(operand.Mem{Base: matches, Disp: 8 * j})
	}
	a.alive, a.i = s.load(a.dead), zero()
	if s.wide() {
		a.byDiagonals()
	} else {
		a.byColumns()
	}
	s.testAllSet(a.alive, s.constant(0xff))
	result := asm.GP8()
	asm.SETCC(result)
	asm.Store(result, asm.ReturnIndex(0))
	finish()
}

// byColumns takes one step at a time, which is all that 16 registers allow.
func (a *stripAligner) byColumns() {
	// Element 0 is the cell of the row above the strip.
	var cells [strip + 1]reg.VecVirtual
	for j := range cells {
		cells[j] = a.load(a.dead)
	}
	asm.Label("step")
	gap, matched := a.vector(), a.matched(cells[0], 0, 0)
	a.loadGap(gap, 0)
	a.move(a.step(a.in, 0), cells[0])
	for j := range strip {
		own := matched
		if j+1 < strip {
			matched = a.matched(cells[j+1], j+1, 0)
		}
		a.cell(cells[j+1], own, cells[j+1], cells[j], gap)
	}
	a.output(cells[strip], 0)
	a.repeat(1, "step")
}

// byDiagonals keeps each letter one step behind the one above it, so that no cell of a round waits for another.
func (a *stripAligner) byDiagonals() {
	// A letter's last two cells take turns in two registers. Element 0 is the row above the strip.
	var cells [strip + 1][2]reg.VecVirtual
	var gaps [strip]reg.VecVirtual
	for j := range cells {
		cells[j] = [2]reg.VecVirtual{a.load(a.dead), a.load(a.dead)}
		gaps[j%strip] = a.vector()
	}
	// rounds works on the steps from first to last, counted from the index.
	rounds := func(first, last int) {
		for round := range strip {
			now, before := round%2, (round+1)%2
			for j := strip - 1; j >= 0; j-- {
				t := round - j
				if t < first || t > last {
					continue
				}
				gap := gaps[(t+strip)%strip]
				if j == 0 {
					a.loadGap(gap, t)
					a.move(a.step(a.in, t), cells[0][before])
				}
				a.cell(cells[j+1][now], a.matched(cells[j][now], j, t), cells[j+1][before], cells[j][before], gap)
				if j == strip-1 {
					a.output(cells[strip][now], t)
				}
			}
		}
	}
	rounds(0, strip)
	asm.JMP(operand.LabelRef("next"))
	asm.Label("rounds")
	rounds(-strip, strip)
	asm.Label("next")
	a.repeat(strip, "rounds")
	rounds(-strip, -1)
}

func (a *stripAligner) step(plane reg.Register, t int) operand.Mem {
	return at(plane, a.i).Offset(t * lanes)
}

func (a *stripAligner) loadGap(to reg.VecVirtual, t int) {
	a.move(a.step(a.gap, t), to)
	asm.VPMINUB(a.step(a.gap, t+1), to, to)
}

func (a *stripAligner) matched(diagonal reg.VecVirtual, letter, t int) reg.VecVirtual {
	sum := a.vector()
	asm.VPADDUSB(a.step(a.matches[letter], t), diagonal, sum)
	return sum
}

func (a *stripAligner) cell(to, matched, left, up, gap reg.VecVirtual) {
	asm.VPMINUB(left, up, to)
	asm.VPADDUSB(gap, to, to)
	asm.VPMINUB(matched, to, to)
}

func (a *stripAligner) output(cell reg.VecVirtual, t int) {
	a.move(cell, a.step(a.out, t))
	a.and(cell, a.alive, a.alive)
}

func (a *stripAligner) repeat(steps int, label string) {
	asm.ADDQ(operand.U32(steps*lanes), a.i)
	asm.CMPQ(a.i, a.size)
	asm.JLT(operand.LabelRef(label))
}
