package pvalue

import (
	"math/bits"
	"slices"
)

// A Grid is the working memory of the dynamic program, reused from one matrix to the next.
// The zero value is ready to use.
type Grid struct {
	// cells are empty between uses. filled has a bit for each that is not.
	cells  []cell
	filled []uint64
	// occupied holds the filled cells in order, and indexes their places.
	occupied []cell
	indexes  []int
}

// upperTail returns the k-mers with a loss below count·width, as cells of rising loss with
// running totals. The result lasts until the next call.
func (g *Grid) upperTail(losses [][]float64, background []float64, width float64, count int) []cell {
	g.cells, g.filled = slices.Grow(g.cells[:0], count)[:count], slices.Grow(g.filled[:0], count/64+1)[:count/64+1]
	g.add(0, cell{probability: 1})
	for _, column := range losses {
		g.collect()
		for c, loss := range column {
			shift := int(min(loss/width, float64(count)))
			for i, from := range g.occupied {
				if g.indexes[i]+shift >= count {
					break
				}
				g.add(g.indexes[i]+shift, cell{from.loss + loss, from.probability * background[c]})
			}
		}
	}
	// Placing each cell by its true loss sorts them.
	g.collect()
	for _, c := range g.occupied {
		if index := c.loss / width; index < float64(count) {
			g.add(int(index), c)
		}
	}
	g.collect()
	for i := 1; i < len(g.occupied); i++ {
		g.occupied[i].probability += g.occupied[i-1].probability
	}
	return g.occupied
}

func (g *Grid) add(index int, kmers cell) {
	to := &g.cells[index]
	if to.probability == 0 || kmers.loss < to.loss {
		to.loss = kmers.loss
	}
	to.probability += kmers.probability + 1e-300 // never 0, which marks an empty cell
	g.filled[index/64] |= 1 << (index % 64)
}

// collect moves the filled cells to occupied.
func (g *Grid) collect() {
	g.occupied, g.indexes = g.occupied[:0], g.indexes[:0]
	for w, word := range g.filled {
		for ; word != 0; word &= word - 1 {
			index := 64*w + bits.TrailingZeros64(word)
			g.occupied, g.indexes = append(g.occupied, g.cells[index]), append(g.indexes, index)
			g.cells[index] = cell{}
		}
	}
	clear(g.filled)
}
