package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

const lanes = 64

func (s isa) alignRow() {
	s.function("alignRow", "func(row, match, gap []byte)")
	row, match, gap, size := base("row"), base("match"), base("gap"), length("row")
	var diagonals, lefts []reg.VecVirtual
	for range lanes / s.width {
		diagonals, lefts = append(diagonals, s.constant(0xff)), append(lefts, s.constant(0xff))
	}
	i := zero()

	asm.Label("step")
	for v, left := range lefts {
		diagonal, offset := diagonals[v], v*s.width
		up, inserted, deleted := s.load(at(row, i).Offset(offset)), s.load(at(gap, i).Offset(offset)), s.vector()
		asm.VPADDUSB(at(match, i).Offset(offset), diagonal, diagonal)
		asm.VPMINUB(at(gap, i).Offset(offset+lanes), inserted, deleted)
		asm.VPADDUSB(up, deleted, deleted)
		asm.VPMINUB(diagonal, deleted, deleted)
		asm.VPADDUSB(inserted, left, left)
		asm.VPMINUB(deleted, left, left)
		s.move(left, at(row, i).Offset(offset))
		s.move(up, diagonal)
	}
	repeatWhileBelow(i, lanes, size, "step")
	finish()
}
