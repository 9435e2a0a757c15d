package notation

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/match/internal/gff"
	"github.com/motifwatch/motifwatch/match/internal/reference"
)

// A residueRange counts from 1, and includes both ends.
type residueRange struct {
	first, last int64
}

// slide is how many codons away the same protein can come from an insertion or deletion in a repeat.
const slide = 10

func (c *residueChange) isSubstitution() bool {
	return c.operation == replace && c.first == c.last && len(c.new) == 1
}

// window returns the residues whose codons are needed. Around an insertion or deletion, those are its exon's within a slide.
func (c *Change) window(t *gff.Transcript) (w residueRange, err error) {
	w = c.run
	begin, end := t.Coding.Piece(3 * (w.first - 1))
	switch length := t.Coding.Len() / 3; {
	case w.last > length:
		return w, fmt.Errorf("lies past the %d codons of its gene", length)
	case 3*(w.last-w.first) >= maxBases:
		return w, fmt.Errorf("has over %d bases", maxBases)
	case c.residues.isSubstitution():
		return w, nil
	case 3*w.last > end:
		return w, fmt.Errorf("reaches across an intron, and so %w", ErrVague)
	}
	return residueRange{max(w.first-slide, (begin+2)/3+1), min(w.last+slide, end/3)}, nil
}

// codonSpans returns the window's bases, in the order in which they are read.
func (c *Change) codonSpans(t *gff.Transcript) (spans []reference.Span) {
	w, err := c.window(t)
	if err != nil {
		return nil
	}
	for index := 3 * (w.first - 1); index < 3*w.last; {
		_, end := t.Coding.Piece(index)
		end = min(end, 3*w.last)
		a, b := t.Coding.Position(index), t.Coding.Position(end-1)
		spans = append(spans, reference.Span{Begin: min(a, b), End: max(a, b) + 1})
		index = end
	}
	return spans
}

// A frame is the codons around a change, as their gene reads them.
type frame struct {
	residueRange
	code           code
	contig         string
	minus          bool
	spans          []reference.Span
	bases, peptide string
}

func (c *Change) frame(t *gff.Transcript, contig *reference.Contig) (f frame, err error) {
	f = frame{contig: contig.Name, minus: t.Minus, spans: c.codonSpans(t)}
	if f.residueRange, err = c.window(t); err != nil {
		return f, err
	}
	if f.code, err = codeOf(t.Code); err != nil {
		return f, fmt.Errorf("cannot be spelt, since %w", err)
	}
	for _, span := range f.spans {
		bases, err := basesAt(contig, span, t.Minus)
		if err != nil {
			return f, err
		}
		f.bases += bases
	}
	if strings.Contains(f.bases, "N") {
		return f, errUnknownBases
	}
	f.peptide = f.code.translate(f.bases)
	return f, nil
}

// check compares stated residues with those from a number on. A start codon such as GTG may be stated as methionine.
func (f *frame) check(number int64, stated string) error {
	for i := range len(stated) {
		at := number + int64(i) - f.first
		codon := f.bases[3*at:][:3]
		if stated[i] != f.peptide[at] && (at+f.first != 1 || stated[i] != 'M' || !isStart(codon)) {
			return fmt.Errorf("has %c as residue %d, but the reference has %c there (%s)", stated[i], at+f.first, f.peptide[at], codon)
		}
	}
	return nil
}

func (c *Change) spellResidues(t *gff.Transcript, contig *reference.Contig) (*Allele, error) {
	change := c.residues
	f, err := c.frame(t, contig)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(f.check(change.first, change.old), f.check(change.last, change.oldLast)); err != nil {
		return nil, err
	}
	if change.isSubstitution() {
		allele, err := f.substitute(change)
		if err == nil {
			allele.Records = append(allele.Records, c.joiningRecords(t, contig)...)
		}
		return allele, err
	}
	begin, end := int(change.first-f.first), int(change.last-f.first+1)
	var haplotypes []string
	switch change.operation {
	case deletion:
		for _, r := range c.deletedRanges() {
			haplotypes = append(haplotypes, f.deletions(int(r.first-f.first), int(r.last-f.first+1), c.isLooseDeletion())...)
		}
	case insertion:
		haplotypes = f.insertions(begin+1, change.new)
	case duplicate:
		haplotypes = append(f.duplications(begin, end), f.insertions(end, f.peptide[begin:end])...)
	case replace:
		if change.new == f.peptide[begin:end] {
			return &Allele{}, nil
		}
		for _, spelling := range f.code.spellings(change.new) {
			haplotypes = append(haplotypes, f.bases[:3*begin]+spelling+f.bases[3*end:])
		}
	}
	if len(haplotypes) == 0 {
		return nil, ErrVague
	}
	return &Allele{Records: f.records(haplotypes)}, nil
}

// substitute gives a record for each codon of the new amino acid.
func (f *frame) substitute(change *residueChange) (*Allele, error) {
	old, replacement := cmp.Or(change.old, f.peptide)[0], change.new[0]
	if change.old == "" && replacement == old {
		return nil, errors.New("is the reference's own amino acid")
	}
	if replacement == sameResidue {
		replacement = old
	}
	alts, synonyms := f.code.codons(replacement), f.code.codons(old)
	if replacement == lostStart {
		synonyms = slices.DeleteFunc(slices.Clone(alts), func(codon string) bool { return !isUsualStart(codon) })
		alts = slices.DeleteFunc(alts, isUsualStart)
	}
	if replacement == old {
		synonyms = nil
	}
	return &Allele{Records: f.codonRecords(alts), Synonyms: f.codonRecords(synonyms)}, nil
}

// codonRecords leaves out the reference's own codon. The pieces of a divided one are in the contig's order.
func (f *frame) codonRecords(codons []string) (records []catalogue.Record) {
	for _, codon := range codons {
		if codon == f.bases {
			continue
		}
		var edits []catalogue.Edit
		at := 0
		for _, span := range f.spans {
			end := at + int(span.End-span.Begin)
			edits = append(edits, editAt(span, f.minus, f.bases[at:end], codon[at:end]))
			at = end
		}
		if f.minus {
			slices.Reverse(edits)
		}
		record := catalogue.Record{Edit: edits[0], Contig: f.contig}
		record.Rest = append(record.Rest, edits[1:]...)
		records = append(records, record)
	}
	return records
}
