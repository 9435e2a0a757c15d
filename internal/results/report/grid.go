package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/results/counts"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// mostAlleles bounds the motifs that one cell of a grid of sites names. A site with more, such as a kit of barcodes, shows its leaders.
const mostAlleles = 4

// A Grid is a page of sites or of targets in each sample, ready to show.
type Grid struct {
	// Names are those from Offset on, of the Matching that pass the filter.
	Names    []string  `json:"names"`
	Offset   int       `json:"offset"`
	Matching int       `json:"matching"`
	Rows     []GridRow `json:"rows"`
}

// A GridRow is one sample's cell for each of its grid's names.
type GridRow struct {
	Sample string     `json:"sample"`
	Reads  int64      `json:"reads"`
	Cells  []GridCell `json:"cells"`
}

// A GridCell is one site or target in one sample.
type GridCell struct {
	Reads      int64        `json:"reads"`
	Status     tally.Status `json:"status"`
	Motifs     int          `json:"motifs"`
	MotifsSeen int          `json:"motifs_seen"`
	// Alleles are a site's motifs, but for a variant's reference allele.
	Alleles []Allele `json:"alleles,omitempty"`
	*Coverage
}

// An Allele is one motif's share of a site's reads.
type Allele struct {
	Motif string `json:"motif"`
	// Label is the motif's name without the site's.
	Label     string       `json:"label"`
	Reads     int64        `json:"reads"`
	Status    tally.Status `json:"status"`
	Percent   string       `json:"percent"`
	Fraction  float64      `json:"fraction"`
	Low       float64      `json:"low"`
	High      float64      `json:"high"`
	SiteReads int64        `json:"site_reads"`
	*Variant
}

// Places returns up to limit places from offset on, by falling number of reads, of those whose names have some text in them. An offset past the end starts again.
func (r *Report) Places(text string, offset, limit int) (page []int, from, matching int) {
	places := slices.DeleteFunc(r.Table.Ranked(r.Samples, r.By), func(i int) bool { return !counts.Has(r.Table.Name(r.By, i), text) })
	if offset >= len(places) {
		offset = 0
	}
	return places[offset:min(offset+limit, len(places))], offset, len(places)
}

// Grid returns a page of the report's sites or targets. Pages are filled by falling number of reads, and each is in the panel's order.
func (r *Report) Grid(text string, offset, limit int) (g Grid) {
	var places []int
	places, g.Offset, g.Matching = r.Places(text, offset, limit)
	slices.Sort(places)
	for _, i := range places {
		g.Names = append(g.Names, cmp.Or(r.Table.Name(r.By, i), tally.UnnamedSite))
	}
	for _, sample := range r.Samples {
		row := GridRow{Sample: sample.Name, Reads: sample.Reads}
		for _, i := range places {
			own := r.Table.Row(sample, r.By, i, r.Least)
			cell := GridCell{Reads: own.Reads, Status: own.Status, Motifs: own.Motifs, MotifsSeen: own.MotifsSeen, Coverage: coverageOf(&own)}
			if r.By == tally.BySite {
				cell.Alleles = alleles(r.Table.Leaders(sample, i, mostAlleles, r.Least))
			}
			row.Cells = append(row.Cells, cell)
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

func alleles(rows []tally.Row) (shown []Allele) {
	for _, row := range rows {
		if row.IsReference() {
			continue
		}
		label := strings.TrimPrefix(row.Name, row.Site+"_")
		fraction, low, high, _ := row.Fraction()
		shown = append(shown, Allele{row.Name, label, row.Reads, row.Status, Percent(fraction), fraction, low, high, row.SiteReads, variantOf(&row)})
	}
	return shown
}
