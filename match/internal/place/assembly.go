package place

import (
	"iter"
	"math"
	"slices"
)

// IsAssembly reports whether some sequences look like the parts of one genome, and not like alleles or strains of which a sample has one.
// Parts are long in sum and share few k-mers. The strains of a virus may share few too, but they are all of one length.
func IsAssembly(sequences []string) bool {
	const shortestGenome, longestCollection = 100_000, 2_000_000
	lengths, total := make([]int, len(sequences)), 0
	for i, s := range sequences {
		lengths[i] = len(s)
		total += len(s)
	}
	even := 4*slices.Max(lengths) < 5*slices.Min(lengths)
	if len(sequences) == 1 || total < shortestGenome || even && total < longestCollection {
		return false
	}
	var sample []uint64
	for _, s := range sequences {
		for _, hash := range sampleKmers(s, sparsestSample) {
			sample = append(sample, hash)
		}
	}
	all := len(sample)
	slices.Sort(sample)
	return 5*len(slices.Compact(sample)) > 4*all
}

// sparsestSample is one k-mer in so many, which is enough to compare genomes.
const sparsestSample = 256

// sampleKmers yields the last position and the hash of one k-mer in so many, chosen by the k-mers themselves so that copies agree.
func sampleKmers(s string, oneIn int) iter.Seq2[int, uint64] {
	const k = 19
	return func(yield func(int, uint64) bool) {
		greatest := math.MaxUint64 / uint64(oneIn)
		var forward, reverse uint64
		for i := range len(s) {
			forward = (forward<<2 | code(s[i])) & (1<<(2*k) - 1)
			reverse = reverse>>2 | (code(s[i])^2)<<(2*k-2)
			hash := (min(forward, reverse) + 1) * hashFactor
			if hash <= greatest && i >= k && !yield(i, hash) {
				return
			}
		}
	}
}
