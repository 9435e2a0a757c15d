package place

import (
	"cmp"
	"slices"
)

// A Homolog says of a sequence which is the first that it is a version of, and where its first base lies in that one.
// A sequence that is like no earlier one is its own first.
type Homolog struct {
	First, Offset int
}

// Homologs lines up those of some alleles or strains that are over about 90% alike, on one strand.
func Homologs(sequences []string) []Homolog {
	homologs := make([]Homolog, len(sequences))
	if len(sequences) < 2 {
		return homologs
	}
	const kmersWanted = 64
	longest := len(slices.MaxFunc(sequences, func(a, b string) int { return len(a) - len(b) }))
	oneIn := min(max(longest/kmersWanted, 1), sparsestSample)
	// known has where each k-mer lies in the first sequence of a set.
	known := map[uint64]Homolog{}
	var votes []Homolog
	for i, s := range sequences {
		votes = votes[:0]
		sampled := 0
		for position, hash := range sampleKmers(s, oneIn) {
			sampled++
			if at, found := known[hash]; found {
				votes = append(votes, Homolog{at.First, at.Offset - position})
			}
		}
		winner, support := commonestHomolog(votes, len(s))
		if support >= max(sampled/8, 2) {
			homologs[i] = winner
			continue
		}
		homologs[i].First = i
		for position, hash := range sampleKmers(s, oneIn) {
			known[hash] = Homolog{i, position}
		}
	}
	return homologs
}

// commonestHomolog returns the middle of the largest bunch of votes, and its size. Insertions and deletions spread a bunch a little.
func commonestHomolog(votes []Homolog, length int) (winner Homolog, support int) {
	slices.SortFunc(votes, func(a, b Homolog) int { return cmp.Or(a.First-b.First, a.Offset-b.Offset) })
	drift, from := length/20, 0
	for i, vote := range votes {
		for votes[from].First != vote.First || vote.Offset-votes[from].Offset > drift {
			from++
		}
		if i-from >= support {
			winner, support = votes[(from+i)/2], i-from+1
		}
	}
	return winner, support
}
