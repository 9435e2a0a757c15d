package kmers

import (
	"iter"
	"math/bits"

	"github.com/motifwatch/motifwatch/internal/fastpath"
)

// A Place is where a k-mer lies in a pattern.
type Place struct{ Pattern, Offset int32 }

// A Table maps the keys of k-mers to their places. It may give a place under a wrong key, but rarely.
type Table struct {
	// present is a Bloom filter with two bits of one word for each key. It turns most k-mers away before they touch the entries.
	present      []uint64
	presentShift int
	// The entries of bucket b are entries[starts[b]:starts[b+1]].
	starts      []uint32
	entries     []Entry
	bucketShift int
}

// An Entry is a place and more of its key's hash than its bucket tells.
type Entry struct {
	Check uint32
	Place
}

// Hash mixes a key.
func Hash(key uint64) uint64 {
	return key * 0x9e3779b97f4a7c15
}

// Check returns what an [Entry] keeps of a hash.
func Check(hash uint64) uint32 {
	return uint32(hash >> 32)
}

// NewTable indexes count places, each under its key.
func NewTable(count int, places iter.Seq2[uint64, Place]) *Table {
	bucketBits := bits.Len(uint(count))
	wordBits := max(min(bucketBits-1, max(bucketBits-2, 15)), 6)
	// A large table is slower for the memory that it takes than for a few entries in a bucket.
	bucketBits = min(bucketBits, max(bucketBits-2, 18))
	t := &Table{
		present: make([]uint64, 1<<wordBits), presentShift: 64 - wordBits,
		starts: make([]uint32, 1<<bucketBits+1), entries: make([]Entry, count+1), bucketShift: 32 - bucketBits,
	}
	unsorted := make([]Entry, 0, count)
	for key, place := range places {
		unsorted = append(unsorted, Entry{Check(Hash(key)), place})
	}
	for _, e := range unsorted {
		t.present[e.Check>>(t.presentShift-32)] |= 1<<(e.Check&63) | 1<<(e.Check>>6&63)
		t.starts[e.Check>>t.bucketShift]++
	}
	for b := 1; b < len(t.starts); b++ {
		t.starts[b] += t.starts[b-1]
	}
	for _, e := range unsorted {
		start := &t.starts[e.Check>>t.bucketShift]
		*start--
		t.entries[*start] = e
	}
	return t
}

// MayHave returns 0 if no key has this hash, and else 1. A number can be added up without a branch.
func (t *Table) MayHave(hash uint64) int {
	word := t.present[hash>>(t.presentShift&63)]
	return int(word >> (hash >> 32 & 63) & (word >> (hash >> 38 & 63)) & 1)
}

// Bucket returns some entries, among them all whose [Check] is that of the hash.
func (t *Table) Bucket(hash uint64) []Entry {
	bucket := Check(hash) >> (t.bucketShift & 63)
	return t.entries[t.starts[bucket]:t.starts[bucket+1]]
}

// FetchStart sets about the first of the two loads that [Table.Bucket] needs.
func (t *Table) FetchStart(hash uint64) {
	fastpath.Prefetch(&t.starts[Check(hash)>>(t.bucketShift&63)])
}

// FetchBucket sets about the second.
func (t *Table) FetchBucket(hash uint64) {
	fastpath.Prefetch(&t.entries[t.starts[Check(hash)>>(t.bucketShift&63)]])
}
