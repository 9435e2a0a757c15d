package seeds

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// A base is what the walk needs of a call: its likeliest letter, and the fine costs of that, of the next likeliest and of a gap.
type base struct {
	right, wrong, gap int32
	// cheapest is the coarse cost that the cheapest edit adds.
	letter, cheapest byte
}

// basesOf returns the base of each call, and last a certain A.
// No right letter costs more than a gap can, so no edit ever makes a path cheaper.
func basesOf(calls *costs.Calls) []base {
	bases := make([]base, len(calls.All), len(calls.All)+1)
	for i := range bases {
		b := base{right: costs.Impossible, wrong: costs.Impossible, gap: calls.All[i].Gap}
		for letter := range byte(4) {
			cost := calls.All[i].Symbols[1<<letter]
			b.wrong = min(b.wrong, max(cost, b.right))
			if cost < b.right {
				b.letter, b.right = letter, cost
			}
		}
		b.right, b.gap = min(b.right, cheapestGap), max(b.gap, cheapestGap)
		b.cheapest = byte(min((min(b.wrong, b.gap)-b.right)>>coarse, 127))
		bases[i] = b
	}
	return append(bases, base{wrong: costs.Impossible, gap: costs.Impossible, cheapest: 127})
}

const (
	// cheapestGap is the fine cost of a factor of 1/4.
	cheapestGap = 2047
	// A block of text is decoded at once, with a margin for the paths that start in it.
	block, margin = 1024, 48
	// batch is how many samples or branches are taken at once.
	batch = 128
	// coarse is the shift that fits any affordable cost into seven bits.
	coarse = 7
)

// A path is a series of steps from a sample through k letters. It stands for several k-mers, since a
// substituted or deleted letter may be any: wild has both bits set for each of those, and key has them clear.
type path struct {
	key, wild uint32
	// It covers the block's positions from begin to end. From unedited on, it takes each as it was called.
	begin, unedited, end int16
	// editable has a bit for each position from unedited on at which an edit is still to be tried.
	editable uint16
	// spare is what is left of the fragment's budget.
	spare int32
}

// A position is a base of the block.
type position struct {
	// letters holds this letter and those that follow, two bits each and the first lowest.
	letters uint32
	// rightAfter is the cost of all the block's right letters from this one on.
	rightAfter int32
}

// A walker lists the paths of a text.
//
// Which edits a path can afford is as good as random, so a loop over one path's own would spend its time on
// mispredicted branches. The walker takes many at once, always writes the next, and only then decides whether to count it.
type walker struct {
	Shape
	panel  *Panel
	bases  []base
	budget int32
	// gaps is 1 if there may be any, and else 0.
	gaps int32
	// origin is where the block lies in the text.
	origin int
	// segments are those of the text from the next sample's on, if they are known.
	segments  []window.Segment
	positions [block + margin]position
	// calls has the index in bases of each position, after that of the position before the block.
	calls [block + margin + 1]uint16
	// deleted has the cost of a deletion before each position, and cheapest the coarse cost of its cheapest edit.
	deleted  [block + margin]int32
	cheapest [block + margin]byte
	// branches are the paths with edits still to try.
	branches []path
	found    [3][batch + 1]path
}

func (w *walker) prepare(panel *Panel, bases []base, shape Shape) {
	w.Shape, w.panel, w.bases, w.budget = shape, panel, bases, shape.budget(panel.Query)
	if panel.Gaps {
		w.gaps = 1
	}
}

// walk gives take the paths of every sample in text[from:to], in batches, until it returns false.
func (w *walker) walk(text *stream.Text, segments []window.Segment, from, to int, take func([]path) bool) {
	w.branches, w.segments = w.branches[:0], segments
	for w.origin = from; w.origin <= to; {
		count, at := min(block, to+1-w.origin), 0
		w.decode(text, count+margin)
		for at < count || len(w.branches) > 0 {
			var counts [3]int
			if at < count && len(w.branches) < batch {
				counts[0], at = w.sample(at, count)
			} else {
				counts = w.branch()
			}
			for kind, count := range counts {
				if count > 0 && !take(w.found[kind][:count]) {
					return
				}
				w.keepEditable(w.found[kind][:count])
			}
		}
		w.origin += at
	}
}

// decode fills in the first positions of a block. Beyond the text are certain As, which no hit reaches.
func (w *walker) decode(text *stream.Text, count int) {
	// The call before the block matters to a deletion at its start.
	calls, outside := w.calls[:count+1], uint16(len(w.bases)-1)
	first, within := max(1-w.origin, 0), min(len(text.Letters)-w.origin, count)+1
	calls[0] = outside
	w.panel.Calls.Indexes(calls[first:within], text, w.origin-1+first)
	for i := within; i < len(calls); i++ {
		calls[i] = outside
	}
	var letters uint32
	var sum int32
	bases, noGaps := w.bases, byte(127*(1-w.gaps))
	positions, cheapest, deleted := w.positions[:count], w.cheapest[:count], w.deleted[:count]
	b := &bases[calls[count]]
	for i := count - 1; i >= 0; i-- {
		before := &bases[calls[i]]
		letters, sum = letters<<2|uint32(b.letter), sum+b.right
		positions[i].letters, positions[i].rightAfter, deleted[i] = letters, sum, min(before.gap, b.gap)
		cheapest[i], b = byte(min(int32(b.cheapest), before.gap>>coarse|int32(noGaps))), before
	}
}

