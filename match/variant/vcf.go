package variant

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/motifwatch/motifwatch/internal/decode"
	"github.com/motifwatch/motifwatch/match/motif"
)

// Limits. With them, an allele and its flanks stay within what a gapped search takes.
const (
	maxAllele  = 500
	maxAlleles = 100
	maxName    = 1000
	maxLine    = 64 << 20
)

// A locus is a contig and a 0-based position in it.
type locus struct {
	contig   string
	position int64
}

// A site is the records at one locus.
type site struct {
	locus
	name string
	// line is that of the record with the longest REF.
	line int
	// alleles starts with that REF. The others are padded to stand for the same bases.
	alleles     []string
	left, right []byte
}

// A vcf collects the sites of a file, as section 1.6.1 of the VCF 4.3 specification defines its first five columns.
type vcf struct {
	sites                     []*site
	byLocus                   map[locus]*site
	motifs                    int
	symbolic, long, unchanged tally
}

func readVCF(r io.Reader, warn func(string)) ([]*site, error) {
	text, err := decode.NewReader(r)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	v := vcf{byLocus: make(map[locus]*site)}
	lines := bufio.NewScanner(text)
	lines.Buffer(nil, maxLine)
	lines.Split(scanLine)
	number := 1
	for ; lines.Scan(); number++ {
		// A line that a fault cuts short is not what is wrong.
		if err := v.take(lines.Text(), number); err != nil && lines.Err() == nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, decode.ErrNoEndMarker):
		warn(err.Error() + ", so the file may be truncated")
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("line %d: its length is %w of %d MiB", number, motif.ErrLimit, maxLine>>20)
	case err != nil:
		return nil, err
	}
	v.symbolic.report(warn, "symbolic allele", "skipped %s, since only written bases can be searched for (%s)")
	v.long.report(warn, "allele", "skipped %s of over "+strconv.Itoa(maxAllele)+" bases (%s)")
	v.unchanged.report(warn, "record", "skipped %s without an ALT that differs from REF (%s)")
	nameSites(v.sites, warn)
	return v.sites, nil
}

// scanLine ends a line at \n, \r\n or \r.
func scanLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	if end < 0 || data[end] == '\n' || end+1 == len(data) || data[end+1] == '\n' {
		return bufio.ScanLines(data, atEOF)
	}
	return end + 1, data[:end], nil
}

func (v *vcf) take(line string, number int) error {
	if number == 1 && (strings.HasPrefix(line, "BCF\x02") || strings.HasPrefix(line, ">")) {
		return errors.New("this is BCF or FASTA, not VCF: bcftools view converts BCF")
	}
	// A spreadsheet puts quotes around any line or cell that has a comma.
	line = strings.Trim(line, "\ufeff\x1a\" \t")
	if line == "" || line[0] == '#' {
		return nil
	}
	fields := strings.SplitN(line, "\t", 6)
	if len(fields) < 5 {
		fields = strings.Fields(line)
	}
	if len(fields) < 5 {
		return fmt.Errorf("%.40q has %d columns, but a VCF needs CHROM, POS, ID, REF and ALT, with tabs between them", line, len(fields))
	}
	for i := range fields {
		fields[i] = strings.Trim(fields[i], "\" \u00a0")
	}
	position, err := strconv.ParseInt(fields[1], 10, 48)
	switch {
	case err != nil && strings.EqualFold(fields[1], "POS"):
		return nil
	case err != nil || position < 0:
		return fmt.Errorf("POS is %.40q, but must be a position, counted from 1", fields[1])
	case !utf8.ValidString(fields[2]):
		return fmt.Errorf("the ID %.40q is not UTF-8: save the file as UTF-8", fields[2])
	case len(fields[0]) > maxName || len(fields[2]) > maxName:
		return fmt.Errorf("the length of CHROM or ID is %w of %d", motif.ErrLimit, maxName)
	}
	record := &site{locus: locus{strings.Clone(fields[0]), position - 1}, line: number}
	if id := fields[2]; id != "." {
		record.name = strings.Clone(id)
	}
	if record.alleles, err = v.allelesOf(fields[3], fields[4], number); err != nil || len(record.alleles) < 2 {
		return err
	}
	if position == 0 {
		return errors.New("POS is 0, but positions are counted from 1")
	}
	return v.merge(record)
}

// allelesOf returns REF and each ALT that can be searched for.
func (v *vcf) allelesOf(ref, alts string, line int) ([]string, error) {
	const bases = "ACGTNRYSWKMBDHV"
	where := "line " + strconv.Itoa(line)
	ref = strings.ToUpper(ref)
	if ref == "" || strings.Trim(ref, bases) != "" {
		return nil, fmt.Errorf("REF is %.40q, but must be bases; a VCF writes an insertion with the base before it, as REF A and ALT AT", ref)
	}
	alleles, skipped := []string{strings.Clone(ref)}, false
	for alt := range strings.SplitSeq(strings.ToUpper(alts), ",") {
		alt = strings.TrimSpace(alt)
		switch {
		case alt == "." || alt == ref:
		case alt == "*" || strings.ContainsAny(alt, "<[]") || strings.Trim(alt, ".") != alt:
			v.symbolic.add(where)
			skipped = true
		case alt == "" || strings.Trim(alt, bases) != "":
			return nil, fmt.Errorf("ALT is %.40q, but must be bases; a VCF writes a deletion with the base before it, as REF AT and ALT A", alt)
		case max(len(ref), len(alt)) > maxAllele:
			v.long.add(where)
			skipped = true
		default:
			alleles = append(alleles, strings.Clone(alt))
		}
	}
	if len(alleles) == 1 && !skipped {
		v.unchanged.add(where)
	}
	return alleles, nil
}

// merge adds a record to the site at its locus.
func (v *vcf) merge(record *site) error {
	s := v.byLocus[record.locus]
	if s == nil {
		s = &site{locus: record.locus, line: record.line, alleles: []string{record.alleles[0]}}
		v.byLocus[s.locus], v.sites = s, append(v.sites, s)
		v.motifs++
	}
	if s.name == "" {
		s.name = record.name
	}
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
		if len(s.alleles) > maxAlleles {
			return fmt.Errorf("the number of alleles at one position is %w of %d", motif.ErrLimit, maxAlleles)
		}
	}
	if v.motifs > motif.MaxCount {
		return fmt.Errorf("the number of alleles is %w of %d", motif.ErrLimit, motif.MaxCount)
	}
	return nil
}

// nameSites names a site without an ID by its locus. An ID that stands at several gets the locus added.
func nameSites(sites []*site, warn func(string)) {
	var repeated tally
	taken := make(map[string]bool, len(sites))
	for _, s := range sites {
		place := fmt.Sprint(s.contig, "_", s.position+1)
		if s.name == "" {
			s.name = place
		}
		for taken[s.name] {
			s.name += "_" + place
			repeated.add(strconv.Quote(s.name))
		}
		taken[s.name] = true
	}
	repeated.report(warn, "site", "renamed %s whose ID was taken (%s)")
}
