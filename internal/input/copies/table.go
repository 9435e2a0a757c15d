package copies

import (
	"github.com/motifwatch/motifwatch/internal/fastpath"
)

const (
	slotBytes  = 12
	firstSlots = 16
	// A slot has room for this much of the digest of a read's bases, and for the number of its file.
	basesBits = 20
	maxFiles  = 1<<(32-basesBits) - 1
)

// A slot holds the digest of one name, or 0. Its halves keep it to 12 bytes.
type slot struct {
	high, low    uint32
	fileAndBases uint32
}

func newSlot(key uint64, bases uint32, file int) slot {
	return slot{uint32(key >> 32), uint32(key), uint32(file)<<basesBits | bases&(1<<basesBits-1)}
}

func (s *slot) key() uint64   { return uint64(s.high)<<32 | uint64(s.low) }
func (s *slot) bases() uint32 { return s.fileAndBases & (1<<basesBits - 1) }
func (s *slot) file() int     { return int(s.fileAndBases >> basesBits) }

// A table is the names of one sample's reads, with linear probing. A key's high bits give its place, so growing writes in order.
type table struct {
	slots []slot
	used  int
	// thinned has the low bits that must be 0 in a key for it to be remembered.
	thinned uint64
	files   []string
	// fileNumbers has the place of each of the files.
	fileNumbers map[string]int
	// lastUse orders the tables by when they were last asked.
	lastUse int64
}

func newTable() *table {
	return &table{slots: make([]slot, firstSlots), fileNumbers: map[string]int{}}
}

func (t *table) home(key uint64) int { return int(key >> 32 * uint64(len(t.slots)) >> 32) }

func (t *table) prefetch(key uint64) {
	if t.keeps(key) {
		fastpath.Prefetch(&t.slots[t.home(key)])
	}
}

func (t *table) keeps(key uint64) bool { return key&t.thinned == 0 }

func (t *table) isFull() bool { return 5*t.used >= 4*len(t.slots) }

// find returns the place of a key, or else the empty one where it belongs.
func (t *table) find(key uint64) int {
	at := t.home(key)
	for held := t.slots[at].key(); held != key && held != 0; held = t.slots[at].key() {
		at = (at + 1) & (len(t.slots) - 1)
	}
	return at
}

// add returns the slot that holds the key already, or else takes the new one and returns nil. The table must not be full.
func (t *table) add(s slot) (earlier *slot) {
	place := &t.slots[t.find(s.key())]
	if place.key() != 0 {
		return place
	}
	*place = s
	t.used++
	return nil
}

func (t *table) remove(key uint64) {
	if at := t.find(key); t.slots[at].key() != 0 {
		t.slots[at] = slot{}
		t.used--
		t.reseat(at, false)
	}
}

// reseat puts the keys after an empty slot where a search finds them: those up to the next empty slot, or all.
func (t *table) reseat(empty int, all bool) {
	for i := 1; i < len(t.slots); i++ {
		place := &t.slots[(empty+i)&(len(t.slots)-1)]
		s := *place
		if s.key() == 0 && !all {
			return
		}
		if s.key() == 0 {
			continue
		}
		*place = slot{}
		t.used--
		if t.keeps(s.key()) {
			t.add(s)
		}
	}
}

// thin forgets about half of the keys, and will not take their like again.
func (t *table) thin() {
	t.thinned = t.thinned<<1 | 1
	t.reseat(t.find(0), true)
}

func (t *table) resize(slots int) {
	old := t.slots
	t.slots, t.used = make([]slot, slots), 0
	for i := range old {
		if old[i].key() != 0 {
			t.add(old[i])
		}
	}
}

// numberOf gives all the files that there is no room for the same number.
func (t *table) numberOf(file string) int {
	number, known := t.fileNumbers[file]
	if known {
		return number
	}
	if len(t.files) == maxFiles {
		return maxFiles
	}
	t.fileNumbers[file] = len(t.files)
	t.files = append(t.files, file)
	return len(t.files) - 1
}

func (t *table) fileOf(s *slot) string {
	if s.file() == maxFiles {
		return "an earlier file"
	}
	return t.files[s.file()]
}
