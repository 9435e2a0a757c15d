package match

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match/internal/place"
)

// targetTies counts the stretches that targets have won so far, and those that two have lost to each other.
type targetTies struct {
	mutex sync.Mutex
	wins  []int
	pairs map[[2]int32]int
}

func (t *targetTies) note(won []*place.Path, ties [][2]int, owners []int32) {
	const mostPairs = 10_000
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for _, path := range won {
		t.wins[owners[path.Sequence]]++
	}
	for _, tie := range ties {
		a, b := owners[tie[0]], owners[tie[1]]
		pair := [2]int32{min(a, b), max(a, b)}
		if len(t.pairs) < mostPairs || t.pairs[pair] > 0 {
			t.pairs[pair]++
		}
	}
}

// losers returns the first pair of each group of targets that has lost more stretches among itself than it has won.
// It goes by groups because the ties of a gene with many alleles fall on many pairs.
func (t *targetTies) losers() (pairs [][2]int32) {
	const least = 10
	t.mutex.Lock()
	defer t.mutex.Unlock()
	rivals, lost := map[int32][]int32{}, map[int32]int{}
	for pair, ties := range t.pairs {
		rivals[pair[0]] = append(rivals[pair[0]], pair[1])
		rivals[pair[1]] = append(rivals[pair[1]], pair[0])
		lost[pair[0]] += ties
	}
	seen := map[int32]bool{}
	for _, first := range slices.Sorted(maps.Keys(lost)) {
		losses, wins := 0, 0
		for queue := []int32{first}; len(queue) > 0; queue = queue[1:] {
			if target := queue[0]; !seen[target] {
				seen[target] = true
				losses += lost[target]
				wins += t.wins[target]
				queue = append(queue, rivals[target]...)
			}
		}
		if losses >= least && losses > wins {
			pairs = append(pairs, [2]int32{first, slices.Min(rivals[first])})
		}
	}
	return pairs
}

func (t *targets) warnOfTies(wording option.Wording) string {
	if t == nil {
		return ""
	}
	var names []string
	for _, pair := range t.ties.losers() {
		names = append(names, fmt.Sprintf("%q with %q", t.names[pair[0]], t.names[pair[1]]))
	}
	if len(names) == 0 {
		return ""
	}
	return wording.Sprintf("most reads of some targets fit another alike, and count for neither, so these may be missed (so far %s); make such alleles one target with %v",
		firstFew(names), option.TargetTable)
}
