package calls

import "slices"

const blockSize = 16

// heights is a list of numbers in which the few large ones are quick to find.
type heights struct {
	all []int32
	// highest has the largest of each block.
	highest []int32
}

func newHeights(all []int32) heights {
	h := heights{all, make([]int32, 0, len(all)/blockSize+1)}
	for block := range slices.Chunk(all, blockSize) {
		h.highest = append(h.highest, slices.Max(block))
	}
	return h
}

// firstAbove returns the first place, from one up to another, whose number exceeds a limit. If none does, it returns the second.
func (h *heights) firstAbove(limit, from, to int32) int32 {
	for at := int(from); at < int(to); {
		block, lastBlock := uint(at)/blockSize, uint(to-1)/blockSize
		for block < lastBlock && h.highest[block] <= limit {
			block++
		}
		at = max(at, int(block*blockSize))
		for _, height := range h.all[at:min(int(block+1)*blockSize, int(to))] {
			if height > limit {
				return int32(at)
			}
			at++
		}
	}
	return to
}
