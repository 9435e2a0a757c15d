// Package counts counts distinct reads by run, sample, and motif, site or target. Files and
// stored hits both reach a [Table] as parts, so they give the same numbers. A [Live] table follows the bus for the page.
package counts

import (
	"github.com/motifwatch/motifwatch/internal/bus"
)

// Counts are the amounts of a run, a sample or a stretch of time.
type Counts struct {
	Reads int64 `json:"reads"`
	Bases int64 `json:"bases"`
	Hits  int64 `json:"hits"`
}

func (c *Counts) add(more Counts) {
	c.Reads += more.Reads
	c.Bases += more.Bases
	c.Hits += more.Hits
}

// A Kind is what a row counts the reads of.
type Kind string

// A read counts once for each motif that it has, once for each of their sites, and once for each of their targets.
const (
	ByMotif  Kind = "motif"
	BySite   Kind = "site"
	ByTarget Kind = "target"
)

// A column is a motif, a site or a target.
type column struct {
	kind Kind
	name string
	key  uint64
	// A motif has the numbers of its site's and its target's columns, or none.
	site, target int32
	allele       bool
	// A site or a target has the numbers of its motifs' columns.
	motifs []int32
}

const none = -1

type cell struct {
	reads, hits int64
	latest      Latest
}

type sample struct {
	name string
	key  uint64
	Counts
	secondMates int64
	// outdated counts the bases that were searched only with another panel.
	outdated int64
	// firstMates counts the hits of scattered reads since the sample last had second mates.
	firstMates int
	cells      map[int32]*cell
}

// reads counts a pair once, and does not take a file of second mates alone for empty.
func (s *sample) reads() int64 { return max(s.Reads-s.secondMates, s.secondMates) }

func (s *sample) cell(column int32) cell {
	if c := s.cells[column]; c != nil {
		return *c
	}
	return cell{}
}

type run struct {
	name    string
	samples map[string]*sample
}

// A Table grows with its samples and the motifs that they have, and not with the reads.
type Table struct {
	// panel is the fingerprint of the motifs.
	panel   string
	columns []column
	numbers map[Kind]map[string]int32
	// listed has the numbers of each kind's columns, in order.
	listed   map[Kind][]int32
	runs     map[string]*run
	cells    int
	distinct Distinct
	// MatesApart says that a sample's second mates came too long after the first for all pairs to count once.
	MatesApart bool
}

// NewTable returns an empty table that has rows for a panel's motifs even while they have no hits. It passes over other motifs.
func NewTable(panel Panel) *Table {
	t := &Table{panel: panel.Fingerprint, numbers: map[Kind]map[string]int32{ByMotif: {}, BySite: {}, ByTarget: {}}, listed: map[Kind][]int32{}, runs: map[string]*run{}}
	for _, m := range panel.Motifs {
		t.AddMotif(m)
	}
	return t
}

// Has reports whether the table knows a motif.
func (t *Table) Has(motif string) bool {
	_, known := t.numbers[ByMotif][motif]
	return known
}

// AddMotif gives rows to a motif that the table does not know yet.
func (t *Table) AddMotif(m Motif) {
	number := t.number(ByMotif, m.Name)
	join := func(kind Kind, name string) int32 {
		group := t.number(kind, name)
		t.columns[group].motifs = append(t.columns[group].motifs, number)
		return group
	}
	site, target := int32(none), int32(none)
	if m.Competes {
		site = join(BySite, m.Site)
	}
	if m.Target != "" {
		target = join(ByTarget, m.Target)
	}
	c := &t.columns[number]
	c.site, c.target, c.allele = site, target, m.Allele
}

// number returns a column's number, and makes the column if it is new.
func (t *Table) number(kind Kind, name string) int32 {
	number, known := t.numbers[kind][name]
	if !known {
		number = int32(len(t.columns))
		t.numbers[kind][name], t.listed[kind] = number, append(t.listed[kind], number)
		t.columns = append(t.columns, column{kind: kind, name: name, key: Key(string(kind), name), site: none, target: none})
	}
	return number
}

// Columns returns how many motifs, sites or targets the table has.
func (t *Table) Columns(kind Kind) int { return len(t.listed[kind]) }

func (t *Table) sample(runName, name string) *sample {
	r := t.runs[runName]
	if r == nil {
		r = &run{name: runName, samples: map[string]*sample{}}
		t.runs[runName] = r
	}
	s := r.samples[name]
	if s == nil {
		s = &sample{name: name, key: Key(runName, name), cells: map[int32]*cell{}}
		r.samples[name] = s
	}
	return s
}

func (t *Table) cell(s *sample, column int32) *cell {
	c := s.cells[column]
	if c == nil {
		c = new(cell)
		s.cells[column] = c
		t.cells++
	}
	return c
}

// Add counts a part's reads and hits, in place of those of the parts that it replaces.
func (t *Table) Add(part *bus.Part) {
	for _, replaced := range part.Replaced {
		t.count(replaced, -1)
	}
	t.count(part, 1)
	// The reads may now go by another name.
	for _, replaced := range part.Replaced {
		for _, share := range replaced.Samples {
			if s := t.sample(share.Run, share.Name); s.Bases <= 0 && len(s.cells) == 0 {
				delete(t.runs[share.Run].samples, share.Name)
			}
		}
	}
}

func (t *Table) count(part *bus.Part, sign int64) {
	for _, share := range part.Samples {
		s := t.sample(share.Run, share.Name)
		s.add(Counts{Reads: sign * share.Reads, Bases: sign * share.Bases})
		if part.Panel != t.panel {
			s.outdated += sign * share.Bases
		}
		s.secondMates += sign * share.SecondMates
		if share.SecondMates > 0 {
			// A hit takes up to three entries: its motif's, its site's and its target's.
			t.MatesApart, s.firstMates = t.MatesApart || s.Reads > s.secondMates && 3*s.firstMates > generation, 0
		}
	}
	var s *sample
	pass, motifs := Pass(part, sign), t.numbers[ByMotif]
	for i := range part.Hits {
		hit := &part.Hits[i]
		if i == 0 || hit.Sample != s.name || hit.Run != part.Hits[i-1].Run {
			s = t.sample(hit.Run, hit.Sample)
		}
		if hit.Scattered && part.Listed {
			s.firstMates++
		}
		motif, known := motifs[hit.Motif]
		if !known {
			continue
		}
		for _, number := range [...]int32{motif, t.columns[motif].site, t.columns[motif].target} {
			if number == none {
				continue
			}
			c := t.cell(s, number)
			if t.distinct.First(part.Hits, i, s.key^t.columns[number].key^pass, &c.latest) {
				c.reads = max(c.reads+sign, 0)
			}
			c.hits += sign
			if c.hits <= 0 {
				delete(s.cells, number)
				t.cells--
			}
		}
	}
}

// Outdated reports whether some of a sample's reads were searched only with another panel.
func (t *Table) Outdated(of Sample) bool { return t.runs[of.Run].samples[of.Name].outdated > 0 }

func (t *Table) dropRun(name string) {
	if r := t.runs[name]; r != nil {
		for _, s := range r.samples {
			t.cells -= len(s.cells)
		}
		delete(t.runs, name)
	}
}