func (w *walker) baseAt(at int) *base { return &w.bases[w.calls[at+1]] }

// sample finds the unedited paths of a batch of samples, and returns their number and the next sample.
func (w *walker) sample(at, stop int) (count, next int) {
	all := uint32(uint64(1)<<(2*w.K) - 1)
	for n, end := 0, 0; n < batch && at < stop; n, at = n+1, at+w.step(at) {
		if at >= end {
			end = w.recordEnd(at)
		}
		if at+w.K > end && !w.fitsBefore(at, end) {
			// No later sample of the record fits either, so the next step may start from its last base.
			at = end - 1
			continue
		}
		first := &w.positions[at]
		spare := w.budget - (first.rightAfter - w.positions[at+w.K].rightAfter)
		w.found[0][count].set(first.letters&all, 0, int16(at), at, at+w.K, spare)
		count += affordable(spare)
	}
	return count, at
}

// recordEnd returns where in the block the record of a position ends. Positions must come in order.
func (w *walker) recordEnd(at int) int {
	for ; len(w.segments) > 0; w.segments = w.segments[1:] {
		if end := w.segments[0].End - w.origin; end > at {
			return end
		}
	}
	return block + margin
}

// fitsBefore reports whether a sample may afford the deletions that would keep its k letters within its record.
func (w *walker) fitsBefore(at, end int) bool {
	return w.gaps != 0 && int32(at+w.K-end)*slices.Min(w.deleted[at:end]) <= w.budget
}

// set is faster than assigning a literal, which is built on the stack first.
func (p *path) set(key, wild uint32, begin int16, unedited, end int, spare int32) {
	p.key, p.wild, p.begin, p.unedited, p.end, p.spare = key, wild, begin, int16(unedited), int16(end), spare
}

func affordable(spare int32) int { return int(uint32(^spare) >> 31) }

func nonzero(bits uint16) int { return (int(bits) + 0xffff) >> 16 }

// step returns how far the next sample may be from this one.
func (w *walker) step(at int) int {
	if !w.panel.Gaps {
		return w.Window
	}
	step, cheapest := 1, int32(costs.Impossible)
	for ; step < w.Window; step++ {
		cheapest = min(cheapest, w.deleted[at+step])
		if int32(w.Window-step)*cheapest <= w.budget {
			break
		}
	}
	return step
}

// keepEditable adds to the branches each path that may afford another edit.
func (w *walker) keepEditable(paths []path) {
	const ones, high, gather = 0x0101010101010101, 0x8080808080808080, 0x0002040810204081
	count := len(w.branches)
	branches := slices.Grow(w.branches, len(paths))[:count+len(paths)]
	for i := range paths {
		p := &paths[i]
		// A deletion gives back the cost of the path's last base.
		most := uint64(p.spare+w.baseAt(int(p.end)-1).right*w.gaps)>>coarse*ones | high
		cheapest := w.cheapest[p.unedited:][:16]
		low, upper := (most-binary.LittleEndian.Uint64(cheapest))&high, (most-binary.LittleEndian.Uint64(cheapest[8:]))&high
		editable := uint16((low*gather>>56 | upper*gather>>56<<8) & (1<<((p.end-p.unedited)&31) - 1))
		branches[count] = *p
		branches[count].editable = editable
		count += nonzero(editable)
	}
	w.branches = branches[:count]
}

// branch tries the first editable position of each of a batch of branches, and counts the substitutions, insertions and deletions found.
func (w *walker) branch() [3]int {
	kept := max(len(w.branches)-batch, 0)
	all := uint32(uint64(1)<<(2*w.K) - 1)
	var substitutions, insertions, deletions int
	for i := kept; i < len(w.branches); i++ {
		p := &w.branches[i]
		at, end := int(p.unedited)+bits.TrailingZeros16(p.editable), int(p.end)
		here, shift := w.baseAt(at), 2*(w.K-(end-at))&31
		wild, spare := p.wild|3<<shift, p.spare-(here.wrong-here.right)
		w.found[0][substitutions].set(p.key&^wild, wild, p.begin, at+1, end, spare)
		substitutions += affordable(spare)
		if w.gaps != 0 {
			before := p.key & (1<<shift - 1)
			spare = p.spare - (here.gap - here.right) - w.baseAt(end).right
			w.found[1][insertions].set(before|w.positions[at+1].letters<<shift&all, p.wild, p.begin, at+1, end+1, spare)
			insertions += affordable(spare)
			spare = p.spare - w.deleted[at] + w.baseAt(end-1).right
			w.found[2][deletions].set(before|w.positions[at].letters<<2<<shift&all, wild, p.begin, at, end-1, spare)
			deletions += affordable(spare)
		}
		editable := p.editable & (p.editable - 1)
		w.branches[kept] = *p
		w.branches[kept].editable = editable
		kept += nonzero(editable)
	}
	w.branches = w.branches[:kept]
	return [3]int{substitutions, insertions, deletions}
}
