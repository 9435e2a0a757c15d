package place

import (
	"bytes"
	"math/bits"
	"slices"
	"sort"
	"sync"
)

const (
	// margin is the letters around each sequence and read that match nothing, so that eight can be compared at once.
	margin = 8
	// largePanel is the number of bases from which fragments of 15 would match too often by chance.
	largePanel = 32 << 20
	// hashFactor is odd, so it loses nothing of a k-mer.
	hashFactor = 0x9e3779b97f4a7c15
)

// MaxText bounds the length of an index's text.
const MaxText = 1 << 29

// An Index holds sequences and their fragments. It is safe for concurrent use.
type Index struct {
	// Text is the sequences in order, with a margin of N around each.
	Text []byte
	// starts has the position in Text of each sequence, and of one past the last.
	starts []int32
	// A fragment has k bases, and one begins at every stride-th position.
	k, stride int
	// leastChain is the score below which a chain is too likely by chance to be worth aligning.
	leastChain int32

	filter filter
	// The fragments of bucket b are entries[buckets[b]:buckets[b+1]], in the order of Text.
	buckets     []uint32
	bucketShift uint
	entries     []entry
	// alone has a bit for each position of Text, which is set if a fragment begins there and no other is the same.
	alone []uint64
	// cells has the cell of each step of Text, and cellSequences the sequence of each cell.
	cells, cellSequences []int32
}

// An entry is a fragment. A k-mer and its reverse complement go by the smaller of the two.
type entry struct {
	// place is twice the position in Text, plus 1 if the reverse complement is the smaller.
	place uint32
	check uint32
}

// NewIndex copies sequences of DNA, of under [MaxText] letters with their margins. Any letter but A, C, G, T and U becomes N, which matches nothing.
func NewIndex(sequences []string) *Index {
	x := &Index{k: 15}
	x.join(sequences)
	if len(x.Text) > largePanel {
		x.k = 17
	}
	x.leastChain = int32(max(x.k, bits.Len(uint(len(x.Text)))/2+8))
	x.stride = strideFor(len(x.Text))
	expected := len(x.Text) / x.stride
	size := uint(bits.Len(uint(expected) | 1<<10))
	x.filter = newFilter(x.k, 2*expected)
	x.buckets, x.bucketShift = make([]uint32, 1<<(size-1)+2), 64-(size-1)
	x.alone = make([]uint64, len(x.Text)/64+1)
	packed := pack(make([]byte, 0, len(x.Text)/4+16), x.Text)

	var beside sync.WaitGroup
	beside.Go(func() { x.fillFilter(packed) })
	x.fillBuckets(packed)
	beside.Wait()
	x.findCopies()
	x.mapCells()
	return x
}

func (x *Index) fillFilter(packed []byte) {
	x.eachFragment(packed, func(batch []fragment) {
		for _, f := range batch {
			x.filter.add(f.forward)
			x.filter.add(f.reverse)
			x.alone[f.position/64] |= 1 << (f.position % 64)
		}
	})
}

func (x *Index) fillBuckets(packed []byte) {
	// Counting two places on leaves each bucket's beginning in its own place, once the entries are in.
	x.eachFragment(packed, func(batch []fragment) {
		for _, f := range batch {
			x.buckets[f.hash()>>x.bucketShift+2]++
		}
	})
	for b := 1; b < len(x.buckets); b++ {
		x.buckets[b] += x.buckets[b-1]
	}
	x.entries = make([]entry, x.buckets[len(x.buckets)-1])
	x.eachFragment(packed, func(batch []fragment) {
		var slots [batchSize]uint32
		for i, f := range batch {
			next := &x.buckets[f.hash()>>x.bucketShift+1]
			slots[i] = *next
			*next++
		}
		for i, f := range batch {
			x.entries[slots[i]] = entry{f.position<<1 | f.reversed(), uint32(f.hash())}
		}
	})
}

// findCopies clears the bit in alone of each fragment that has a copy. In a crowded bucket it takes all for copies, which only costs time.
func (x *Index) findCopies() {
	const crowded = 16
	for b := range len(x.buckets) - 2 {
		entries := x.entries[x.buckets[b]:x.buckets[b+1]]
		for i, e := range entries {
			for j, other := range entries {
				if len(entries) > crowded || i != j && other.check == e.check {
					x.alone[e.place>>7] &^= 1 << (e.place >> 1 % 64)
					break
				}
			}
		}
	}
}

func (x *Index) join(sequences []string) {
	length := margin
	for _, s := range sequences {
		length += len(s) + margin
	}
	gap := slices.Repeat([]byte{'N'}, margin)
	x.Text = append(make([]byte, 0, length), gap...)
	for _, s := range sequences {
		x.starts = append(x.starts, int32(len(x.Text)))
		x.Text = append(append(x.Text, s...), gap...)
	}
	for i, letter := range x.Text {
		x.Text[i] = textLetters[letter]
	}
	x.starts = append(x.starts, int32(len(x.Text)))
}

// strideFor returns the distance between fragments in a text of some length. A closer one finds more, and takes more memory.
func strideFor(length int) int {
	switch {
	case length <= 64<<10:
		return 1
	case length <= 1<<20:
		return 2
	}
	return 4
}

// A fragment is a packed k-mer, its reverse complement, and its position.
type fragment struct {
	forward, reverse uint64
	position         uint32
}

func (f fragment) hash() uint64 { return min(f.forward, f.reverse) * hashFactor }

// reversed is 1 if the reverse complement is the smaller, and else 0.
func (f fragment) reversed() uint32 { return uint32((f.reverse - f.forward) >> 63) }

const batchSize = 1024

// eachFragment gives the fragments in batches, whose scattered writes the processor can then overlap. They start afresh after each N.
func (x *Index) eachFragment(packed []byte, visit func([]fragment)) {
	batch := make([]fragment, 0, batchSize)
	mask := uint64(1)<<(2*x.k) - 1
	for begin := 0; begin < len(x.Text); {
		end := begin + bytes.IndexByte(x.Text[begin:], 'N')
		for t := begin; t+x.k <= end; t += x.stride {
			forward, reverse := kmerAt(packed, t, x.k)
			if isSimple(forward, mask) {
				continue
			}
			batch = append(batch, fragment{forward, reverse, uint32(t)})
			if len(batch) == batchSize {
				visit(batch)
				batch = batch[:0]
			}
		}
		begin = end + 1
	}
	visit(batch)
}

// isSimple reports whether a k-mer repeats one, two or three bases. Such a fragment would match in any genome.
func isSimple(kmer, mask uint64) bool {
	return kmer>>4 == kmer&(mask>>4) || kmer>>6 == kmer&(mask>>6)
}

// Bounds returns the positions in Text at which a sequence begins and ends.
func (x *Index) Bounds(sequence int) (begin, end int) {
	return int(x.starts[sequence]), int(x.starts[sequence+1]) - margin
}

// SequenceAt returns the sequence that holds a position of Text.
func (x *Index) SequenceAt(position int) int {
	return sort.Search(len(x.starts), func(i int) bool { return int(x.starts[i]) > position }) - 1
}

// Guarantee returns the length of an exact match that always gives a chain, unless it is a simple repeat or has over [ManyCopies].
func (x *Index) Guarantee() int { return max(x.k+x.stride-1, int(x.leastChain)) }

// Bytes returns the memory that the index takes.
func (x *Index) Bytes() int {
	return len(x.Text) + 4*len(x.filter.words) + 4*len(x.buckets) + 8*len(x.entries) + 8*len(x.alone) + 4*len(x.cells)
}
