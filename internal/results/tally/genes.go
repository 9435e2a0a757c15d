package tally

import (
	"regexp"
	"strings"

	"github.com/motifwatch/motifwatch/internal/results/calls"
)

// A gene is the placed sites on one sequence whose names begin alike, in order. One without a name has the sequence's other sites.
type gene struct {
	geneName
	sites []siteAt
}

type geneName struct{ name, chrom string }

type siteAt struct {
	number int32
	pos    int64
}

// genesOf puts each placed site in one gene, by its first record.
func (c *columns) genesOf(layout *calls.Layout) (genes []gene) {
	if layout == nil {
		return nil
	}
	d, change := layout.Description(), regexp.MustCompile(`_[cgmnpr]\.`)
	var sites []siteAt
	var names []geneName
	seen, sizes := make([]bool, len(d.Sites)), map[geneName]int{}
	add := func(site int32, chrom string, pos int64) {
		if seen[site] {
			return
		}
		seen[site] = true
		if number, known := c.numbers[BySite][d.Sites[site]]; known {
			name := geneName{geneOf(d.Sites[site], chrom, change), chrom}
			sites = append(sites, siteAt{number, pos})
			names = append(names, name)
			sizes[name]++
		}
	}
	for i := range d.Records {
		add(d.Records[i].Site, d.Records[i].Chrom, d.Records[i].Pos)
	}
	for site := range seen {
		add(int32(site), "", 0)
	}

	places := map[geneName]int{}
	for i, name := range names {
		// A name that begins like no other, such as del21765_6, tells no gene.
		if sizes[name] == 1 {
			name.name = ""
		}
		if _, known := places[name]; !known {
			places[name] = len(genes)
			genes = append(genes, gene{geneName: name})
		}
		own := &genes[places[name]]
		own.sites = append(own.sites, sites[i])
	}
	return genes
}

// geneOf returns what stands before the change in a name such as PE_PGRS3_p.Gly7Asp or dhfr_N51I. A name made of the position has none.
func geneOf(site, chrom string, change *regexp.Regexp) string {
	if at := change.FindStringIndex(site); at != nil {
		return site[:at[0]]
	}
	if rest, _ := strings.CutPrefix(site, chrom); len(rest) > 1 && rest != site && '0' <= rest[1] && rest[1] <= '9' {
		return ""
	}
	if name, _, parted := strings.Cut(site, "_"); parted {
		return name
	}
	return ""
}
