package gapped

import (
	"encoding/binary"

	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/stream"
)

// planes turns text into the 8-bit costs that the vector filter reads: a plane for each symbol that a pattern has, and one for gaps.
type planes struct {
	// of gives the plane of each symbol.
	of  [stream.MaxAlphabet]uint8
	gap uint8
	// dna is set for DNA calls. Other text goes one cost at a time, by the rest.
	dna     *costs.Planes
	calls   *costs.Calls
	budget  int64
	symbols []uint8
}

func newPlanes(query *engine.Query, wanted *[stream.MaxAlphabet]bool, calls *costs.Calls, level kernel.Level) *planes {
	p := &planes{calls: calls, budget: int64(costs.FineBudget(query.Z))}
	if query.DNA && calls.Form != probability.Rows {
		scale := costs.NewScale(query.Budget(), 0, true)
		p.dna = costs.NewPlanes(query.Model, level, scale, calls.Form, [16]bool(wanted[:]))
		for set, plane := range p.dna.Index {
			p.of[set] = uint8(plane)
		}
		p.gap = uint8(p.dna.AddGaps(scale, calls.Form))
		return p
	}
	for symbol := range wanted {
		if wanted[symbol] {
			p.of[symbol], p.symbols, p.gap = p.gap, append(p.symbols, uint8(symbol)), p.gap+1
		}
	}
	return p
}

// fill writes the planes, each of a size, and may use the memory of two more. Steps outside the text repeat its first or last call.
func (p *planes) fill(memory []byte, size int, text *stream.Text, l layout) {
	if p.dna != nil {
		spare := memory[int(p.gap+1)*size:]
		p.dna.Fill(memory, size, deal(spare[:size], text.Letters, l), deal(spare[size:][:size], text.Qualities, l))
		return
	}
	var spare costs.Call
	rounded := func(cost int32) byte { return byte(min(int64(cost)*(kernel.Dead-1)/p.budget, kernel.Dead)) }
	for at, last := 0, text.Len()-1; at < size; at++ {
		call := p.calls.At(text, min(max(l.origin(at%kernel.Lanes)+at/kernel.Lanes, 0), last), &spare)
		for plane, symbol := range p.symbols {
			memory[plane*size+at] = rounded(call.Symbols[symbol])
		}
		memory[int(p.gap)*size+at] = rounded(call.Gap)
	}
}

// deal copies bytes into the lanes, eight steps of eight lanes at a time where it can.
func deal(lanes, bytes []byte, l layout) []byte {
	if len(bytes) == 0 {
		return nil
	}
	steps := len(lanes) / kernel.Lanes
	for lane := 0; lane < kernel.Lanes; lane += 8 {
		for step := 0; step < steps; step += 8 {
			if from := l.origin(lane) + step; from >= 0 && step+8 <= steps && from+7*l.perLane+8 <= len(bytes) {
				transpose((*[8 * kernel.Lanes]byte)(lanes[step*kernel.Lanes:]), lane, bytes[from:], l.perLane)
				continue
			}
			for i := range 8 * min(8, steps-step) {
				lanes[(step+i/8)*kernel.Lanes+lane+i%8] = bytes[min(max(l.origin(lane+i%8)+step+i/8, 0), len(bytes)-1)]
			}
		}
	}
	return lanes
}

// transpose makes eight runs of eight bytes, which begin stride apart, into eight steps of the lanes from one on.
func transpose(to *[8 * kernel.Lanes]byte, lane int, from []byte, stride int) {
	load := func(run int) uint64 { return binary.LittleEndian.Uint64(from[run*stride:]) }
	swap := func(a, b uint64, shift int, mask uint64) (uint64, uint64) {
		differ := (a>>shift ^ b) & mask
		return a ^ differ<<shift, b ^ differ
	}
	const bytes, pairs, halves = 0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff
	a, b := swap(load(0), load(1), 8, bytes)
	c, d := swap(load(2), load(3), 8, bytes)
	e, f := swap(load(4), load(5), 8, bytes)
	g, h := swap(load(6), load(7), 8, bytes)
	a, c = swap(a, c, 16, pairs)
	b, d = swap(b, d, 16, pairs)
	e, g = swap(e, g, 16, pairs)
	f, h = swap(f, h, 16, pairs)
	store := func(step int, low, high uint64) {
		low, high = swap(low, high, 32, halves)
		binary.LittleEndian.PutUint64(to[step*kernel.Lanes+lane&56:], low)
		binary.LittleEndian.PutUint64(to[(step+4)*kernel.Lanes+lane&56:], high)
	}
	store(0, a, e)
	store(1, b, f)
	store(2, c, g)
	store(3, d, h)
}
