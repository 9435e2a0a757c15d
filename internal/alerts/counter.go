package alerts

import (
	"cmp"
	"hash/fnv"
	"slices"
	"strings"
	"time"

	"github.com/motifwatch/motifwatch/match"
)

// These bound what one rule remembers. 96 samples by 10,000 motifs fit.
const (
	maxPairs = 1 << 20
	maxReads = 1 << 22
	maxName  = 256
)

// indexAbove is the number of reads beyond which a set finds one sooner than a scan does.
const indexAbove = 64

// A pair is the sample and the motif that one alert is about. A stall rule has only the empty one.
type pair struct {
	Sample string `json:"sample"`
	Motif  string `json:"motif"`
}

func pairOf(hit *match.Hit) pair {
	return pair{clip(hit.Sample), clip(hit.Motif)}
}

// clip shortens a name to maxName bytes and keeps it apart from others.
func clip(name string) string {
	if len(name) <= maxName {
		return name
	}
	suffix := "~" + digest(name)
	return strings.ToValidUTF8(name[:maxName-len(suffix)], "") + suffix
}

func (t pair) compare(other pair) int {
	return cmp.Or(cmp.Compare(t.Sample, other.Sample), cmp.Compare(t.Motif, other.Motif))
}

// A countedRead is the latest hit in one read.
type countedRead struct {
	read uint64 // from readID
	seq  uint64 // of the hit in its stream
	at   int64  // when it was stored, in Unix nanoseconds
}

// readID tells reads apart. It takes in the source, since reads in different files can share a name.
func readID(hit *match.Hit) uint64 {
	hash := fnv.New64a()
	hash.Write([]byte(hit.Source))
	hash.Write([]byte{0})
	hash.Write([]byte(hit.Record))
	return hash.Sum64()
}

// A readSet holds distinct reads, oldest first.
type readSet struct {
	reads []countedRead
	index map[uint64]struct{}
}

// find returns the place of a read, or -1.
func (s *readSet) find(read uint64) int {
	if _, held := s.index[read]; s.index != nil && !held {
		return -1
	}
	i := len(s.reads) - 1
	for i >= 0 && s.reads[i].read != read { // from the end, where a repeat usually is
		i--
	}
	return i
}

func (s *readSet) add(seen countedRead) {
	if i := s.find(seen.read); i >= 0 {
		s.reads = slices.Delete(s.reads, i, i+1)
	}
	s.reads = append(s.reads, seen)
	if s.index != nil {
		s.index[seen.read] = struct{}{}
	} else if len(s.reads) > indexAbove {
		s.index = make(map[uint64]struct{}, len(s.reads))
		for _, held := range s.reads {
			s.index[held.read] = struct{}{}
		}
	}
}

func (s *readSet) dropOldest() {
	delete(s.index, s.reads[0].read)
	s.reads = s.reads[1:]
}

// A counter counts distinct reads by pair, up to a threshold. It keeps only that many of the
// newest: the threshold is met for exactly as long as the oldest of them is in the window.
type counter struct {
	threshold int
	within    time.Duration // 0: for ever
	sets      map[pair]*readSet
	held      int // reads in all sets

	pairLimit, readLimit int
}

func newCounter(r *Rule) *counter {
	return &counter{threshold: r.MinReads, within: r.Within, sets: map[pair]*readSet{}, pairLimit: maxPairs, readLimit: maxReads}
}

// add counts a read and returns the pair's reads.
func (c *counter) add(about pair, seen countedRead) []countedRead {
	set := c.sets[about]
	if set == nil {
		set = &readSet{}
		c.sets[about] = set
	}
	c.held -= len(set.reads)
	set.add(seen)
	if len(set.reads) > c.threshold {
		set.dropOldest()
	}
	c.held += len(set.reads)
	return set.reads
}

// count forgets the pair's reads that have left the window by now, and returns how many remain.
func (c *counter) count(about pair, now time.Time) int {
	return c.expire(about, c.sets[about], now)
}

// expireAll forgets all reads that have left the window by now.
func (c *counter) expireAll(now time.Time) {
	for about, set := range c.sets {
		c.expire(about, set, now)
	}
}

func (c *counter) expire(about pair, set *readSet, now time.Time) int {
	if set == nil {
		return 0
	}
	for c.within > 0 && len(set.reads) > 0 && now.UnixNano()-set.reads[0].at >= int64(c.within) {
		set.dropOldest()
		c.held--
	}
	if len(set.reads) == 0 {
		delete(c.sets, about)
	}
	return len(set.reads)
}

func (c *counter) forget(about pair) {
	if set := c.sets[about]; set != nil {
		c.held -= len(set.reads)
		delete(c.sets, about)
	}
}

// evict enforces the limits, and returns how many reads that cost. It frees an eighth of the room
// at once, from the pairs furthest from the threshold, the longest idle first.
func (c *counter) evict() (lost int) {
	if len(c.sets) <= c.pairLimit && c.held <= c.readLimit {
		return 0
	}
	type candidate struct {
		about  pair
		reads  int
		newest uint64
	}
	candidates := make([]candidate, 0, len(c.sets))
	for about, set := range c.sets {
		candidates = append(candidates, candidate{about, len(set.reads), set.reads[len(set.reads)-1].seq})
	}
	slices.SortFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.reads, b.reads), cmp.Compare(a.newest, b.newest))
	})
	for _, next := range candidates {
		if len(c.sets) <= c.pairLimit/8*7 && c.held <= c.readLimit/8*7 {
			break
		}
		c.forget(next.about)
		lost += next.reads
	}
	return lost
}
