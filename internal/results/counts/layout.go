package counts

import (
	"errors"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// A storedLayout is a [calls.Description] in a form that compresses to a few bytes for each record of a catalogue.
type storedLayout struct {
	// The description has no Records, and an alt's name has a NUL in place of its site's, if it begins with that.
	calls.Description
	// Numbers has each record's begin, end, slack, site, alt and position, less those of the record before.
	Numbers [6][]int64 `json:"numbers"`
	// Texts has each record's chrom, ref and alt.
	Texts [3][]string `json:"texts"`
	// Rests has the further spans of those records that have any.
	Rests map[int][]calls.Span `json:"rests,omitempty"`
	// Alleles says that the panel begins with the sites' alleles, which its list of motifs then leaves out.
	Alleles bool `json:"alleles,omitempty"`
}

const siteMark = "\x00"

func packLayout(d *calls.Description) *storedLayout {
	s := &storedLayout{Description: *d, Rests: map[int][]calls.Span{}}
	s.Records, s.Alts = nil, slices.Clone(d.Alts)
	var site int32
	for i, alt := range d.Alts {
		if suffix, begins := strings.CutPrefix(alt.Name, d.Sites[alt.Site]); begins {
			s.Alts[i].Name = siteMark + suffix
		}
		s.Alts[i].Site, site = alt.Site-site, alt.Site
	}
	for k := range s.Numbers {
		s.Numbers[k] = slices.Grow(s.Numbers[k], len(d.Records))
	}
	for k := range s.Texts {
		s.Texts[k] = slices.Grow(s.Texts[k], len(d.Records))
	}
	var last [6]int64
	for i, r := range d.Records {
		numbers := [...]int64{int64(r.Begin), int64(r.End), int64(r.Slack), int64(r.Site), int64(r.Alt), r.Pos}
		for k, number := range numbers {
			s.Numbers[k] = append(s.Numbers[k], number-last[k])
		}
		last = numbers
		for k, text := range [...]string{r.Chrom, r.RefBases, r.AltBases} {
			s.Texts[k] = append(s.Texts[k], text)
		}
		if len(r.Rest) > 0 {
			s.Rests[i] = r.Rest
		}
	}
	return s
}

func (s *storedLayout) unpack() (*calls.Layout, error) {
	errDamaged := errors.New("its variants are damaged")
	d, records := s.Description, len(s.Numbers[0])
	if slices.ContainsFunc(s.Numbers[:], func(n []int64) bool { return len(n) != records }) ||
		slices.ContainsFunc(s.Texts[:], func(t []string) bool { return len(t) != records }) {
		return nil, errDamaged
	}
	var site int32
	for i, alt := range d.Alts {
		site += alt.Site
		if site < 0 || int(site) >= len(d.Sites) {
			return nil, errDamaged
		}
		d.Alts[i].Site = site
		if suffix, marked := strings.CutPrefix(alt.Name, siteMark); marked {
			d.Alts[i].Name = d.Sites[site] + suffix
		}
	}
	var n [6]int64
	for i := range records {
		for k := range n {
			n[k] += s.Numbers[k][i]
		}
		d.Records = append(d.Records, calls.Record{
			Span: calls.Span{Begin: int32(n[0]), End: int32(n[1])}, Rest: s.Rests[i], Slack: int32(n[2]), Site: int32(n[3]), Alt: int32(n[4]),
			Chrom: s.Texts[0][i], Pos: n[5], RefBases: s.Texts[1][i], AltBases: s.Texts[2][i],
		})
	}
	return calls.NewLayout(d)
}

// allelesOf lists the motifs of each site that has alts: its reference allele, and then those.
func allelesOf(d *calls.Description) (motifs []tally.Motif) {
	for i, alt := range d.Alts {
		site := d.Sites[alt.Site]
		if i == 0 || d.Alts[i-1].Site != alt.Site {
			motifs = append(motifs, tally.Motif{Name: site + "_ref", Competes: true, Site: site, Allele: true})
		}
		motifs = append(motifs, tally.Motif{Name: alt.Name, Competes: true, Site: site, Allele: true})
	}
	return motifs
}
