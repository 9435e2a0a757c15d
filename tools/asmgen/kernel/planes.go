package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func (s isa) planes() {
	s.function("planes", "func(planes []byte, stride int, letters, qualities []byte, pricing, caps *byte, count int)")
	planes, stride, caps := base("planes"), scalar("stride"), scalar("caps")
	letters, qualities, positions := base("letters"), base("qualities"), length("letters")
	capsEnd := scalar("count")
	asm.SHLQ(operand.U8(4), capsEnd)
	asm.ADDQ(caps, capsEnd)

	pricing := operand.Mem{Base: scalar("pricing")}
	match, missLow, missHigh := s.table(pricing), s.table(pricing.Offset(16)), s.table(pricing.Offset(32))
	setsLow, setsHigh := s.table(pricing.Offset(48)), s.table(pricing.Offset(64))
	upperCase, letterP, phredOffset, fifteen := s.constant(0x5f), s.constant('P'), s.constant('!'), s.constant(15)
	letterAt, overflow := s.constant('@'), s.constant(0x70)
	i := zero()

	asm.Label("vector")
	asm.Comment("The set called. An index with its top bit set looks up 0.")
	set, late := s.vector(), s.vector()
	s.and(at(letters, i), upperCase, set)
	asm.VPSUBB(letterP, set, late)
	asm.VPSUBB(letterAt, set, set)
	asm.VPADDUSB(overflow, set, set)
	asm.VPSHUFB(set, setsLow, set)
	asm.VPSHUFB(late, setsHigh, late)
	asm.VPADDB(late, set, set)

	asm.Comment("The costs of a right call and of a wrong one.")
	q, right, wrong := s.load(at(qualities, i)), s.vector(), s.vector()
	asm.VPSUBUSB(phredOffset, q, q)
	asm.VPMINUB(fifteen, q, right)
	asm.VPSHUFB(right, match, right)
	s.and(fifteen, q, wrong)
	asm.VPSHUFB(wrong, missLow, wrong)
	asm.VPSRLW(operand.U8(4), q, q)
	s.and(fifteen, q, q)
	asm.VPSHUFB(q, missHigh, q)
	asm.VPADDUSB(q, wrong, wrong)

	plane, limits := copyOf(planes), copyOf(caps)
	asm.Label("plane")
	cost := s.table(operand.Mem{Base: limits})
	asm.VPSHUFB(set, cost, cost)
	asm.VPMINUB(wrong, cost, cost)
	asm.VPMAXUB(right, cost, cost)
	s.move(cost, at(plane, i))
	asm.ADDQ(stride, plane)
	repeatWhileBelow(limits, 16, capsEnd, "plane")
	repeatWhileBelow(i, s.width, positions, "vector")
	finish()
}
