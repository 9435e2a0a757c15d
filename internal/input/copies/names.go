package copies

import (
	"bytes"

	"github.com/cespare/xxhash/v2"

	"github.com/motifwatch/motifwatch/internal/input/header"
	"github.com/motifwatch/motifwatch/window"
)

const (
	// secondMate turns the key of a first mate into that of the second. Its low bits are 0, so a table keeps both or neither.
	secondMate = 0x9e3779b9 << 32
	// shortestRead tells reads from the indexes and molecular tags that Illumina writes under the same names.
	shortestRead = 20
)

// A Sample is one of a run.
type Sample struct{ Run, Name string }

// A Name stands for a read's unique name. Names are stored, so the way they are made must not change.
type Name struct {
	// Key is the XXH64 of the name without its /1 or /2, changed for a second mate. It is never 0.
	Key uint64
	// Bases is a digest of an Illumina read's bases, and else 0.
	Bases uint32
}

// A read is a record with a unique name that starts in a chunk.
type read struct {
	Name
	segment int32
	// unmarked says that the read may be either mate, since its header has lost the mark.
	unmarked bool
}

// A Group is neighbouring reads of a chunk that are of one sample.
type Group struct {
	Sample
	reads []read
}

// Segments returns the places of the group's reads in their chunk.
func (g *Group) Segments() []int {
	segments := make([]int, len(g.reads))
	for i := range g.reads {
		segments[i] = int(g.reads[i].segment)
	}
	return segments
}

// A Lister finds the reads with unique names in one chunk after another. Its zero value is ready to use.
type Lister struct {
	groups []Group
	reads  []read
}

// List returns the reads that start in a chunk, in memory that the next call reuses.
func (l *Lister) List(chunk *window.Chunk) []Group {
	l.groups = l.groups[:0]
	if cap(l.reads) < len(chunk.Segments) {
		l.reads = make([]read, 0, len(chunk.Segments)*5/4)
	}
	reads := l.reads[:0]
	var previous origin
	for i := range chunk.Segments {
		s := &chunk.Segments[i]
		name, fields := header.Split(chunk.Header(s))
		unique, maker := header.UniqueName(name, fields)
		if maker == header.NoMaker || Continues(s) {
			continue
		}
		own := originOf(s, unique, fields, maker)
		if !own.isSurely(previous) {
			sample := Sample{chunk.RunOf(s), chunk.SampleOf(s)}
			if len(l.groups) == 0 || l.groups[len(l.groups)-1].Sample != sample {
				l.groups = append(l.groups, Group{sample, reads[len(reads):]})
			}
		}
		previous = own
		mate := chunk.Label(s).Mate
		if mate == 0 {
			mate = header.Mate(name, fields)
		}
		if mate == 0 {
			mate = header.Mate(unique, nil)
		}
		r := read{Name: Name{Key: xxhash.Sum64(header.PairName(unique))}, segment: int32(i)}
		if maker == header.Illumina {
			r.noteBases(chunk.Text.Slice(s.Begin, s.End).Letters, s.Last)
			r.unmarked = mate == 0
		}
		if mate == 2 {
			r.Key ^= secondMate
		}
		r.Key = max(r.Key, 1)
		reads = append(reads, r)
		group := &l.groups[len(l.groups)-1]
		group.reads = group.reads[:len(group.reads)+1]
	}
	return l.groups
}

func (r *read) noteBases(letters []byte, whole bool) {
	digest := xxhash.Sum64(letters)
	r.Bases = uint32(digest >> (64 - basesBits))
	if whole && len(letters) < shortestRead {
		r.Key ^= digest
	}
}

// Continues reports whether a segment's record began in an earlier chunk.
func Continues(s *window.Segment) bool { return s.Offset > 0 || s.Overlap > 0 }

// An origin is all that decides an Illumina read's run and sample, unless it has tags. Comparing it is quicker than working those out.
type origin struct {
	flowCell []byte
	label    int32
}

func originOf(s *window.Segment, name, fields []byte, maker header.Maker) origin {
	if maker != header.Illumina || header.HasTags(fields) {
		return origin{}
	}
	return origin{header.FlowCellInName(name), s.Label}
}

func (o origin) isSurely(other origin) bool {
	return o.flowCell != nil && o.label == other.label && bytes.Equal(o.flowCell, other.flowCell)
}
