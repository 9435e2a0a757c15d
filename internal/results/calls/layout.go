// Package calls carries what placed reads say of variants and targets, from the search to the counts.
//
// The search gives a [Read] for each placed read: the listed alleles that it spells, and the stretches in which it surely
// agrees with the reference or surely differs. That takes a few bytes however many records lie there. A [Judge] turns the
// reads of one molecule into a verdict at each record, and a [Pileup] adds up a sample's verdicts.
package calls

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/motifwatch/motifwatch/internal/fastpath"
)

// A Span is a part of the variants' loci, laid end to end. It counts in half steps so that an insertion
// has a place too: 2p is the gap before base p, and 2p+1 is that base. End is not included.
type Span struct {
	Begin int32 `json:"b"`
	End   int32 `json:"e"`
}

// A Record is one way to spell an alt.
type Record struct {
	// Span is where a read must agree with the reference to be a reference read, and Rest is more of that for a divided codon.
	Span
	Rest []Span `json:"rest,omitempty"`
	// Slack is how many steps inside the span may be in doubt, since a miscall cannot hide a long insertion or deletion.
	Slack int32 `json:"slack,omitempty"`
	// Site and Alt are places in those lists. A record whose Alt is [Synonym] counts as its site's reference.
	Site int32 `json:"site"`
	Alt  int32 `json:"alt"`
	// Chrom, Pos, RefBases and AltBases are as the file wrote them.
	Chrom    string `json:"chrom"`
	Pos      int64  `json:"pos"`
	RefBases string `json:"from"`
	AltBases string `json:"to"`
}

// Synonym is the Alt of a record that spells the reference's amino acid with another codon.
const Synonym = -1

// An Alt is a named allele. It is also a motif of that name.
type Alt struct {
	Name string `json:"name"`
	Site int32  `json:"site"`
}

// A Sequence is one of a target's loci. It is also a motif of that name.
type Sequence struct {
	Name   string `json:"name"`
	Length int32  `json:"length"`
	// Target is a place in that list.
	Target int32 `json:"target"`
	// Homolog is how many places earlier the first of its homologs lies: the target's alleles or strains that line up with it.
	// Offset is the position of its first base in that one.
	Homolog int32 `json:"homolog,omitempty"`
	Offset  int32 `json:"offset,omitempty"`
	// Digests has a byte for each block of that first one. It is 0 if this sequence lacks the block, and else a hash of its bases there.
	Digests []byte `json:"digests,omitempty"`
}

// A Target is what some sequences stand for. Its name is empty for a sequence that was given none.
type Target struct {
	Name string `json:"name"`
	// Assembly says that the sequences are the parts of one genome, and are judged together.
	Assembly bool `json:"assembly,omitempty"`
}

// A Description lists all that reads can be placed on. It can be stored as JSON.
type Description struct {
	// Sites are names. A site's reference allele is the motif of its name with "_ref" added.
	Sites []string `json:"sites,omitempty"`
	Alts  []Alt    `json:"alts,omitempty"`
	// Records are in order of their spans' beginnings.
	Records   []Record   `json:"records,omitempty"`
	Targets   []Target   `json:"targets,omitempty"`
	Sequences []Sequence `json:"sequences,omitempty"`
}

// A Layout is a [Description] with what makes it quick to use. It is safe for concurrent use.
type Layout struct {
	described Description
	// These have what every read needs of each record, close together: its span's begin and end, and its site.
	begins fastpath.Ascending
	ends   heights
	sites  []int32
	// firstRecords has each site's first record, or noRecord.
	firstRecords []int32
	// lookBack has, for each record, the negative of the one before it in its site, or of noRecord.
	lookBack heights
	// recordsOf and sequencesOf list the places of each alt's records and of each target's sequences.
	recordsOf, sequencesOf [][]int32
	// homologsOf lists, for the first of each set of homologs, the places of them all.
	homologsOf [][]int32
	// own has each sequence's track for its own reads, and pooled that for its homologs' too. Without homologs they are one.
	own, pooled []track
	probes      int32
	// typical is the N50 of each target's sequences.
	typical []int32
}

// noRecord lies after all records.
const noRecord = math.MaxInt32

// divided is the end of a record that has a Rest, so that no one stretch holds it.
const divided = math.MaxInt32

