package variant

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/motifwatch/motifwatch/match/motif"
)

// Limits on motifs. With them, an allele and its flanks stay within what a gapped search takes.
const (
	maxMotifAllele  = 500
	maxMotifAlleles = 100
)

// A place is a contig and a 0-based position in it.
type place struct {
	contig   string
	position int64
}

func (p place) String() string {
	return p.contig + "_" + strconv.FormatInt(p.position+1, 10)
}

// A site is the records at one place, for which [Read] makes motifs.
type site struct {
	place
	name string
	// line is that of the record with the longest REF.
	line int
	// alleles starts with that REF. The others are padded to stand for the same bases.
	alleles     []string
	left, right []byte
	// shared says that records with different IDs were merged into it.
	shared bool
}

// A siteSet collects the sites of a VCF.
type siteSet struct {
	sites   []*site
	byPlace map[place]*site
	motifs  int
	skipped skips
}

func (f *Files) readSites() ([]*site, error) {
	text, err := f.open(f.VCF, f.VCFName)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	v := siteSet{byPlace: make(map[place]*site)}
	head, whole, err := peek(text)
	if err != nil {
		return nil, err
	}
	layout, isVCF := detect(head)
	misplaced := layout.hasRecords() && layout.line > 0 && !layout.commented && layout.columns[refRole] != vcfRef+1
	err = scanVCF(whole, func(string) {}, v.take)
	if misplaced || err != nil && !isVCF && (layout != nil || startsWithChange(head)) {
		return nil, fmt.Errorf("a list that is no VCF %w", errNeedsPlacing)
	} else if err != nil {
		return nil, err
	}
	v.skipped.report(f.warn, maxMotifAllele)
	names := newNamer(len(v.sites))
	for _, s := range v.sites {
		s.name = names.unique(s.name, s.place)
	}
	names.renamed.report(f.warn, "site", "renamed %s whose ID was taken (%s)")
	return v.sites, nil
}

func (v *siteSet) take(r *row) error {
	record := &site{place: place{r.contig, r.position - 1}, name: r.id, line: r.line, alleles: []string{r.ref}}
	err := v.skipped.eachAlt(r, maxMotifAllele, func(_ int, alt string) error {
		record.alleles = append(record.alleles, alt)
		return nil
	})
	if err != nil || len(record.alleles) < 2 {
		return err
	}
	if r.position == 0 {
		return errors.New("POS is 0, but positions are counted from 1")
	}
	return v.merge(record)
}

// merge adds a record to the site at its place.
func (v *siteSet) merge(record *site) error {
	s := v.byPlace[record.place]
	if s == nil {
		s = &site{place: record.place, line: record.line, alleles: []string{record.alleles[0]}}
		v.byPlace[s.place] = s
		v.sites = append(v.sites, s)
		v.motifs++
	}
	if s.name == "" {
		s.name = record.name
	}
	s.shared = s.shared || record.name != "" && record.name != s.name
	shorter, longer := record, s
	if len(record.alleles[0]) > len(s.alleles[0]) {
		shorter, longer = s, record
	}
	padding, agree := strings.CutPrefix(longer.alleles[0], shorter.alleles[0])
	if !agree {
		return fmt.Errorf("REF is %.40s, but line %d has %.40s at the same position", record.alleles[0], s.line, s.alleles[0])
	}
	for i := range shorter.alleles {
		shorter.alleles[i] += padding
	}
	s.line = longer.line
	for _, allele := range record.alleles[1:] {
		if !slices.Contains(s.alleles, allele) {
			s.alleles = append(s.alleles, allele)
			v.motifs++
		}
		if len(s.alleles) > maxMotifAlleles {
			return fmt.Errorf("the number of alleles at one position is %w of %d", motif.ErrLimit, maxMotifAlleles)
		}
	}
	if v.motifs > motif.MaxCount {
		return fmt.Errorf("the number of alleles is %w of %d", motif.ErrLimit, motif.MaxCount)
	}
	return nil
}
