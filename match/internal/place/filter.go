package place

import (
	"encoding/binary"
	"math/bits"
)

// code gives A, C, T and G the numbers 0 to 3, in either case. U is T, and a complement differs by 2.
func code(letter byte) uint64 { return uint64(letter >> 1 & 3) }

// pack appends the codes of some letters, four to a byte with the first lowest, and then enough bytes to read a k-mer anywhere.
func pack(dst, letters []byte) []byte {
	for ; len(letters) >= 8; letters = letters[8:] {
		// The product gathers the four codes of each half in that half's top byte.
		codes := binary.LittleEndian.Uint64(letters) >> 1 & 0x0303030303030303 * (1<<24 | 1<<18 | 1<<12 | 1<<6)
		dst = append(dst, byte(codes>>24), byte(codes>>56))
	}
	var rest uint64
	for i, letter := range letters {
		rest |= code(letter) << (2 * i)
	}
	return append(binary.LittleEndian.AppendUint64(dst, rest), 0, 0, 0, 0)
}

// kmerAt returns the packed k-mer at a position, and its reverse complement.
func kmerAt(packed []byte, position, k int) (forward, reverse uint64) {
	forward = binary.LittleEndian.Uint64(packed[position>>2:]) >> (position & 3 * 2)
	reverse = bits.ReverseBytes64(forward ^ 0xaaaaaaaaaaaaaaaa)
	reverse = reverse>>4&0x0f0f0f0f0f0f0f0f | reverse&0x0f0f0f0f0f0f0f0f<<4
	reverse = reverse>>2&0x3333333333333333 | reverse&0x3333333333333333<<2
	unused := (64 - 2*k) & 63
	return forward << unused >> unused, reverse >> unused
}

// A filter tells the k-mers that may be fragments, on either strand, from those that cannot. It may over-match, and never misses.
// Each sets two bits of one word, chosen by its first 16 bases.
type filter struct {
	words       []uint32
	mask, shift uint32
}

const wordFactor, bitFactor = 0x9e3779b1, 0x85ebca6b

// group is how many positions are filtered at once.
const group = 16

// newFilter gives a small panel more bits for each k-mer, since they still fit the cache.
func newFilter(k, kmers int) filter {
	size := bits.Len(uint(kmers))
	size = max(size-1, min(size+1, 16), 10)
	return filter{make([]uint32, 1<<size), uint32(1<<min(2*k, 32) - 1), uint32(32 - size)}
}

func (f *filter) locate(kmer uint32) (word *uint32, wanted uint32) {
	hash := kmer * bitFactor
	return &f.words[kmer*wordFactor>>(f.shift&31)], 1<<31>>(hash>>27) | 1<<31>>(hash>>22&31)
}

func (f *filter) add(kmer uint64) {
	word, wanted := f.locate(uint32(kmer))
	*word |= wanted
}

// passPortable sets a bit for each position of some groups whose k-mer passes.
func (f *filter) passPortable(passed []uint16, packed []byte) {
	for g := range passed {
		codes, bits := binary.LittleEndian.Uint64(packed[g*group/4:]), uint32(0)
		for range group {
			word, wanted := f.locate(uint32(codes) & f.mask)
			codes, bits = codes>>2, bits>>1
			if *word&wanted == wanted {
				bits |= 1 << (group - 1)
			}
		}
		passed[g] = uint16(bits)
	}
}
