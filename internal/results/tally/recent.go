package tally

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"hash/fnv"
	"maps"
	"slices"
)

// These are the least numbers of entries that a tally remembers. It holds up to twice as many.
const (
	rememberedHits      = 1 << 16
	rememberedMolecules = 1 << 18
)

// recent is a map that forgets its oldest entries, a generation at a time. Its zero value is ready to use.
type recent[V struct{} | string] struct {
	young, old map[uint64]V
}

func (r *recent[V]) get(key uint64) (value V, known bool) {
	value, known = r.young[key]
	if !known {
		value, known = r.old[key]
	}
	return value, known
}

func (r *recent[V]) put(key uint64, value V, generation int) {
	if _, known := r.young[key]; !known && len(r.young) >= generation {
		clear(r.old)
		r.young, r.old = r.old, r.young
	}
	if r.young == nil {
		r.young = map[uint64]V{}
	}
	r.young[key] = value
}

func (r *recent[V]) clone() recent[V] {
	return recent[V]{maps.Clone(r.young), maps.Clone(r.old)}
}

// marshal writes the two generations in base 64. Each entry is its key as a little-endian 64-bit number, and then its value.
func (r *recent[V]) marshal(appendValue func([]byte, V) []byte) ([]byte, error) {
	packed := [2][]byte{{}, {}}
	for i, entries := range [...]map[uint64]V{r.young, r.old} {
		for _, key := range slices.Sorted(maps.Keys(entries)) {
			packed[i] = binary.LittleEndian.AppendUint64(packed[i], key)
			packed[i] = appendValue(packed[i], entries[key])
		}
	}
	return json.Marshal(packed)
}

// unmarshal undoes [recent.marshal]. The size of a value that is cut short is negative.
func (r *recent[V]) unmarshal(data []byte, parseValue func([]byte) (value V, size int)) error {
	var packed [2][]byte
	if err := json.Unmarshal(data, &packed); err != nil {
		return err
	}
	for i, entries := range [...]*map[uint64]V{&r.young, &r.old} {
		*entries = map[uint64]V{}
		for rest := packed[i]; len(rest) > 0; {
			value, size := parseValue(rest[min(8, len(rest)):])
			if len(rest) < 8 || size < 0 {
				return errors.New("its remembered reads are cut short")
			}
			(*entries)[binary.LittleEndian.Uint64(rest)] = value
			rest = rest[8+size:]
		}
	}
	return nil
}

// seenReads tells whether a hit is its read's first in a count, in bounded memory.
//
// Within a part a read's hits are neighbours, so it is enough that each count remembers its latest read.
// Only the first and the last read of a part can go on in another, which any worker may store at any
// time. Those few reads, and mates, are remembered here.
type seenReads struct{ recent[struct{}] }

// first reports whether the i-th hit of a part is its read's first in the count with a key.
func (s *seenReads) first(hits []Hit, i int, key uint64, latest *uint64) bool {
	hit := &hits[i]
	entry := key ^ hit.Read
	repeated := *latest == entry
	*latest = entry
	if !hit.Scattered && hit.Read != hits[0].Read && hit.Read != hits[len(hits)-1].Read {
		return !repeated
	}
	_, known := s.get(entry)
	s.put(entry, struct{}{}, rememberedHits)
	return !repeated && !known
}

func (s seenReads) MarshalJSON() ([]byte, error) {
	return s.marshal(func(dst []byte, _ struct{}) []byte { return dst })
}

func (s *seenReads) UnmarshalJSON(data []byte) error {
	return s.unmarshal(data, func([]byte) (struct{}, int) { return struct{}{}, 0 })
}

// openMolecules has what is counted of each molecule that may go on in another
// part: the end of its step as a varint, and then its reads in their binary form.
type openMolecules struct{ recent[string] }

func (o openMolecules) IsZero() bool { return len(o.young)+len(o.old) == 0 }

// MarshalJSON puts each value after its length, as a varint.
func (o openMolecules) MarshalJSON() ([]byte, error) {
	return o.marshal(func(dst []byte, value string) []byte {
		return append(binary.AppendUvarint(dst, uint64(len(value))), value...)
	})
}

func (o *openMolecules) UnmarshalJSON(data []byte) error {
	return o.unmarshal(data, func(data []byte) (string, int) {
		length, size := binary.Uvarint(data)
		if size <= 0 || length > uint64(len(data)-size) {
			return "", -1
		}
		return string(data[size : size+int(length)]), size + int(length)
	})
}

// Key identifies a count by its names, in the same way in every process.
func Key(names ...string) uint64 {
	hash := fnv.New64a()
	for _, name := range names {
		hash.Write([]byte(name))
		hash.Write([]byte{0})
	}
	return scramble(hash.Sum64())
}

// scramble is the finaliser of SplitMix64. FNV hashes of like names differ in like ways, which would cancel when they are combined.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
