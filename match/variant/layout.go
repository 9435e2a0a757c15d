package variant

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/motifwatch/motifwatch/internal/decode/textfile"
	"github.com/motifwatch/motifwatch/internal/service/option"
)

// A role is what a column of a table holds.
type role int

const (
	contigRole role = iota
	positionRole
	endRole
	idRole
	refRole
	altRole
	infoRole
	geneRole
	changeRole
	codonRole
	oldResidueRole
	newResidueRole
	// nameRole is the column of [Files.NameField].
	nameRole
	roles
)

// headings has those of each role, the surest first, in lower case and without what is no letter or digit.
var headings = [roles]string{
	contigRole:   "chrom chromosome chr contig seqid seqname chromosomename contigname sequenceid accession region segment",
	positionRole: "pos position genomeposition genomicposition genomepos genomeindex ntposition ntpos nucleotideposition refpos coordinate bp start startposition chromstart",
	endRole:      "end endposition chromend stop",
	idRole:       "id variantid rsid snpid name variantname mutationname variant mutation snp marker label",
	refRole:      "ref refallele referenceallele refbase referencebase refnt referencenucleotide reference wildtype wt",
	altRole: "alt altallele alternateallele alternativeallele altbase alternatebase alternativebase altnt alternatenucleotide alternativenucleotide " +
		"alternate alternative alts variantallele tumorseqallele2 mutant mut var allele",
	infoRole:       "info",
	geneRole:       "gene genename genesymbol protein locus locustag geneid",
	changeRole:     "mutation mutations change aachange aminoacidchange proteinchange aamutation hgvs hgvsp hgvsc substitution nucleotidechange ntchange variant variants",
	codonRole:      "codon codonnumber aapos aaposition aminoacidposition residue position pos",
	oldResidueRole: "refaa aaref referenceaa referenceaminoacid wtaa wildtypeaa",
	newResidueRole: "altaa aaalt alternateaa alternativeaminoacid mutaa mutantaa",
}

// A layout says how a table is cut, and where its columns are.
type layout struct {
	delimiter rune
	// line is that of the heading, or 0.
	line      int
	heading   []string
	commented bool
	// columns count from 1, so that 0 is a role without one.
	columns [roles]int
}

// delimiters are tried in this order. The last stands for any blanks.
var delimiters = [...]rune{'\t', ';', ',', '|', 0}

func cellsOf(line string, delimiter rune) (cells []string) {
	const longest = 64 << 10
	_ = textfile.EachCells(line[:min(len(line), longest)], delimiter, func(_ int, row []string) error {
		cells = row
		return nil
	})
	return cells
}

func simplify(heading string) string {
	// A unit or a note in brackets, as in "Position (1-based)", is no part of it.
	heading, _, _ = strings.Cut(heading, "(")
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, heading)
}

// headedLayout returns nil unless a line is the heading of a table of records or of changes.
func headedLayout(line string, number int) *layout {
	commented := strings.HasPrefix(line, "#")
	for _, delimiter := range delimiters {
		l := &layout{delimiter: delimiter, line: number, commented: commented, heading: cellsOf(strings.TrimLeft(line, "#"), delimiter)}
		simple := make([]string, len(l.heading))
		for i, cell := range l.heading {
			simple[i] = simplify(cell)
		}
		for r, words := range headings {
			for word := range strings.FieldsSeq(words) {
				if l.columns[r] == 0 {
					l.columns[r] = slices.Index(simple, word) + 1
				}
			}
		}
		if l.hasRecords() || l.hasResidues() || l.hasChanges() {
			return l
		}
	}
	return nil
}

// hasChanges wants more than a word such as "variants", which a title or a comment may well have.
func (l *layout) hasChanges() bool {
	filled := len(slices.DeleteFunc(slices.Clone(l.heading), func(cell string) bool { return cell == "" }))
	if l.delimiter == 0 || l.commented {
		return l.has(geneRole, changeRole) && (l.delimiter != 0 || filled == 2)
	}
	return l.has(changeRole) && filled > 1
}

// heads reports whether a comment's words fit the row below it, as a heading's would.
func (l *layout) heads(row string) bool {
	if l == nil {
		return false
	}
	cells := cellsOf(row, l.delimiter)
	hasPosition := strings.ContainsFunc(l.cell(cells, positionRole), unicode.IsDigit)
	return len(cells) > 1 && len(cells) <= len(l.heading) && (hasPosition || !l.hasRecords())
}

// headlessLayout returns nil unless a line is a contig, a position, a REF and an ALT, or a row of a VCF with another delimiter.
func headlessLayout(line string) *layout {
	isAllele := func(cell string) bool { return isDash(cell) || cell != "" && isIUPAC(strings.ToUpper(cell)) }
	for _, delimiter := range delimiters {
		cells := cellsOf(line, delimiter)
		l := &layout{delimiter: delimiter}
		l.columns[contigRole], l.columns[positionRole] = 1, 2
		switch {
		case len(cells) < 4 || !isNumber(cells[1]):
		case len(cells) == 4 && isAllele(cells[2]):
			l.columns[refRole], l.columns[altRole] = 3, 4
			return l
		case delimiter == '\t' || delimiter == 0:
			return nil
		case len(cells) > vcfAlt && isAllele(cells[vcfRef]):
			l.columns[idRole], l.columns[refRole], l.columns[altRole], l.columns[infoRole] = vcfID+1, vcfRef+1, vcfAlt+1, vcfInfo+1
			return l
		}
	}
	return nil
}

func (l *layout) has(wanted ...role) bool {
	return l != nil && !slices.ContainsFunc(wanted, func(r role) bool { return l.columns[r] == 0 })
}

func (l *layout) hasRecords() bool { return l.has(positionRole, refRole, altRole) }
func (l *layout) hasResidues() bool {
	return l.has(geneRole, codonRole, oldResidueRole, newResidueRole)
}

// countInGenes takes the positions and alleles to be those of each row's protein.
func (l *layout) countInGenes() {
	l.columns[codonRole], l.columns[oldResidueRole], l.columns[newResidueRole] = l.columns[positionRole], l.columns[refRole], l.columns[altRole]
	l.columns[positionRole] = 0
}

func (l *layout) cell(cells []string, r role) string {
	if column := l.columns[r]; column > 0 && column <= len(cells) {
		return cells[column-1]
	}
	return ""
}

// findNames gives the name field its column, unless it may be a key of INFO.
func (l *layout) findNames(field string) error {
	if field == "" {
		return nil
	}
	l.columns[nameRole] = 1 + slices.IndexFunc(l.heading, func(cell string) bool { return strings.EqualFold(cell, field) })
	if l.has(nameRole) || l.hasRecords() && (l.has(infoRole) || field == "ID") {
		return nil
	}
	return option.Errorf("there is no column %.100q for %v: the headings are %.1000q", field, option.NameField, strings.Join(l.heading, ", "))
}

// eachRow visits the rows below the heading. The visitor's error comes back with the line's number in front.
func (l *layout) eachRow(text string, visit func(line int, cells []string) error) error {
	return textfile.EachCells(text, l.delimiter, func(line int, cells []string) error {
		// Tables that were joined repeat their heading, and Markdown draws a line under it.
		isRule := !slices.ContainsFunc(cells, func(cell string) bool { return strings.Trim(cell, "-:=") != "" })
		if line <= l.line || textfile.IsRemark(cells[0]) || slices.Equal(cells, l.heading) || isRule {
			return nil
		}
		if err := visit(line, cells); err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
		return nil
	})
}
