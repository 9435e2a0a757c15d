package variant

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/motifwatch/motifwatch/internal/decode/textfile"
	"github.com/motifwatch/motifwatch/match/motif"
)

// Limits on a VCF, in bytes.
const (
	maxName = 1000
	maxLine = 64 << 20
)

// A row is a record of a VCF or of a table like one, as section 1.6.1 of the VCF 4.3 specification defines its columns.
type row struct {
	line   int
	contig string
	// position counts from 1.
	position int64
	// id is empty for a record without one.
	id string
	// ref and alts are in upper case. Commas part the alts.
	ref, alts string
	info      string
	// names is the cell of a table in the column of the name field.
	names string
}

// The columns of a VCF.
const (
	vcfContig = iota
	vcfPosition
	vcfID
	vcfRef
	vcfAlt
	vcfQuality
	vcfFilter
	vcfInfo
	vcfColumns
)

func (f *Files) open(r io.Reader, name string) (*textfile.Reader, error) {
	return textfile.Open(r, func(message string) { f.warnOf(name, message) })
}

// scanVCF visits the lines that start with #, and the records. A row is valid only during its visit, but its strings may be kept.
func scanVCF(text io.Reader, header func(line string), visit func(*row) error) error {
	var r row
	return textfile.EachLine(text, maxLine, func(number int, raw []byte) error {
		line := string(raw)
		if number == 1 && (strings.HasPrefix(line, "BCF\x02") || strings.HasPrefix(line, ">")) {
			return errors.New("this is BCF or FASTA, not VCF: bcftools view converts BCF")
		}
		// A spreadsheet puts quotes around any line or cell that has a comma.
		line = trimEnds(line, "\ufeff\x1a\" \t")
		if line == "" || line[0] == '#' {
			header(line)
			return nil
		}
		fields, err := splitRecord(line)
		if err != nil || strings.EqualFold(fields[vcfPosition], "POS") {
			return err
		}
		if err := r.fill(number, &fields); err != nil {
			return err
		}
		return visit(&r)
	})
}

// splitRecord cuts a line at tabs, or else at spaces.
func splitRecord(line string) (fields [vcfColumns]string, err error) {
	count := 0
	for rest, more := line, true; more && count < vcfColumns; count++ {
		fields[count], rest, more = strings.Cut(rest, "\t")
	}
	if count <= vcfAlt {
		count = 0
		for field := range strings.FieldsSeq(line) {
			fields[count] = field
			count++
			if count == vcfColumns {
				break
			}
		}
	}
	if count <= vcfAlt {
		return fields, fmt.Errorf("%.40q has %d columns, but a VCF needs CHROM, POS, ID, REF and ALT, with tabs between them", line, count)
	}
	// The fields share the memory of a short line, but must not keep a long one's genotypes alive.
	const short = 256
	for i := range fields {
		fields[i] = trimEnds(fields[i], "\" \u00a0")
		if len(line) > short && i <= vcfAlt {
			fields[i] = strings.Clone(fields[i])
		}
	}
	return fields, nil
}

// trimEnds is [strings.Trim] for a cutset without letters, digits and dots. It is quick when there is nothing to trim.
func trimEnds(text, cutset string) string {
	if text == "" || text[0]-'.' <= 'z'-'.' && text[len(text)-1]-'.' <= 'z'-'.' {
		return text
	}
	return strings.Trim(text, cutset)
}

func (r *row) fill(line int, fields *[vcfColumns]string) error {
	position, err := strconv.ParseInt(fields[vcfPosition], 10, 48)
	switch {
	case err != nil || position < 0:
		return fmt.Errorf("POS is %.40q, but must be a position, counted from 1", fields[vcfPosition])
	case !utf8.ValidString(fields[vcfID]):
		return fmt.Errorf("the ID %.40q is not UTF-8: save the file as UTF-8", fields[vcfID])
	case len(fields[vcfContig]) > maxName || len(fields[vcfID]) > maxName:
		return fmt.Errorf("the length of CHROM or ID is %w of %d", motif.ErrLimit, maxName)
	}
	*r = row{line, fields[vcfContig], position, fields[vcfID], strings.ToUpper(fields[vcfRef]), strings.ToUpper(fields[vcfAlt]), fields[vcfInfo], ""}
	if r.id == "." {
		r.id = ""
	}
	return nil
}

