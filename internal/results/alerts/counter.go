package alerts

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// These bound what one rule remembers. 96 samples by 10,000 motifs fit.
const (
	maxTopics = 1 << 20
	maxReads  = 1 << 22
	maxName   = 256
	// Beyond crowdedPileups bytes of placed reads' counts, a rule is short of room.
	crowdedPileups = 256 << 20
)

// indexAbove is the number of reads beyond which a set finds one sooner than a scan does.
const indexAbove = 64

// A topic is what one alert is about: a motif, or a target, in a sample of a run. A rule on coverage has
// no motif in its topics, one on the ends of runs no sample either, and a stall rule has only the empty one.
type topic struct {
	Run    string `json:"run,omitempty"`
	Sample string `json:"sample"`
	Motif  string `json:"motif"`
}

// clip shortens a name to maxName bytes and keeps it apart from others.
func clip(name string) string {
	if len(name) <= maxName {
		return name
	}
	suffix := "~" + digest(name)
	return strings.ToValidUTF8(name[:maxName-len(suffix)], "") + suffix
}

func (t topic) sample() tally.Sample { return tally.Sample{Run: t.Run, Name: t.Sample} }

func (t topic) compare(other topic) int {
	return cmp.Or(cmp.Compare(t.Run, other.Run), cmp.Compare(t.Sample, other.Sample), cmp.Compare(t.Motif, other.Motif))
}

// A countedRead is the latest hit in one read.
type countedRead struct {
	read uint64 // as in a [tally.Hit]
	seq  uint64 // of the hit in its stream, or 0 if it is not stored
	at   int64  // when it was first searched, in Unix nanoseconds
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
	place := len(s.reads)
	for place > 0 && s.reads[place-1].at > seen.at {
		place--
	}
	s.reads = slices.Insert(s.reads, place, seen)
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

// A counter counts distinct reads by topic, up to a threshold. It keeps only that many of the
// newest: the threshold is met for exactly as long as the oldest of them is in the window.
type counter struct {
	threshold int
	within    time.Duration // 0: for ever
	sets      map[topic]*readSet
	held      int // reads in all sets

	topicLimit, readLimit int
}

func newCounter(threshold int, within time.Duration) *counter {
	return &counter{threshold: threshold, within: within, sets: map[topic]*readSet{}, topicLimit: maxTopics, readLimit: maxReads}
}

// add counts a read and returns how many the topic holds.
func (c *counter) add(about topic, seen countedRead) int {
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
	return len(set.reads)
}

func (c *counter) reads(about topic) []countedRead {
	if set := c.sets[about]; set != nil {
		return set.reads
	}
	return nil
}

// remove takes a read away, unless the topic holds it for another hit than the one with this sequence number.
func (c *counter) remove(about topic, read, seq uint64) {
	set := c.sets[about]
	if set == nil {
		return
	}
	i := set.find(read)
	if i < 0 || set.reads[i].seq != seq {
		return
	}
	set.reads = slices.Delete(set.reads, i, i+1)
	delete(set.index, read)
	c.held--
	if len(set.reads) == 0 {
		delete(c.sets, about)
	}
}

// count forgets the topic's reads that have left the window by now, and returns how many remain.
func (c *counter) count(about topic, now time.Time) int {
	return c.expire(about, c.sets[about], now)
}

// expireAll forgets all reads that have left the window by now.
func (c *counter) expireAll(now time.Time) {
	for about, set := range c.sets {
		c.expire(about, set, now)
	}
}

func (c *counter) expire(about topic, set *readSet, now time.Time) int {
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

func (c *counter) forget(about topic) {
	if set := c.sets[about]; set != nil {
		c.held -= len(set.reads)
		delete(c.sets, about)
	}
}

func (c *counter) forgetRun(run string) {
	for about := range c.sets {
		if about.Run == run {
			c.forget(about)
		}
	}
}

// crowded reports whether three quarters of the room are taken.
func (c *counter) crowded() bool {
	return len(c.sets) > c.topicLimit/4*3 || c.held > c.readLimit/4*3
}

// evict enforces the limits, and returns how many reads that cost. It frees an eighth of the room
// at once, from the topics furthest from the threshold, the longest idle first.
func (c *counter) evict() (lost int) {
	if len(c.sets) <= c.topicLimit && c.held <= c.readLimit {
		return 0
	}
	type candidate struct {
		about  topic
		reads  int
		newest int64
	}
	candidates := make([]candidate, 0, len(c.sets))
	for about, set := range c.sets {
		candidates = append(candidates, candidate{about, len(set.reads), set.reads[len(set.reads)-1].at})
	}
	slices.SortFunc(candidates, func(a, b candidate) int {
		if order := cmp.Or(cmp.Compare(a.reads, b.reads), cmp.Compare(a.newest, b.newest)); order != 0 {
			return order
		}
		return a.about.compare(b.about)
	})
	for _, next := range candidates {
		if len(c.sets) <= c.topicLimit/8*7 && c.held <= c.readLimit/8*7 {
			break
		}
		c.forget(next.about)
		lost += next.reads
	}
	return lost
}
