package tally

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// UnnamedSite stands for the site of all motifs that name none.
const UnnamedSite = "(best match)"

// namedInGap is how many of its members a gap names.
const namedInGap = 4

// Uncovered is what a sample has too few reads to rule out.
type Uncovered struct {
	// Count is how many sites, targets and lone motifs that is, and Of how many the panel has.
	Count, Of int
	// Gaps are in the order of the reference, and then in the panel's.
	Gaps []Gap
}

// A Gap is the sites of one gene or stretch that are not covered, or else the other sites, the targets or the lone motifs that are not.
type Gap struct {
	Kind Kind `json:"kind"`
	// Gene is how the sites' names begin, as rpoB does in rpoB_p.Ser450Leu.
	Gene string `json:"gene,omitempty"`
	// Placed sites lie from one position to another.
	Chrom string `json:"chrom,omitempty"`
	From  int64  `json:"from,omitempty"`
	To    int64  `json:"to,omitempty"`
	// Count is how many are not covered, and Of how many the gene, the stretch or the kind has.
	Count int `json:"count"`
	Of    int `json:"of"`
	// Names has the first few.
	Names []string `json:"names"`
}

// String gives the members' names if they are few, or else "rpoB (120 of 3400 sites)".
func (g Gap) String() string {
	if g.Count == len(g.Names) {
		return strings.Join(g.Names, ", ")
	}
	switch {
	case g.Gene != "":
		return fmt.Sprintf("%s (%s)", g.Gene, g.Share())
	case g.Chrom != "":
		return fmt.Sprintf("%s:%d-%d (%s)", g.Chrom, g.From, g.To, g.Share())
	}
	return g.Share()
}

// Share gives "120 of 3400 sites" or "all 12 targets".
func (g Gap) Share() string {
	switch {
	case g.Of == 1:
		return "1 " + string(g.Kind)
	case g.Count == g.Of:
		return fmt.Sprintf("all %d %ss", g.Of, g.Kind)
	}
	return fmt.Sprintf("%d of %d %ss", g.Count, g.Of, g.Kind)
}

func (g *Gap) add(name string) {
	g.Count++
	if len(g.Names) < namedInGap {
		g.Names = append(g.Names, cmp.Or(name, UnnamedSite))
	}
}

// Covered reports whether a sample has the reads to judge all that the panel looks for, so that what is not found is absent.
func (t *Tally) Covered(of Sample, least Thresholds) bool {
	s := t.sample(of)
	for number := range int32(len(t.columns.all)) {
		if t.columns.needsCover(number) && !t.covers(s, number, least) {
			return false
		}
	}
	return true
}

// needsCover reports whether a column is a site, a target or a motif that has neither.
func (c *columns) needsCover(number int32) bool {
	return c.all[number].site == none && c.all[number].target == none
}

// covers goes by the statuses of the rows. A site is covered only if each of its alts is, since their records may lie far apart.
func (t *Tally) covers(s *sample, number int32, least Thresholds) bool {
	c := &t.columns.all[number]
	if c.kind != BySite {
		return s.outdated <= 0 && s.reads() >= least.Reads || t.row(s, number, least).Status != NotCovered
	}
	if t.reads(s, number) < least.Reads {
		return false
	}
	if c.role == unplaced && s.outdated <= 0 {
		return true
	}
	return !slices.ContainsFunc(c.motifs, func(motif int32) bool {
		own := &t.columns.all[motif]
		if t.columns.isReference(own) || own.role == placedAlt && s.outdated <= 0 && s.calledAt(own.place) >= least.Reads {
			return false
		}
		return t.row(s, motif, least).Status == NotCovered
	})
}

// calledAt returns no more than an alt's [Row.SiteReads], and is much quicker than its row.
func (s *sample) calledAt(alt int32) (reads int64) {
	for pileup := range s.pileups {
		counts := pileup.Alt(alt)
		reads += counts.Reads + counts.Ref + counts.Other
	}
	return reads
}

// Uncovered sums up what is not covered in a sample. Its Count is 0 just if the sample is [Tally.Covered].
func (t *Tally) Uncovered(of Sample, least Thresholds) (u Uncovered) {
	s := t.sample(of)
	for _, gene := range t.genes() {
		u.Of += len(gene.sites)
		u.Gaps = t.appendGaps(u.Gaps, s, &gene, least)
	}
	for _, kind := range [...]Kind{BySite, ByTarget, ByMotif} {
		gap := Gap{Kind: kind}
		for _, number := range t.columns.listed[kind] {
			if t.columns.all[number].role == placedSite || !t.columns.needsCover(number) {
				continue
			}
			gap.Of++
			if !t.covers(s, number, least) {
				gap.add(t.columns.all[number].name)
			}
		}
		u.Of += gap.Of
		if gap.Count > 0 {
			u.Gaps = append(u.Gaps, gap)
		}
	}
	for _, gap := range u.Gaps {
		u.Count += gap.Count
	}
	return u
}

// appendGaps appends one gap for a gene. Sites without a gene get one for each stretch between covered sites.
func (t *Tally) appendGaps(gaps []Gap, s *sample, g *gene, least Thresholds) []Gap {
	var open *Gap
	for _, site := range g.sites {
		if t.covers(s, site.number, least) {
			if g.name == "" {
				open = nil
			}
			continue
		}
		if open == nil {
			gaps = append(gaps, Gap{Kind: BySite, Gene: g.name, Chrom: g.chrom, From: site.pos, To: site.pos, Of: len(g.sites)})
			open = &gaps[len(gaps)-1]
		}
		open.add(t.columns.all[site.number].name)
		open.From, open.To = min(open.From, site.pos), max(open.To, site.pos)
		if g.name == "" {
			open.Of = open.Count
		}
	}
	return gaps
}
