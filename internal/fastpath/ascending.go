package fastpath

import "slices"

// Ascending is a sorted list of numbers, none negative, with a directory. A binary search of a long list would wait for memory at most steps.
type Ascending struct {
	Numbers []int32
	// firsts[i] is the place of the first number that is at least i<<shift.
	firsts []int32
	shift  uint
}

// NewAscending keeps the numbers.
func NewAscending(numbers []int32) Ascending {
	a := Ascending{Numbers: numbers}
	if len(numbers) == 0 {
		return a
	}
	last := int(numbers[len(numbers)-1])
	for last>>a.shift > len(numbers)/2 {
		a.shift++
	}
	a.firsts = make([]int32, 0, last>>a.shift+2)
	for i, number := range numbers {
		for len(a.firsts) <= int(number)>>a.shift {
			a.firsts = append(a.firsts, int32(i))
		}
	}
	a.firsts = append(a.firsts, int32(len(numbers)))
	return a
}

// From returns the place of the first number that is at least some value, or the length if there is none.
func (a *Ascending) From(least int) int {
	part := max(least, 0) >> a.shift
	if part+1 >= len(a.firsts) {
		return len(a.Numbers)
	}
	i, _ := slices.BinarySearch(a.Numbers[a.firsts[part]:a.firsts[part+1]], int32(least))
	return int(a.firsts[part]) + i
}
