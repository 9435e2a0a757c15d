package seeds

import (
	"math/bits"

	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/kmers"
	"github.com/motifwatch/motifwatch/stream"
)

// A base is what the walk needs of a call: its likeliest letter, and the fine costs of that, of the next likeliest and of a gap.
type base struct{ letter, right, wrong, gap int32 }

// basesOf returns the base of each call. No right letter costs more than a gap can, so no edit ever makes a path cheaper.
func basesOf(calls *costs.Calls) []base {
	bases := make([]base, len(calls.All))
	for i := range bases {
		b := base{right: costs.Impossible, wrong: costs.Impossible, gap: calls.All[i].Gap}
		for letter := range int32(4) {
			cost := calls.All[i].Symbols[1<<letter]
			if b.wrong = min(b.wrong, max(cost, b.right)); cost < b.right {
				b.letter, b.right = letter, cost
			}
		}
		b.right, b.gap = min(b.right, cheapestGap), max(b.gap, cheapestGap)
		bases[i] = b
	}
	return bases
}

const (
	// cheapestGap is the fine cost of a factor of 1/4.
	cheapestGap = 2047
	// A block of text is decoded at once, with a margin for the paths that start in it.
	block, margin = 1024, 128
	// batch is how many paths wait before their k-mers are looked up.
	batch = 256
)

// A path is a series of steps from a sample through k letters. It stands for several k-mers, since a
// substituted or deleted letter may be any: wild has both bits set for each of those in the key.
type path struct {
	key, wild  uint64
	begin, end int32
	// spare is what is left of the fragment's budget.
	spare int32
}

// A position is a base of the block.
type position struct {
	// letters holds this letter and those that follow, two bits each and the first lowest.
	letters uint64
	// rightBefore is the cost of all the block's right letters before this one.
	rightBefore, right int32
	// These are what each edit adds to the cost of the right letter. A deletion comes before the base.
	substituted, inserted, deleted int32
}

// A walker lists the paths of a text.
type walker struct {
	Shape
	panel  *Panel
	bases  []base
	budget int32
	// origin is where the block lies in the text.
	origin    int
	positions [block + margin]position
	// cheapest has the least that an edit adds at each position, and uncertain a bit for each at which that may be affordable.
	cheapest  [block + margin]int32
	uncertain [(block+margin)/64 + 1]uint64
	paths     []path
	// keys and owners hold the k-mers of the paths that may be in the index.
	keys   []uint64
	owners []int32
	seed   Seed
	// These count the work since the last flush.
	samples, lookUps int
	flush            func() bool
	stopped          bool
}

func (w *walker) prepare(panel *Panel, bases []base, shape Shape) {
	w.Shape, w.panel, w.bases, w.budget = shape, panel, bases, shape.budget(panel.Query)
}

// walk gathers the paths of every sample in text[from:to], and calls flush on each batch until it returns false.
func (w *walker) walk(text *stream.Text, from, to int, flush func() bool) {
	w.flush, w.stopped = flush, false
	for w.origin = from; w.origin <= to && !w.stopped; {
		count := min(block, to+1-w.origin)
		w.decode(text, count+margin)
		at := 0
		for ; at < count && !w.stopped; at += w.step(at) {
			w.samples++
			first, after := &w.positions[at], &w.positions[at+w.K]
			if spare := w.budget - (after.rightBefore - first.rightBefore); spare >= 0 {
				w.follow(path{key: first.letters & (1<<(2*w.K) - 1), begin: int32(at), end: int32(at + w.K), spare: spare}, at)
			}
		}
		w.endBatch()
		w.origin += at
	}
	w.flush = nil
}

func (w *walker) endBatch() {
	w.stopped = w.stopped || !w.flush()
	w.paths, w.samples, w.lookUps = w.paths[:0], 0, 0
}

