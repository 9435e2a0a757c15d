package seeds

import (
	"math/bits"

	"github.com/motifwatch/motifwatch/internal/fastpath"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/kmers"
)

// A finder turns a walker's paths into seeds.
type finder struct {
	walker
	probes [4 * batch]probe
	queue  []queued
	seeds  []Seed
	// recent holds the latest seeds, since several paths often give the same one.
	recent [64]Seed
}

// A queued k-mer may be in the table. It lies on text[begin:end].
type queued struct {
	hash       uint64
	begin, end int
	spare      int32
}

// Find visits a seed of every alignment within text[from:to] that may be a hit, unless the job is full or its allowance is spent.
func (x *Index) Find(job *engine.Job, from, to int, visit func(*Seed)) {
	f := x.finders.Get().(*finder)
	defer x.finders.Put(f)
	f.prepare(&x.Panel, x.bases, x.shape)
	clear(f.recent[:])
	f.walk(job.Text, job.Segments[job.SegmentAt(from):], from, to, func(paths []path) bool {
		if x.anchors != nil {
			f.lookUpAnchored(x, paths)
		} else {
			f.lookUp(x.table, paths)
		}
		if len(f.queue) >= batch {
			f.resolve(x, job, visit)
		}
		return job.Spend(int(walkCost(len(paths), kmersOf(paths)) / nanosecondsPerStep))
	})
	f.resolve(x, job, visit)
}

// resolve visits the seeds of the queued k-mers. A large index is seldom in the cache, so
// each stage is done for all of them at once, which lets the waits for memory overlap.
func (f *finder) resolve(x *Index, job *engine.Job, visit func(*Seed)) {
	rest := x.budget - f.budget
	for i := range f.queue {
		x.table.FetchStart(f.queue[i].hash)
	}
	for i := range f.queue {
		x.table.FetchBucket(f.queue[i].hash)
	}
	for queue := f.queue; len(queue) > 0 && job.Spend(0); {
		for f.seeds = f.seeds[:0]; len(queue) > 0 && len(f.seeds) < batch; queue = queue[1:] {
			kmer := &queue[0]
			for _, entry := range x.table.Bucket(kmer.hash) {
				offset := int(entry.Offset)
				if entry.Check != kmers.Check(kmer.hash) || x.glances != nil && x.glances[entry.Pattern].leastCost(job.Text, kmer.begin-offset, offset) > x.budget {
					continue
				}
				seed := Seed{int(entry.Pattern), offset, f.K, kmer.begin, kmer.end, rest + kmer.spare}
				if slot := &f.recent[uint(seed.Pattern+seed.End)%uint(len(f.recent))]; !slot.covers(&seed) {
					*slot, f.seeds = seed, append(f.seeds, seed)
					fastpath.Prefetch(&job.Patterns[seed.Pattern].Symbols)
				}
			}
		}
		for i := range f.seeds {
			fastpath.Prefetch(&job.Patterns[f.seeds[i].Pattern].Symbols[0])
		}
		for i := 0; i < len(f.seeds) && job.Spend(4); i++ {
			visit(&f.seeds[i])
		}
	}
	f.queue = f.queue[:0]
}

// covers reports whether another seed is this one again, with no more to spare.
func (s *Seed) covers(other *Seed) bool {
	return s.Pattern == other.Pattern && s.Offset == other.Offset && s.Letters == other.Letters &&
		s.Begin == other.Begin && s.End == other.End && s.Spare >= other.Spare
}

// kmersOf counts the k-mers that some paths stand for.
func kmersOf(paths []path) (count int) {
	for i := range paths {
		count += 1 << bits.OnesCount32(paths[i].wild)
	}
	return count
}

// lookUp queues those of the paths' k-mers that the table may have.
func (f *finder) lookUp(table *kmers.Table, paths []path) {
	for i := range paths {
		p := &paths[i]
		if p.wild == 0 {
			if hash := kmers.Hash(uint64(p.key)); table.MayHave(hash) != 0 {
				f.enqueue(hash, p)
			}
			continue
		}
		// The hash is linear, so the four letters of the first wild position are one addition apart.
		first := p.wild & -p.wild
		others, next := p.wild-3*first, kmers.Hash(uint64(first))
		for letters := uint32(0); ; {
			hash := kmers.Hash(uint64(p.key | letters))
			if table.MayHave(hash)|table.MayHave(hash+next)|table.MayHave(hash+2*next)|table.MayHave(hash+3*next) != 0 {
				for letter := range uint64(4) {
					if table.MayHave(hash+letter*next) != 0 {
						f.enqueue(hash+letter*next, p)
					}
				}
			}
			letters = (letters - others) & others
			if letters == 0 {
				break
			}
		}
	}
}

func (f *finder) enqueue(hash uint64, p *path) {
	f.queue = append(f.queue, queued{hash, f.origin + int(p.begin), f.origin + int(p.end), p.spare})
}
