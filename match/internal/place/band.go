package place

import "slices"

// Scores in a band count from even, so that all are positive: NEON has only an unsigned maximum in Go's assembler.
const even, unreachable = 1 << 29, 1 << 28

// These are the arrays that a band is filled from. The first five go by the read's bases, from last to first.
const (
	baseArray = iota
	matchArray
	mismatchArray
	// extraArray has the cost of a base that was inserted in error, and lostArray that of a letter lost after it.
	extraArray
	lostArray
	letterArray
	arrays
)

// mostLanes is that of the widest kernel.
const mostLanes = 16

// A band is the table of an alignment between two diagonals. Cell (i, j) is the best score of i bases on j letters.
// The cells with one sum i+j do not depend on each other, so a vector takes them at once. Each lane has two diagonals, in turn:
//
//	diagonal j-i   -4 -3 -2 -1  0  1  2  3
//	i+j is even     0     1     2     3      lanes
//	i+j is odd         0     1     2     3
type band struct {
	// The diagonals from low to high are in use, and lane centre has diagonal 0.
	low, high, centre int
	// rounds counts the pairs of sums, and lanes the cells that are stored for each sum.
	rounds, lanes int
	// inputs has the arrays, each of pitch places. What lies beyond the read and the text bears on no cell of theirs.
	inputs []int32
	pitch  int
	// open is the cost of the first base of a true gap.
	open   int32
	scores []int32
	// diagonals is the memory of the portable kernel.
	diagonals []diagonal
}

// A diagonal has the scores of its latest cell: the best, and those that end in a true deletion and insertion.
type diagonal struct{ best, deleting, inserting int32 }

// align fills the band. The read and the text must not go on beyond it.
func (b *band) align(m *Model, read, qualities, text []byte, low, high int) {
	b.low, b.high, b.centre, b.open = low, high, (1-low)/2, m.Variant+gapStep
	b.rounds, b.lanes = (len(read)+len(text))/2+1, b.centre+high/2+1
	b.pitch = b.rounds + max(b.lanes, mostLanes) + 1
	b.inputs = resized(b.inputs, arrays*b.pitch)
	b.loadRead(m, read, qualities)
	letters := b.array(letterArray)[b.centre+1:][:len(text)]
	for j, letter := range text {
		letters[j] = int32(letter)
	}
	b.fill()
}

func resized[T int32 | diagonal](s []T, length int) []T { return slices.Grow(s[:0], length)[:length] }

func (b *band) array(which int) []int32 { return b.inputs[which*b.pitch:][:b.pitch] }

// placeOf returns where the arrays have what follows from the i-th base.
func (b *band) placeOf(i int) int { return b.centre + b.rounds - 1 - i }

func (b *band) loadRead(m *Model, read, qualities []byte) {
	bases, matches, mismatches := b.array(baseArray), b.array(matchArray), b.array(mismatchArray)
	extras, losts := b.array(extraArray), b.array(lostArray)
	at := b.placeOf(0)
	matches[at], mismatches[at], losts[at] = 0, 0, m.Deletion(qualities, 0)
	for i, base := range read {
		quality := qualities[i]
		at--
		bases[at], matches[at], mismatches[at] = int32(base), m.match[quality], m.substituted(base, quality, 0)
		extras[at], losts[at] = m.Miscall[quality], m.Miscall[min(quality, qualities[min(i+1, len(qualities)-1)])]
	}
}

// at returns the score of a cell, which may lie outside the band.
func (b *band) at(i, j int) int32 {
	if j-i < b.low || j-i > b.high {
		return unreachable
	}
	return b.scores[(i+j)*b.lanes+(j-i)>>1+b.centre]
}

// paired returns the score of the base and the letter at some places of the arrays.
func (b *band) paired(base, letter int) int32 {
	switch b.inputs[letterArray*b.pitch+letter] {
	case b.inputs[baseArray*b.pitch+base]:
		return b.inputs[matchArray*b.pitch+base]
	case 'N':
		return 0
	}
	return b.inputs[mismatchArray*b.pitch+base]
}

// fillPortable is the twin of the vector kernels, and takes a band of any width.
func (b *band) fillPortable() {
	b.scores = resized(b.scores, 2*b.rounds*b.lanes)
	b.diagonals = resized(b.diagonals, b.high-b.low+3)
	for d := range b.diagonals {
		b.diagonals[d] = diagonal{unreachable, unreachable, unreachable}
	}
	b.diagonals[1-b.low].best = even
	extras, losts := b.array(extraArray), b.array(lostArray)
	for sum := range 2 * b.rounds {
		first := max(b.low+(sum-b.low)&1, -sum)
		for k := first; k <= min(b.high, sum); k += 2 {
			near := (*[3]diagonal)(b.diagonals[k-b.low:])
			left, own, above := &near[0], &near[1], &near[2]
			base := b.placeOf((sum - k) >> 1)
			own.deleting = max(left.deleting-gapStep, left.best-b.open)
			own.inserting = max(above.inserting-gapStep, above.best-b.open)
			own.best = max(own.best+b.paired(base, (sum+k)>>1+b.centre), left.best-losts[base], above.best-extras[base], own.deleting, own.inserting)
			b.scores[sum*b.lanes+k>>1+b.centre] = own.best
		}
	}
}
