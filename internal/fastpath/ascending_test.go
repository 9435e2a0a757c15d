package fastpath

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAscendingFindsWhatABinarySearchDoes(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 1))
		numbers, largest := make([]int32, random.IntN(60)), 1+random.Int32N(500)
		for i := range numbers {
			numbers[i] = random.Int32N(largest)
		}
		slices.Sort(numbers)
		list := NewAscending(numbers)
		for least := int32(-3); least < 2*largest; least++ {
			if want, _ := slices.BinarySearch(numbers, least); list.From(int(least)) != want {
				t.Fatalf("%d in %v: got %d, want %d", least, numbers, list.From(int(least)), want)
			}
		}
	}
}
