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
	out, in, inserted, gap, i reg.Register
	matches                   [strip]reg.Register
	// cells is the strip's column at the latest step, and above the cell of the row before the strip.
	cells        [strip]reg.VecVirtual
	above, alive reg.VecVirtual
}

// alignStrip handles as many lanes as a vector has bytes.
func (s isa) alignStrip() {
	s.function("alignStrip", "func(out, in *byte, size int, inserted, gap *byte, matches *[8]*byte) bool")
	a := stripAligner{isa: s, out: scalar("out"), in: scalar("in"), inserted: scalar("inserted"), gap: scalar("gap")}
	a.above = s.constant(0xff)
	a.alive = s.load(a.above)
	matches := scalar("matches")
	for j := range strip {
		a.matches[j], a.cells[j] = copyOf(operand.Mem{Base: matches, Disp: 8 * j}), s.load(a.above)
	}
	a.i = zero()
	size, _ := asm.Param("size").Resolve()

	// Each cell waits for the one above it. Where there are registers to spare, several steps
	// are taken along anti-diagonals, whose cells do not wait for each other.
	steps := make([]step, 1)
	if s.wide() {
		steps = make([]step, 4)
	}
	asm.Label("steps")
	for diagonal := range strip + len(steps) - 1 {
		for t := range steps {
			if j := diagonal - t; 0 <= j && j < strip {
				a.cell(&steps[t], j, t*lanes)
			}
		}
	}
	asm.ADDQ(operand.U32(len(steps)*lanes), a.i)
	asm.CMPQ(a.i, size.Addr)
	asm.JLT(operand.LabelRef("steps"))

	s.testAllSet(a.alive, s.constant(0xff))
	result := asm.GP8()
	asm.SETCC(result)
	asm.Store(result, asm.ReturnIndex(0))
	finish()
}

// A step holds the costs of one position's gaps, and the next cell's cost by a match.
type step struct{ inserted, deleted, matched reg.VecVirtual }

func (a *stripAligner) cell(t *step, j, offset int) {
	here := func(plane reg.Register) operand.Mem { return at(plane, a.i).Offset(offset) }
	matchAfter := func(cell reg.VecVirtual, letter int) {
		t.matched = a.vector()
		asm.VPADDUSB(here(a.matches[letter]), cell, t.matched)
	}
	up := a.above
	if j == 0 {
		t.inserted, t.deleted = a.load(here(a.inserted)), a.load(here(a.gap))
		asm.VPMINUB(here(a.gap).Offset(lanes), t.deleted, t.deleted)
		matchAfter(a.above, 0)
		a.move(here(a.in), a.above)
	} else {
		up = a.cells[j-1]
	}
	cell, matched := a.cells[j], t.matched
	if j+1 < strip {
		matchAfter(cell, j+1)
	}
	asm.VPADDUSB(t.inserted, cell, cell)
	asm.VPMINUB(matched, cell, cell)
	asm.VPADDUSB(t.deleted, up, matched)
	asm.VPMINUB(matched, cell, cell)
	if j+1 == strip {
		a.move(cell, here(a.out))
		a.and(cell, a.alive, a.alive)
	}
}