// NewLayout keeps a description, which must not change afterwards. It fails only for a damaged one.
func NewLayout(d Description) (*Layout, error) {
	if !d.isWhole() {
		return nil, errors.New("the list of records and sequences is damaged")
	}
	l := &Layout{described: d}
	l.outline()
	l.layTracks()
	l.recordsOf = grouped(len(d.Alts), len(d.Records), func(i int) int32 { return d.Records[i].Alt })
	l.sequencesOf = grouped(len(d.Targets), len(d.Sequences), func(i int) int32 { return d.Sequences[i].Target })
	for _, sequences := range l.sequencesOf {
		l.typical = append(l.typical, l.n50(sequences))
	}
	return l, nil
}

func (l *Layout) outline() {
	records := l.described.Records
	begins, ends := make([]int32, len(records)), make([]int32, len(records))
	lookBack := make([]int32, len(records))
	l.sites = make([]int32, len(records))
	l.firstRecords = slices.Repeat([]int32{noRecord}, len(l.described.Sites))
	latest := slices.Clone(l.firstRecords)
	for i := range records {
		r := &records[i]
		begins[i], ends[i], l.sites[i] = r.Begin, r.End, r.Site
		if len(r.Rest) > 0 {
			ends[i] = divided
		}
		l.firstRecords[r.Site] = min(l.firstRecords[r.Site], int32(i))
		lookBack[i], latest[r.Site] = -latest[r.Site], int32(i)
	}
	l.begins, l.ends, l.lookBack = fastpath.NewAscending(begins), newHeights(ends), newHeights(lookBack)
}

func (d *Description) isWhole() bool {
	within := func(place int32, length int) bool { return 0 <= place && int(place) < length }
	for i := range d.Records {
		r := &d.Records[i]
		inOrder := r.Begin >= 0 && (i == 0 || d.Records[i-1].Begin <= r.Begin)
		if !inOrder || !within(r.Site, len(d.Sites)) || r.Alt != Synonym && !within(r.Alt, len(d.Alts)) {
			return false
		}
	}
	for i, s := range d.Sequences {
		if s.Length <= 0 || !within(s.Target, len(d.Targets)) || !within(s.Homolog, i+1) {
			return false
		}
		first := d.Sequences[i-int(s.Homolog)]
		overlaps := s.Offset > -s.Length && s.Offset < first.Length
		if first.Homolog != 0 || first.Target != s.Target || !overlaps || len(s.Digests) != len(first.Digests) {
			return false
		}
	}
	return !slices.ContainsFunc(d.Alts, func(a Alt) bool { return !within(a.Site, len(d.Sites)) })
}

// grouped lists the members of each group, in one piece of memory. A member of a negative group is left out.
func grouped(groups, members int, groupOf func(member int) int32) [][]int32 {
	sizes := make([]int32, groups)
	for i := range members {
		if group := groupOf(i); group >= 0 {
			sizes[group]++
		}
	}
	lists, memory := make([][]int32, groups), make([]int32, members)
	for group, size := range sizes {
		lists[group], memory = memory[:0:size], memory[size:]
	}
	for i := range members {
		if group := groupOf(i); group >= 0 {
			lists[group] = append(lists[group], int32(i))
		}
	}
	return lists
}

// n50 returns the greatest length such that half of the bases are in sequences at least that long.
func (l *Layout) n50(sequences []int32) int32 {
	var lengths []int32
	var left int64
	for _, s := range sequences {
		lengths = append(lengths, l.described.Sequences[s].Length)
		left += int64(l.described.Sequences[s].Length)
	}
	slices.SortFunc(lengths, func(a, b int32) int { return cmp.Compare(b, a) })
	for _, length := range lengths {
		left -= 2 * int64(length)
		if left <= 0 {
			return length
		}
	}
	return 0
}

// Description returns what the layout was made of. The caller must not change it.
func (l *Layout) Description() *Description { return &l.described }

// Dense reports whether some 150 bases hold over 100 records, so that a read would give a flood of reference hits.
func (l *Layout) Dense() bool {
	const records, steps = 100, 2 * 150
	begins := make([]int32, 0, len(l.sites))
	for i := range l.described.Records {
		if r := &l.described.Records[i]; r.Alt != Synonym {
			begins = append(begins, r.Begin)
		}
	}
	for i := records; i < len(begins); i++ {
		if begins[i]-begins[i-records] < steps {
			return true
		}
	}
	return false
}
