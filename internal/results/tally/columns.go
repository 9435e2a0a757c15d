package tally

import "github.com/motifwatch/motifwatch/internal/results/calls"

// A Kind is what a row counts the reads of.
type Kind string

// A read counts once for each motif that it has, once for each of their sites, and once for each of their targets.
const (
	ByMotif  Kind = "motif"
	BySite   Kind = "site"
	ByTarget Kind = "target"
)

// A role is what a column stands for in the panel's layout.
type role uint8

const (
	unplaced role = iota
	placedAlt
	placedReference
	placedSite
	placedSequence
	placedTarget
)

// A column is a motif, a site or a target.
type column struct {
	kind Kind
	name string
	key  uint64
	// A motif has the numbers of its site's and its target's columns, or none.
	site, target int32
	allele       bool
	// place is in the layout's list for the role. A reference allele has that of its site.
	role  role
	place int32
	// A site or a target has the numbers of its motifs' columns.
	motifs []int32
}

const none = -1

func (c *column) isCalled() bool { return c.role == placedAlt || c.role == placedReference }

// columns are the motifs, sites and targets of a tally.
type columns struct {
	all     []column
	numbers map[Kind]map[string]int32
	// listed has the numbers of each kind's columns, in order.
	listed map[Kind][]int32
	// alts and references have the number of the column of each of the layout's alts, and of each site's reference allele, or none.
	alts, references []int32
}

func newColumns(panel *Panel) *columns {
	motifs, sites := len(panel.Motifs), 0
	if panel.Layout != nil {
		sites = min(len(panel.Layout.Description().Sites), motifs)
	}
	c := &columns{
		all:     make([]column, 0, motifs+sites),
		numbers: map[Kind]map[string]int32{ByMotif: make(map[string]int32, motifs), BySite: make(map[string]int32, sites), ByTarget: {}},
		listed:  map[Kind][]int32{ByMotif: make([]int32, 0, motifs), BySite: make([]int32, 0, sites)},
	}
	for _, m := range panel.Motifs {
		c.add(m)
	}
	if panel.Layout != nil {
		c.place(panel.Layout.Description())
	}
	return c
}

func (c *columns) add(m Motif) {
	number := c.number(ByMotif, m.Name)
	join := func(kind Kind, name string) int32 {
		group := c.latestOrNumber(kind, name)
		c.all[group].motifs = append(c.all[group].motifs, number)
		return group
	}
	site, target := int32(none), int32(none)
	if m.Competes {
		site = join(BySite, m.Site)
	}
	if m.Target != "" {
		target = join(ByTarget, m.Target)
	}
	own := &c.all[number]
	own.site, own.target, own.allele = site, target, m.Allele
}

// number returns a column's number, and makes the column if it is new.
func (c *columns) number(kind Kind, name string) int32 {
	number, known := c.numbers[kind][name]
	if !known {
		number = int32(len(c.all))
		c.numbers[kind][name] = number
		c.listed[kind] = append(c.listed[kind], number)
		c.all = append(c.all, column{kind: kind, name: name, key: Key(string(kind), name), site: none, target: none})
	}
	return number
}

// latestOrNumber is [columns.number], and quicker for the motifs of a site or a target, which mostly come together.
func (c *columns) latestOrNumber(kind Kind, name string) int32 {
	listed := c.listed[kind]
	if len(listed) > 0 && c.all[listed[len(listed)-1]].name == name {
		return listed[len(listed)-1]
	}
	return c.number(kind, name)
}

// findAfter first tries the few columns after one, since a panel is in its layout's order and a large map is slow.
func (c *columns) findAfter(latest int32, kind Kind, name string) (number int32, known bool) {
	const few = 6
	for number := latest + 1; number < min(latest+1+few, int32(len(c.all))); number++ {
		if c.all[number].name == name && c.all[number].kind == kind {
			return number, true
		}
	}
	number, known = c.numbers[kind][name]
	return number, known
}

// place ties the columns to a layout, which may hold more.
func (c *columns) place(d *calls.Description) {
	latest := int32(none)
	tie := func(kind Kind, name string, role role, place int) int32 {
		number, known := c.findAfter(latest, kind, name)
		if !known {
			return none
		}
		c.all[number].role, c.all[number].place = role, int32(place)
		latest = number
		return number
	}
	c.references, c.alts = make([]int32, 0, len(d.Sites)), make([]int32, 0, len(d.Alts))
	for i, site := range d.Sites {
		c.references = append(c.references, tie(ByMotif, site+referenceSuffix, placedReference, i))
		tie(BySite, site, placedSite, i)
	}
	for i, alt := range d.Alts {
		c.alts = append(c.alts, tie(ByMotif, alt.Name, placedAlt, i))
	}
	for i, sequence := range d.Sequences {
		tie(ByMotif, sequence.Name, placedSequence, i)
	}
	for i, target := range d.Targets {
		tie(ByTarget, target.Name, placedTarget, i)
	}
}

// Has reports whether the tally knows a motif.
func (t *Tally) Has(motif string) bool {
	_, known := t.columns.numbers[ByMotif][motif]
	return known
}

// IsCalled reports whether a motif is an allele whose reads come from calls.
func (t *Tally) IsCalled(motif string) bool {
	number, known := t.columns.numbers[ByMotif][motif]
	return known && t.columns.all[number].isCalled()
}

// AddMotif gives rows to a motif that the tally does not know yet.
func (t *Tally) AddMotif(m Motif) { t.columns.add(m) }

// Columns returns how many motifs, sites or targets the tally has.
func (t *Tally) Columns(kind Kind) int { return len(t.columns.listed[kind]) }

// Name returns that of the i-th motif, site or target.
func (t *Tally) Name(kind Kind, i int) string { return t.columns.all[t.columns.listed[kind][i]].name }
