package variant

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/match/internal/reference"
	"github.com/motifwatch/motifwatch/match/motif"
)

// Limits on a catalogue.
const (
	maxAllele = 100_000
	// maxAlts is for a site that its position names, and for the ALT of one record.
	maxAlts = 1000
	// maxRecords counts a record once for each ALT and each name, and an amino acid once for each codon.
	maxRecords = 2_000_000
	// maxBases is for all alleles together, and again for all loci.
	maxBases = 500_000_000
)

// An entry is one ALT of a record, under one name.
type entry struct {
	catalogue.Edit
	contig string
	// name is the ID, or a value of the name field if grouped is set.
	name string
	line int32
	// deleted is how many bases after REF a symbolic deletion lacks. They are added to REF once the reference is read.
	deleted int32
	grouped bool
}

func (e *entry) span() reference.Span {
	return reference.Span{Begin: e.Begin, End: e.Begin + int64(len(e.Ref)) + int64(e.deleted)}
}

// A recordList is a list that gives positions and bases, as a VCF does.
type recordList struct {
	files   *Files
	entries []entry
	bases   int
	// firstNamed is the index of the first ALT's name in a field that has one for each allele, or -1 if all its names are for all.
	firstNamed int
	// keys has those of INFO, for as long as no record has the name field.
	keys  map[string]bool
	named bool
	// names are those of the latest ALT.
	names []string

	skipped                              skips
	telomeres, coded, unanchored, noName tally
}

func newRecordList(f *Files) *recordList {
	l := &recordList{files: f, firstNamed: -1, keys: map[string]bool{}}
	l.skipped.symbol = l.takeSymbol
	return l
}

// takeHeader looks for the declaration of the name field.
func (l *recordList) takeHeader(line string) {
	if strings.HasPrefix(line, "##INFO=<ID="+l.files.NameField+",Number=A,") {
		l.firstNamed = 0
	} else if strings.HasPrefix(line, "##INFO=<ID="+l.files.NameField+",Number=R,") {
		l.firstNamed = 1
	}
}

func (l *recordList) take(r *row) error {
	if r.position == 0 {
		l.telomeres.addLine(r.line)
		return nil
	}
	if strings.Count(r.alts, ",") >= maxAlts {
		return fmt.Errorf("the number of alleles in ALT is %w of %d", motif.ErrLimit, maxAlts)
	}
	if isDash(r.ref) {
		return l.takeInsertions(r)
	}
	return l.skipped.eachAlt(r, maxAllele, func(index int, alt string) error {
		return l.add(r, index, entry{Edit: catalogue.Edit{Begin: r.position - 1, Ref: r.ref, Alt: alt}})
	})
}

// takeInsertions takes a row without a REF. Its POS is the base before, as in ANNOVAR's tables and in MAF.
func (l *recordList) takeInsertions(r *row) error {
	l.unanchored.addLine(r.line)
	for index, alt := range strings.Split(r.alts, ",") {
		alt = strings.TrimSpace(alt)
		if alt == "" || !isIUPAC(alt) {
			return fmt.Errorf("ALT is %.40q, but must be bases where REF has none", alt)
		}
		if err := l.add(r, index, entry{Edit: catalogue.Edit{Begin: r.position, Alt: alt}}); err != nil {
			return err
		}
	}
	return nil
}

func (l *recordList) takeSymbol(r *row, index int, alt string) (bool, error) {
	edit := catalogue.Edit{Begin: r.position - 1, Ref: r.ref}
	switch {
	case !isShorthand(alt):
		return l.takeDeletion(r, index, alt)
	case isDash(alt):
	case alt[0] == '+':
		edit.Alt = r.ref + alt[1:]
	default:
		edit.Ref, edit.Alt = r.ref+alt[1:], r.ref
	}
	return true, l.add(r, index, entry{Edit: edit})
}

// takeDeletion takes a <DEL> that says exactly where it ends. Its POS is the base before it.
func (l *recordList) takeDeletion(r *row, index int, alt string) (bool, error) {
	isDeletion := alt == "<DEL>" || strings.HasPrefix(alt, "<DEL:")
	if !isDeletion || len(r.ref) != 1 || slices.Contains(strings.Split(r.info, ";"), "IMPRECISE") {
		return false, nil
	}
	length, err := strconv.ParseInt(strings.TrimPrefix(nth(infoValue(r.info, "SVLEN"), index), "-"), 10, 48)
	if err != nil {
		length, err = strconv.ParseInt(infoValue(r.info, "END"), 10, 48)
		length -= r.position
	}
	if err != nil || length <= 0 {
		return false, nil
	}
	return true, l.add(r, index, entry{Edit: catalogue.Edit{Begin: r.position - 1, Ref: r.ref, Alt: r.ref}, deleted: int32(min(length, maxAllele))})
}

