package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	group = 256
	// termsPerLook is how many terms are added between looks at whether a group is dead.
	termsPerLook = 2
)

func (s isa) sum(withTables bool) {
	const parameters = "data []byte, count int, offsets []uint32, lead int, bias byte, totals *[256]byte"
	var tables reg.Register
	if withTables {
		s.function("sumTables", "func("+parameters+", tables []byte) int")
		tables = base("tables")
	} else {
		s.function("sumPlanes", "func("+parameters+") int")
	}
	data, count, lead := base("data"), scalar("count"), scalar("lead")
	offsets, terms := base("offsets"), length("offsets")
	bias, ones := s.spread(asm.Load(asm.Param("bias"), asm.GP32())), s.constant(0xff)
	start := zero()

	asm.Label("group")
	totals := make([]reg.VecVirtual, group/s.width)
	for v := range totals {
		totals[v] = s.load(bias)
	}
	term, look := zero(), copyOf(lead)

	asm.Label("term")
	source := asm.GP64()
	asm.MOVL(operand.Mem{Base: offsets, Index: term, Scale: 4}, source.As32())
	asm.ADDQ(data, source)
	if withTables {
		s.addLookedUp(totals, at(source, start), tables, term)
	} else {
		for v, total := range totals {
			asm.VPADDUSB(at(source, start).Offset(v*s.width), total, total)
		}
	}
	repeatWhileBelow(term, 1, look, "term")

	s.testAllSet(s.andAll(totals), ones)
	asm.JCS(operand.LabelRef("dead"))
	asm.ADDQ(operand.U8(termsPerLook), look)
	asm.CMPQ(look, terms)
	asm.CMOVQGT(terms, look)
	asm.CMPQ(term, terms)
	asm.JLT(operand.LabelRef("term"))

	stored := operand.Mem{Base: scalar("totals")}
	for v, total := range totals {
		s.move(total, stored.Offset(v*s.width))
	}
	asm.JMP(operand.LabelRef("done"))

	asm.Label("dead")
	repeatWhileBelow(start, group, count, "group")
	asm.Label("done")
	asm.Store(start, asm.ReturnIndex(0))
	finish()
}

// addLookedUp adds to each total its symbol's entry in the table of a term.
func (s isa) addLookedUp(totals []reg.VecVirtual, symbols operand.Mem, tables, term reg.Register) {
	offset := copyOf(term)
	asm.SHLQ(operand.U8(6), offset)
	load, shuffle := s.table, asm.VPSHUFB
	if s.wide() {
		load = func(from operand.Mem) reg.VecVirtual { return s.load(from) }
		shuffle = func(ops ...operand.Op) { asm.VPERMB(ops[1], s.load(ops[0]), ops[2]) }
	}
	table := load(at(tables, offset))
	for v, total := range totals {
		cost := s.vector()
		shuffle(symbols.Offset(v*s.width), table, cost)
		asm.VPADDUSB(cost, total, total)
	}
}

func (s isa) andAll(vectors []reg.VecVirtual) reg.VecVirtual {
	if len(vectors) == 1 {
		return vectors[0]
	}
	all := s.vector()
	s.and(s.andAll(vectors[:len(vectors)/2]), s.andAll(vectors[len(vectors)/2:]), all)
	return all
}
