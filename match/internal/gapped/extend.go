package gapped

import (
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/stream"
)

// An extender aligns some letters to the text in either direction, in fine costs. These are
// rounded down and it allows gaps anywhere, so each of its cells bounds the exact one from below.
// It keeps only the cells within its budget, and so soon gives up on a false start.
type extender struct {
	calls  *costs.Calls
	text   *stream.Text
	length int
	// bands has the cells of the latest extension, for each number of bases that it took.
	bands []band
	cells []int32
	spare [2]costs.Call
}

// A band is the costs of having aligned fewest letters, one more, and so on, in cells[begin:end].
type band struct{ fewest, begin, end int32 }

// An extension starts at a boundary between bases, where boundary i comes before base i.
type extension struct {
	// symbols are taken from the first, or from the last if direction is -1.
	symbols   []uint8
	direction int
	// It may start at from or at any of the next laterStarts boundaries, and does not pass limit.
	from, laterStarts, limit int
	budget                   int32
}

// slide takes letters off an extension, and their cost off its budget, for as long as no gap is affordable.
func (x *extender) slide(e *extension) {
	base := e.from + min(e.direction, 0)
	for behind := x.callAt(base-e.direction, 1).Gap; len(e.symbols) > 0 && e.from != e.limit && e.budget >= 0; base += e.direction {
		call, symbol := x.callAt(base, 0), e.symbols[0]
		if min(behind, call.Gap) <= e.budget {
			return
		}
		last := len(e.symbols) - 1
		if e.direction < 0 {
			symbol, e.symbols = e.symbols[last], e.symbols[:last]
		} else {
			e.symbols = e.symbols[1:]
		}
		e.budget, e.from, behind = e.budget-call.Symbols[symbol%stream.MaxAlphabet], e.from+e.direction, call.Gap
	}
}

// extend returns the least cost of aligning all the letters, which is over the budget if they cannot
// be, and the fewest and the most bases from the first start to where they can end.
func (x *extender) extend(e *extension) (least int32, nearest, farthest int) {
	letters, direction := len(e.symbols), e.direction
	base, firstLetter := e.from, 0
	if direction < 0 {
		base, firstLetter = e.from-1, letters-1
	}
	behind, call := x.callAt(base-direction, 1), x.callAt(base, 0)
	gapBehind := behind.Gap
	least, x.bands, x.cells = costs.Impossible, x.bands[:0], append(x.cells[:0], 0)
	begin, fewest := 0, 0
	for taken := 0; ; taken++ {
		// Letters are deleted past the band's end for as long as that is affordable.
		cells, deleted := x.cells, min(gapBehind, call.Gap)
		for cost := cells[len(cells)-1] + deleted; cost <= e.budget && fewest+len(cells)-begin <= letters; cost += deleted {
			cells = append(cells, cost)
		}
		for len(cells) > begin && cells[len(cells)-1] > e.budget {
			cells = cells[:len(cells)-1]
		}
		x.cells = cells
		if len(cells) == begin {
			return least, nearest, farthest
		}
		for ; cells[begin] > e.budget; begin++ {
			fewest++
		}
		x.bands = append(x.bands, band{int32(fewest), int32(begin), int32(len(cells))})
		width := len(cells) - begin
		if fewest+width > letters {
			if least == costs.Impossible {
				nearest = taken
			}
			least, farthest, width = min(least, cells[len(cells)-1]), taken, width-1
		}
		if width == 0 || e.from+direction*taken == e.limit {
			return least, nearest, farthest
		}

		base += direction
		next := x.callAt(base, (taken+1)&1)
		cells = slices.Grow(cells, width+1)
		before, after := cells[begin:][:width], cells[len(cells):][:width+1]
		after[0] = before[0] + call.Gap
		if taken < e.laterStarts {
			after[0] = 0
		}
		advance(after, before, e.symbols, firstLetter+direction*fewest, direction, call, min(call.Gap, next.Gap))
		begin, x.cells, gapBehind, call = len(cells), cells[:len(cells)+width+1], call.Gap, next
	}
}

// advance fills in all but the first cell of a band, from the band one base before it.
func advance(after, before []int32, symbols []uint8, letter, direction int, call *costs.Call, deleted int32) {
	up, inserted, diagonal := after[0], call.Gap, before[0]
	after = after[1:][:len(before)]
	for k, left := range before[1:] {
		up = min(diagonal+call.Symbols[symbols[letter]%stream.MaxAlphabet], left+inserted, up+deleted)
		after[k], diagonal, letter = up, left, letter+direction
	}
	after[len(after)-1] = min(diagonal+call.Symbols[symbols[letter]%stream.MaxAlphabet], up+deleted)
}

// callAt repeats the first and last call beyond the text, where no alignment goes.
func (x *extender) callAt(i, spare int) *costs.Call {
	return x.calls.At(x.text, min(max(i, 0), x.length-1), &x.spare[spare])
}

// band returns, for a number of bases, the cost of the fewest letters that can lie on them, of one more, and so on.
func (x *extender) band(bases int) (fewest int, cells []int32) {
	b := x.bands[bases]
	return int(b.fewest), x.cells[b.begin:b.end]
}

// affords reports whether some numbers of bases and letters are within a budget.
func (x *extender) affords(bases, letters int, budget int32) bool {
	fewest, cells := x.band(bases)
	return fewest <= letters && letters < fewest+len(cells) && cells[letters-fewest] <= budget
}