// add takes the index-th ALT of a row, under each of its names.
func (l *recordList) add(r *row, index int, e entry) error {
	if max(len(e.Ref)+int(e.deleted), len(e.Alt)) > maxAllele {
		l.skipped.long.addLine(r.line)
		return nil
	}
	// Callers write N for the base before a symbolic deletion.
	if e.deleted == 0 && (!isPlain(e.Ref) || !isPlain(e.Alt)) {
		l.coded.addLine(r.line)
		return nil
	}
	e.contig, e.line = r.contig, int32(r.line)
	l.bases += len(e.Ref) + len(e.Alt) + int(e.deleted)
	if l.bases > maxBases {
		return fmt.Errorf("the number of bases in all alleles is %w of %d", motif.ErrLimit, maxBases)
	}
	var err error
	l.names, err = appendNames(l.names[:0], l.namesOf(r, index))
	if err != nil {
		return err
	}
	for _, name := range l.names {
		e.name, e.grouped, l.named = name, true, true
		if err := l.push(&e); err != nil {
			return err
		}
	}
	if e.grouped {
		return nil
	}
	if l.files.NameField != "" {
		l.noteNameless(r)
	}
	e.name = r.id
	return l.push(&e)
}

func (l *recordList) push(e *entry) error {
	if len(l.entries) == maxRecords {
		return fmt.Errorf("the number of alleles is %w of %d", motif.ErrLimit, maxRecords)
	}
	// Doubling copies far less than the small steps of append.
	if len(l.entries) == cap(l.entries) {
		l.entries = slices.Grow(l.entries, len(l.entries))
	}
	l.entries = append(l.entries, *e)
	return nil
}

// namesOf returns the name field's value for the index-th ALT.
func (l *recordList) namesOf(r *row, index int) string {
	switch field := l.files.NameField; {
	case field == "":
		return ""
	case r.names != "":
		return r.names
	case field == "ID":
		return r.id
	case l.firstNamed >= 0 && strings.Contains(r.alts, ","):
		return nth(infoValue(r.info, field), l.firstNamed+index)
	case l.firstNamed == 1:
		return nth(infoValue(r.info, field), 1)
	default:
		return infoValue(r.info, field)
	}
}

func (l *recordList) noteNameless(r *row) {
	const enough = 50
	l.noName.addLine(r.line)
	if l.named {
		return
	}
	if r.id != "" {
		l.keys["ID"] = true
	}
	for field := range strings.SplitSeq(r.info, ";") {
		key, _, hasValue := strings.Cut(field, "=")
		if hasValue && len(l.keys) < enough {
			l.keys[key] = true
		}
	}
}

// finish reports what was passed over.
func (l *recordList) finish() error {
	f := l.files
	if f.NameField != "" && !l.named && len(l.entries) > 0 {
		others := "nor any other key with a value"
		if len(l.keys) > 0 {
			others = fmt.Sprintf("but there are %.1000q", strings.Join(slices.Sorted(maps.Keys(l.keys)), ", "))
		}
		return option.Errorf("no record has the key %.100q of %v, %s", f.NameField, option.NameField, others)
	}
	l.skipped.report(f.warn, maxAllele)
	l.telomeres.report(f.warn, "record", "skipped %s at POS 0, which stands for a telomere (%s)")
	l.coded.report(f.warn, "allele", "skipped %s with N or another IUPAC code: list each base as an ALT of its own (%s)")
	l.unanchored.report(f.warn, "insertion", "took %s without a REF to follow the base at POS (%s)")
	f.reportNameless(&l.noName)
	return nil
}

func (l *recordList) spans() spanSet {
	spans := spanSet{}
	for i := range l.entries {
		spans.add(l.entries[i].contig, l.entries[i].span())
	}
	return spans
}

func (l *recordList) sites(genome *reference.Excerpt) ([]catalogue.Site, error) {
	bad := faults{files: l.files}
	kept := l.entries[:0]
	for i := range l.entries {
		e := &l.entries[i]
		contig, err := contigOf(genome, e.contig)
		if err == nil {
			e.contig = contig.Name
			err = l.check(e, contig)
		}
		switch {
		case err != nil:
			if err := bad.add(int(e.line), err); err != nil {
				return nil, fmt.Errorf("line %d: %w", e.line, err)
			}
		case e.deleted > 0 && !isPlain(e.Ref):
			l.coded.addLine(int(e.line))
		default:
			kept = append(kept, *e)
		}
	}
	bad.report()
	if err := l.finish(); err != nil {
		return nil, err
	}
	return l.files.groupEntries(kept)
}

// check compares REF with the reference, and spells out a symbolic deletion.
func (l *recordList) check(e *entry, contig *reference.Contig) error {
	span := e.span()
	bases, err := contig.Bases(span.Begin, span.End)
	if err != nil {
		return fmt.Errorf("%w in %s", err, l.files.ReferenceName)
	}
	found := bases[:len(e.Ref)]
	if string(found) != e.Ref && isPlain(e.Ref) {
		for i, base := range found {
			if base != e.Ref[i] && base != 'N' {
				return fmt.Errorf("REF is %.40s, but position %d of %q has %.40s in %s", e.Ref, e.Begin+1, contig.Name, found, l.files.ReferenceName)
			}
		}
		// Where the reference has an IUPAC code, the list knows better.
		copy(found, e.Ref)
	}
	if e.deleted > 0 {
		e.Ref = string(bases)
		e.Alt = e.Ref[:1]
	}
	return nil
}
