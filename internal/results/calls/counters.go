package calls

import (
	"encoding/binary"
	"slices"
)

const pageSize = 256

// counters is an array that takes memory only for the pages that have been written.
type counters[T int32 | int64] struct {
	length int32
	pages  []*[pageSize]T
	used   int
}

func (c *counters[T]) at(i int32) T {
	if c.pages == nil || c.pages[i/pageSize] == nil {
		return 0
	}
	return c.pages[i/pageSize][i%pageSize]
}

func (c *counters[T]) add(i int32, more T) { c.pageOf(i)[uint(i)%pageSize] += more }

// addEach adds to the counters from begin up to end.
func (c *counters[T]) addEach(begin, end int32, more T) {
	for begin < end {
		first := begin % pageSize
		counts := c.pageOf(begin)[first:min(first+end-begin, pageSize)]
		begin += int32(len(counts))
		for ; len(counts) >= 4; counts = counts[4:] {
			counts[0] += more
			counts[1] += more
			counts[2] += more
			counts[3] += more
		}
		for i := range counts {
			counts[i] += more
		}
	}
}

func (c *counters[T]) pageOf(i int32) *[pageSize]T {
	page := uint(i) / pageSize
	if page >= uint(len(c.pages)) || c.pages[page] == nil {
		c.open(page)
	}
	return c.pages[page]
}

func (c *counters[T]) open(page uint) {
	if c.pages == nil {
		c.pages = make([]*[pageSize]T, c.length/pageSize+1)
	}
	c.pages[page] = new([pageSize]T)
	c.used++
}

// positive counts the counters above zero from begin up to end.
func (c *counters[T]) positive(begin, end int32) (n int32) {
	for c.pages != nil && begin < end {
		first := begin % pageSize
		length := min(end-begin, pageSize-first)
		if page := c.pages[begin/pageSize]; page != nil {
			for _, count := range page[first : first+length] {
				n += int32(min(max(count, 0), 1))
			}
		}
		begin += length
	}
	return n
}

func (c *counters[T]) clone() counters[T] {
	other := counters[T]{c.length, slices.Clone(c.pages), c.used}
	for i, page := range other.pages {
		if page != nil {
			other.pages[i] = new(*page)
		}
	}
	return other
}

// append appends varints: the number of pages, and for each its place and then its counters, zigzag encoded.
func (c *counters[T]) append(dst []byte) []byte {
	dst = binary.AppendUvarint(dst, uint64(c.used))
	for i, page := range c.pages {
		if page == nil {
			continue
		}
		dst = binary.AppendUvarint(dst, uint64(i))
		for _, count := range page {
			dst = binary.AppendVarint(dst, int64(count))
		}
	}
	return dst
}

func (c *counters[T]) parse(in *varints) {
	for range in.length() {
		page := in.after(0)
		if in.err != nil || page > c.length/pageSize || c.pages != nil && c.pages[page] != nil {
			in.data, in.err = nil, errDamaged
			return
		}
		c.open(uint(page))
		for i := range pageSize {
			zigzag := in.next()
			c.pages[page][i] = T(int64(zigzag>>1) ^ -int64(zigzag&1))
		}
	}
}
