// Package copies finds the reads that have been seen before in their run and sample, by the names that sequencers give.
//
// It keeps 64 bits of each name. So it may take a new read for a copy, about once in 400,000 samples of ten million reads.
// Out of room it forgets names, and then lets copies pass.
package copies

import "slices"

const (
	// MaxBytes is the usual bound of a [Memory].
	MaxBytes = 384 << 20
	// maxSamples bounds the tables, each of which takes some hundred bytes beside its slots.
	maxSamples = 50_000
)

// A Memory holds the names of reads. It is not safe for concurrent use.
//
// Within its bound it holds all. Beyond that the sample with the most keeps a half of them, then a quarter, and so on.
// So small samples stay exact, and a file that repeats a large one is still noticed.
type Memory struct {
	limit, bytes int
	tables       map[Sample]*table
	uses         int64
}

// NewMemory returns an empty memory of at most so many bytes.
func NewMemory(limit int) *Memory {
	return &Memory{limit: limit, tables: map[Sample]*table{}}
}

// Bytes returns how much the names take.
func (m *Memory) Bytes() int { return m.bytes }

// A Verdict says which reads of a group are copies.
type Verdict struct {
	// Copies has their segments' places, and Originals the files in which they were first seen.
	Copies    []int
	Originals []string
	// Partial says that the sample has more reads than are remembered, so other reads may be copies too.
	Partial bool
	// Counted says that the copies count all the same, since an earlier release has published them.
	Counted bool
}

// Screen remembers those reads of a file that are new, and passes their names to added, if that is set.
func (m *Memory) Screen(g *Group, file string, added func(Name)) (v Verdict) {
	const ahead = 12
	t := m.open(g.Sample)
	number := t.numberOf(file)
	for i := range g.reads {
		if i+ahead < len(g.reads) {
			t.prefetch(g.reads[i+ahead].Key)
		}
		r := &g.reads[i]
		name := r.Name
		earlier, held := m.add(t, name, number)
		if earlier != nil && r.unmarked && earlier.bases() != name.Bases {
			name.Key = max(name.Key^secondMate, 1)
			earlier, held = m.add(t, name, number)
		}
		switch {
		case earlier != nil:
			v.Copies = append(v.Copies, int(r.segment))
			if original := t.fileOf(earlier); !slices.Contains(v.Originals, original) {
				v.Originals = append(v.Originals, original)
			}
		case held && added != nil:
			added(name)
		}
	}
	v.Partial = t.thinned != 0
	return v
}

// Learn remembers names that [Memory.Screen] has added elsewhere.
func (m *Memory) Learn(sample Sample, file string, names []Name) {
	t := m.open(sample)
	number := t.numberOf(file)
	for _, name := range names {
		m.add(t, name, number)
	}
}

// Forget takes back names that [Memory.Screen] has added.
func (m *Memory) Forget(sample Sample, names []Name) {
	t := m.open(sample)
	for _, name := range names {
		t.remove(name.Key)
	}
}

func (m *Memory) add(t *table, name Name, file int) (earlier *slot, held bool) {
	for t.isFull() {
		m.makeRoom(t)
	}
	if !t.keeps(name.Key) || name.Key == 0 {
		return nil, false
	}
	return t.add(newSlot(name.Key, name.Bases, file)), true
}

// makeRoom grows a table, or takes a step toward that, or thins it if it is as large as any other.
func (m *Memory) makeRoom(t *table) {
	if m.bytes+slotBytes*len(t.slots) <= m.limit {
		m.resize(t, 2*len(t.slots))
		return
	}
	largest := t
	for _, other := range m.tables {
		if len(other.slots) > len(largest.slots) {
			largest = other
		}
	}
	if largest == t {
		t.thin()
		return
	}
	for 5*largest.used >= 2*len(largest.slots) {
		largest.thin()
	}
	m.resize(largest, len(largest.slots)/2)
}

func (m *Memory) resize(t *table, slots int) {
	m.bytes += slotBytes * (slots - len(t.slots))
	t.resize(slots)
}

func (m *Memory) open(sample Sample) *table {
	t := m.tables[sample]
	if t == nil {
		// This keeps at most half of the tables.
		if len(m.tables) == maxSamples {
			m.drop(func(_ Sample, other *table) bool { return other.lastUse < m.uses-maxSamples/2 })
		}
		t = newTable()
		m.tables[sample] = t
		m.bytes += slotBytes * len(t.slots)
	}
	m.uses++
	t.lastUse = m.uses
	return t
}

// DropRun forgets a run's names.
func (m *Memory) DropRun(run string) {
	m.drop(func(sample Sample, _ *table) bool { return sample.Run == run })
}

func (m *Memory) drop(unwanted func(Sample, *table) bool) {
	for sample, t := range m.tables {
		if unwanted(sample, t) {
			m.bytes -= slotBytes * len(t.slots)
			delete(m.tables, sample)
		}
	}
}
