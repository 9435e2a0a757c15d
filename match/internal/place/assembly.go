package place

import "slices"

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
	sample := sampleKmers(sequences)
	all := len(sample)
	slices.Sort(sample)
	return 5*len(slices.Compact(sample)) > 4*all
}

// sampleKmers returns the hashes of one k-mer in 256, chosen by the k-mers themselves so that copies agree.
func sampleKmers(sequences []string) (sample []uint64) {
	const k = 19
	for _, s := range sequences {
		var forward, reverse uint64
		for i := range len(s) {
			forward = (forward<<2 | code(s[i])) & (1<<(2*k) - 1)
			reverse = reverse>>2 | (code(s[i])^2)<<(2*k-2)
			if hash := (min(forward, reverse) + 1) * hashFactor; hash>>56 == 0 && i >= k {
				sample = append(sample, hash)
			}
		}
	}
	return sample
}