func isPlain(allele string) bool {
	for i := range len(allele) {
		if letter := allele[i]; letter != 'A' && letter != 'C' && letter != 'G' && letter != 'T' {
			return false
		}
	}
	return true
}

func isIUPAC(allele string) bool {
	return isPlain(allele) || strings.Trim(allele, "ACGTNRYSWKMBDHV") == ""
}

// skips are the alleles and records that no search can use.
type skips struct {
	symbolic, long, unchanged tally
	// symbol, if set, is offered each symbolic allele and each shorthand, and reports whether it took it.
	symbol func(r *row, index int, alt string) (bool, error)
}

// eachAlt visits each ALT that is written as bases and differs from REF, with its index among them all.
func (s *skips) eachAlt(r *row, longest int, visit func(index int, alt string) error) error {
	if r.ref == "" || !isIUPAC(r.ref) {
		return fmt.Errorf("REF is %.40q, but must be bases; a VCF writes an insertion with the base before it, as REF A and ALT AT", r.ref)
	}
	index, changed := -1, false
	for alt := range strings.SplitSeq(r.alts, ",") {
		index++
		alt = strings.TrimSpace(alt)
		if alt == "." || alt == r.ref {
			continue
		}
		changed = true
		var err error
		switch written := alt != "" && isIUPAC(alt); {
		case written && max(len(r.ref), len(alt)) > longest:
			s.long.addLine(r.line)
		case written:
			err = visit(index, alt)
		case s.symbol != nil && isShorthand(alt), alt == "*" || strings.ContainsAny(alt, "<[]") || strings.Trim(alt, ".") != alt:
			err = s.offer(r, index, alt)
		default:
			err = fmt.Errorf("ALT is %.40q, but must be bases; a VCF writes a deletion with the base before it, as REF AT and ALT A", alt)
		}
		if err != nil {
			return err
		}
	}
	if !changed {
		s.unchanged.addLine(r.line)
	}
	return nil
}

// isShorthand reports whether an ALT is a table's dash for no bases, or is +AT or -AT as iVar and VarScan write what follows REF.
func isShorthand(alt string) bool {
	return isDash(alt) || len(alt) > 1 && (alt[0] == '+' || alt[0] == '-') && isIUPAC(alt[1:])
}

func isDash(allele string) bool {
	return allele == "-" || allele == "–" || allele == "−" || allele == "—"
}

func (s *skips) offer(r *row, index int, alt string) error {
	if s.symbol != nil {
		if taken, err := s.symbol(r, index, alt); taken || err != nil {
			return err
		}
	}
	s.symbolic.addLine(r.line)
	return nil
}

func (s *skips) report(warn func(string), longest int) {
	s.symbolic.report(warn, "symbolic allele", "skipped %s, since only written bases can be searched for (%s)")
	s.long.report(warn, "allele", "skipped %s of over "+strconv.Itoa(longest)+" bases (%s)")
	s.unchanged.report(warn, "record", "skipped %s without an ALT that differs from REF (%s)")
}

// infoValue returns the value of a key of INFO, which is empty if it is missing.
func infoValue(info, key string) string {
	for field := range strings.SplitSeq(info, ";") {
		value, found := strings.CutPrefix(strings.TrimSpace(field), key)
		if found && strings.HasPrefix(value, "=") {
			return value[1:]
		}
	}
	return ""
}

// nth returns an item of a list with commas, which is empty if the list is too short.
func nth(list string, index int) string {
	for item := range strings.SplitSeq(list, ",") {
		if index == 0 {
			return item
		}
		index--
	}
	return ""
}