// decode fills in the first positions of a block. Past the text's end come certain As, which no hit reaches.
func (w *walker) decode(text *stream.Text, count int) {
	beyond, calls := base{wrong: costs.Impossible, gap: costs.Impossible}, w.panel.Calls
	within, sum, gapBefore := len(text.Letters)-w.origin, int32(0), beyond.gap
	if w.origin > 0 {
		gapBefore = w.bases[calls.Index(text, w.origin-1)].gap
	}
	var noGaps int32
	if !w.panel.Gaps {
		noGaps = costs.Impossible
	}
	positions, cheapest := w.positions[:count], w.cheapest[:count]
	for i := range positions {
		b, p := &beyond, &positions[i]
		if i < within {
			b = &w.bases[calls.Index(text, w.origin+i)]
		}
		p.letters, p.rightBefore, p.right = uint64(b.letter), sum, b.right
		p.substituted, p.inserted, p.deleted = b.wrong-b.right, b.gap-b.right+noGaps, min(gapBefore, b.gap)+noGaps
		cheapest[i], sum, gapBefore = min(p.substituted, p.inserted, p.deleted), sum+b.right, b.gap
	}
	// A deletion saves the cost of the path's last base, which the first steps of a path may then spend.
	var letters, flags uint64
	for i := count - 1; i >= 0; i-- {
		letters = letters<<2 | positions[i].letters
		flags = flags<<1 | uint64(uint32(cheapest[i]-w.budget-1)>>31)
		positions[i].letters, w.uncertain[i/64] = letters, flags
	}
}

// step returns how far the next sample may be from this one.
func (w *walker) step(at int) int {
	if !w.panel.Gaps {
		return w.Window
	}
	step, cheapest := 1, int32(costs.Impossible)
	for ; step < w.Window; step++ {
		if cheapest = min(cheapest, w.positions[at+step].deleted); int32(w.Window-step)*cheapest <= w.budget {
			break
		}
	}
	return step
}

// follow keeps a path, whose letters from a position on lie on the text as it was called, and follows each edit of those.
func (w *walker) follow(p path, from int) {
	w.paths, w.lookUps = append(w.paths, p), w.lookUps+1<<bits.OnesCount64(p.wild)
	if w.lookUps >= batch {
		w.endBatch()
	}
	end := int(p.end)
	if from == end || w.stopped {
		return
	}
	flags := (w.uncertain[from/64]>>(from%64) | w.uncertain[from/64+1]<<1<<(63-from%64)) & (1<<(end-from) - 1)
	withDeletion := p.spare + w.positions[end-1].right
	for ; flags != 0; flags &= flags - 1 {
		at := from + bits.TrailingZeros64(flags)
		if w.cheapest[at] > withDeletion {
			continue
		}
		here, shift, all := &w.positions[at], 2*(w.K-(end-at))&63, uint64(1)<<(2*w.K)-1
		kept, wild := p.key&(1<<shift-1), p.wild|3<<shift
		if spare := p.spare - here.substituted; spare >= 0 {
			w.follow(path{p.key &^ wild, wild, p.begin, p.end, spare}, at+1)
		}
		if spare := p.spare - here.inserted - w.positions[end].right; spare >= 0 {
			w.follow(path{kept | w.positions[at+1].letters<<shift&all, p.wild, p.begin, p.end + 1, spare}, at+1)
		}
		if spare := withDeletion - here.deleted; spare >= 0 {
			w.follow(path{kept | here.letters<<2<<shift&all, wild, p.begin, p.end - 1, spare}, at)
		}
	}
}

// lookUp visits each place of each k-mer of the waiting paths.
func (w *walker) lookUp(table *kmers.Table, visit func(kmers.Place, *path)) {
	if len(w.keys) <= w.lookUps {
		w.keys, w.owners = make([]uint64, 2*w.lookUps+1), make([]int32, 2*w.lookUps+1)
	}
	// Whether a k-mer is present is as good as random, so each is written down and only then counted or not.
	keys, owners, count := w.keys, w.owners[:len(w.keys)], 0
	for i := range w.paths {
		key, wild := w.paths[i].key, w.paths[i].wild
		for letters := uint64(0); ; {
			hash := kmers.Hash(key | letters)
			keys[count], owners[count] = hash, int32(i)
			count += table.MayHave(hash)
			if letters = (letters - wild) & wild; letters == 0 {
				break
			}
		}
	}
	for k, hash := range keys[:count] {
		for _, entry := range table.Bucket(hash) {
			if entry.Check == kmers.Check(hash) {
				visit(entry.Place, &w.paths[owners[k]])
			}
		}
	}
}
