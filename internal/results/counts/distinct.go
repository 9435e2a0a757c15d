package counts

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"hash/fnv"
	"maps"
	"slices"

	"github.com/motifwatch/motifwatch/internal/bus"
)

// generation is the least number of entries that a [Distinct] remembers. It holds up to twice as many.
const generation = 1 << 16

// A Distinct tells whether a hit is its read's first in a count, in bounded memory. Its zero value is ready to use.
//
// Within a part a read's hits are neighbours, so it is enough that each count remembers its latest read.
// Only the first and the last read of a part can go on in another, which any worker may store at any
// time. Those few reads, and mates, are remembered here.
type Distinct struct {
	young, old map[uint64]struct{}
}

// A Latest is a count's latest read.
type Latest uint64

// First reports whether the i-th hit of a part is its read's first in the count with a [Key].
func (d *Distinct) First(hits []bus.Brief, i int, key uint64, latest *Latest) bool {
	hit := &hits[i]
	entry := key ^ hit.Read
	repeated := *latest == Latest(entry)
	*latest = Latest(entry)
	if hit.Scattered || hit.Read == hits[0].Read || hit.Read == hits[len(hits)-1].Read {
		repeated = d.remember(entry) || repeated
	}
	return !repeated
}

func (d *Distinct) remember(entry uint64) (known bool) {
	if _, known = d.young[entry]; known {
		return true
	}
	_, known = d.old[entry]
	if len(d.young) >= generation {
		clear(d.old)
		d.young, d.old = d.old, d.young
	}
	if d.young == nil {
		d.young = map[uint64]struct{}{}
	}
	d.young[entry] = struct{}{}
	return known
}

// Pass returns what to combine with a [Key] while a part is added (1) or taken away (-1). A read then counts once in each search and direction.
func Pass(part *bus.Part, sign int64) uint64 {
	return Key(part.Panel, part.Search) + uint64(sign)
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

// Clone returns a copy for a snapshot.
func (d *Distinct) Clone() Distinct {
	return Distinct{maps.Clone(d.young), maps.Clone(d.old)}
}

// MarshalJSON writes the two generations, each as little-endian 64-bit numbers in base 64.
func (d Distinct) MarshalJSON() ([]byte, error) {
	packed := [2][]byte{{}, {}}
	for i, entries := range [...]map[uint64]struct{}{d.young, d.old} {
		for _, entry := range slices.Sorted(maps.Keys(entries)) {
			packed[i] = binary.LittleEndian.AppendUint64(packed[i], entry)
		}
	}
	return json.Marshal(packed)
}

// UnmarshalJSON undoes [Distinct.MarshalJSON].
func (d *Distinct) UnmarshalJSON(data []byte) error {
	var packed [2][]byte
	if err := json.Unmarshal(data, &packed); err != nil {
		return err
	}
	for i, entries := range [...]*map[uint64]struct{}{&d.young, &d.old} {
		if len(packed[i])%8 != 0 {
			return errors.New("its remembered reads are cut short")
		}
		*entries = map[uint64]struct{}{}
		for entry := range slices.Chunk(packed[i], 8) {
			(*entries)[binary.LittleEndian.Uint64(entry)] = struct{}{}
		}
	}
	return nil
}
