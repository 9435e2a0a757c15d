package gapped

import (
	"encoding/binary"

	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/stream"
)

// The planes that come before those of the symbols. The free plane is all 0.
const (
	freePlane = iota
	gapPlane
	firstSymbolPlane
)

// tile is how many steps are turned from lanes into planes at once.
const tile = 64

// planes turns text into the 8-bit costs that the vector filter reads: a plane for each symbol that a pattern has.
type planes struct {
	calls   *costs.Calls
	budget  int64
	symbols []uint8
	// of gives the plane of each symbol.
	of [stream.MaxAlphabet]uint8
	// tables holds the costs of each call for eight planes, a byte each, then for the next eight, and so on.
	tables [][]uint64
}

func newPlanes(query *engine.Query, members []int, calls *costs.Calls) *planes {
	p := &planes{calls: calls, budget: int64(costs.FineBudget(query.Z))}
	for _, i := range members {
		for _, symbol := range query.Patterns[i].Symbols {
			if p.of[symbol] == 0 {
				p.of[symbol], p.symbols = uint8(firstSymbolPlane+len(p.symbols)), append(p.symbols, symbol)
			}
		}
	}
	for first := 0; first < p.count(); first += 8 {
		table := make([]uint64, len(calls.All))
		for i := range table {
			table[i] = p.eight(&calls.All[i], first)
		}
		p.tables = append(p.tables, table)
	}
	return p
}

// count is rounded up to whole tables.
func (p *planes) count() int {
	return (firstSymbolPlane + len(p.symbols) + 7) &^ 7
}

// eight returns a call's costs in eight planes, rounded down on a scale where the budget is just alive.
func (p *planes) eight(call *costs.Call, first int) (packed uint64) {
	for plane := max(first, gapPlane); plane < min(first+8, firstSymbolPlane+len(p.symbols)); plane++ {
		cost := call.Gap
		if plane >= firstSymbolPlane {
			cost = call.Symbols[p.symbols[plane-firstSymbolPlane]]
		}
		packed |= uint64(min(int64(cost)*(kernel.Dead-1)/p.budget, kernel.Dead)) << (8 * (plane - first))
	}
	return packed
}

// fill writes the planes, which begin stride bytes apart. Steps outside the text repeat its first or last call.
func (p *planes) fill(memory []byte, stride int, text *stream.Text, l layout) {
	var packed [8][tile]uint64
	for t := range p.tables {
		for step, steps := 0, l.steps()+1; step < steps; step += tile {
			count := min(tile, steps-step)
			for lane := 0; lane < kernel.Lanes; lane += 8 {
				for k := range packed {
					p.lookUp(packed[k][:count], t, text, l.origin(lane+k)+step)
				}
				for i := range count {
					transpose(memory[8*t*stride+(step+i)*kernel.Lanes+lane:], stride, &packed, i)
				}
			}
		}
	}
}

// lookUp gives the costs in one table's planes, for the positions from an origin on.
func (p *planes) lookUp(into []uint64, t int, text *stream.Text, origin int) {
	table, last := p.tables[t], text.Len()-1
	if len(table) > 0 && origin >= 0 && origin+len(into) <= last {
		p.calls.LookUp(into, table, text, origin)
		return
	}
	var spare costs.Call
	for i := range into {
		into[i] = p.eight(p.calls.At(text, min(max(origin+i, 0), last), &spare), 8*t)
	}
}

// transpose takes step i of eight lanes, each with eight planes, and writes the eight lanes of each plane.
func transpose(to []byte, stride int, lanes *[8][tile]uint64, i int) {
	swap := func(a, b uint64, shift int, mask uint64) (uint64, uint64) {
		differ := (a>>shift ^ b) & mask
		return a ^ differ<<shift, b ^ differ
	}
	const bytes, pairs, halves = 0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff
	i &= tile - 1
	a, b := swap(lanes[0][i], lanes[1][i], 8, bytes)
	c, d := swap(lanes[2][i], lanes[3][i], 8, bytes)
	e, f := swap(lanes[4][i], lanes[5][i], 8, bytes)
	g, h := swap(lanes[6][i], lanes[7][i], 8, bytes)
	a, c = swap(a, c, 16, pairs)
	b, d = swap(b, d, 16, pairs)
	e, g = swap(e, g, 16, pairs)
	f, h = swap(f, h, 16, pairs)
	a, e = swap(a, e, 32, halves)
	b, f = swap(b, f, 32, halves)
	c, g = swap(c, g, 32, halves)
	d, h = swap(d, h, 32, halves)
	for plane, costs := range [...]uint64{a, b, c, d, e, f, g, h} {
		binary.LittleEndian.PutUint64(to[plane*stride:], costs)
	}
}
