package variant

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/motifwatch/motifwatch/internal/decode/textfile"
	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/match/internal/gff"
	"github.com/motifwatch/motifwatch/match/internal/notation"
	"github.com/motifwatch/motifwatch/match/internal/reference"
	"github.com/motifwatch/motifwatch/match/motif"
)

// A changeList is a list of changes such as C241T and S:N501Y.
type changeList struct {
	files   *Files
	genes   *gff.Annotation
	changes []change
	// listed has each change's own name, with that of its site.
	listed map[[2]string]bool
	bad    faults

	vague, unchecked, geneLike, divided, noName tally
}

// A change is one of a list, under one name.
type change struct {
	*notation.Change
	line int
	// text is the change as a name, and site is that too unless the name field gives another.
	text, site string
}

// readChanges reads a table of changes, or a plain list if there is no layout.
func (f *Files) readChanges(text string, l *layout, genes *gff.Annotation) (list, error) {
	c := &changeList{files: f, genes: genes, listed: map[[2]string]bool{}, bad: faults{files: f}}
	var err error
	if l != nil {
		err = c.readTable(text, l)
	} else {
		err = c.readLines(text)
	}
	parsed := make([]*notation.Change, len(c.changes))
	for i := range c.changes {
		parsed[i] = c.changes[i].Change
	}
	notation.JoinDeletions(parsed)
	return c, err
}

// dashes undoes what a word processor makes of a minus.
var dashes = strings.NewReplacer("−", "-", "–", "-", "‐", "-", "‑", "-")

func isSeparator(r rune) bool {
	return textfile.IsBlank(r) || strings.ContainsRune(`,;|"`, r)
}

func (c *changeList) readLines(text string) error {
	if c.files.NameField != "" {
		return option.Errorf("a list of changes without a heading has no names for %v", option.NameField)
	}
	number, started := 0, false
	for line := range strings.Lines(text) {
		number++
		line, _, _ = strings.Cut(line, "#")
		words := strings.FieldsFunc(dashes.Replace(line), isSeparator)
		if len(words) == 0 || textfile.IsRemark(words[0]) {
			continue
		}
		written, err := changesOf(words, "")
		if err != nil && !started && !slices.ContainsFunc(words, isChange) {
			// Only a title with a number in it can be a mistyped change.
			if strings.ContainsFunc(line, unicode.IsDigit) {
				c.files.warn(fmt.Sprintf("line %d: took %.40q for a title", number, textfile.Trim(line)))
			}
			continue
		}
		started = true
		if err := c.take(number, written, "", err); err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	if !started {
		return errors.New("no variants found: expected a VCF, a table headed CHROM, POS, REF and ALT, or changes such as C241T and S:N501Y")
	}
	return nil
}

func (c *changeList) readTable(text string, l *layout) error {
	if err := l.findNames(c.files.NameField); err != nil {
		return err
	}
	return l.eachRow(text, func(line int, cells []string) error {
		cell := l.cell(cells, changeRole)
		if l.hasResidues() {
			cell = l.cell(cells, oldResidueRole) + l.cell(cells, codonRole) + l.cell(cells, newResidueRole)
		}
		owner := cmp.Or(l.cell(cells, geneRole), l.cell(cells, contigRole))
		written, err := changesOf(strings.FieldsFunc(dashes.Replace(cell), isSeparator), owner)
		return c.take(line, written, withoutMissing(l.cell(cells, nameRole)), err)
	})
}

// A writtenChange is a change with its gene or contig, if it has one.
type writtenChange struct {
	owner, text string
}

func (w writtenChange) name() string {
	if w.owner == "" {
		return strings.ReplaceAll(w.text, ":", "_")
	}
	return strings.NewReplacer(":", "_", " ", "_").Replace(w.owner + "_" + w.text)
}

func isChange(word string) bool {
	_, _, ok := notation.Split(word)
	return ok
}

// changesOf reads the changes that start a line or a cell. What follows them is a note, such as a drug, and must hold no other.
func changesOf(words []string, owner string) (written []writtenChange, err error) {
	all := strings.Join(words, " ")
	for len(words) > 0 {
		own, text, ok := notation.Split(words[0])
		// The name of a gene such as 23S looks like a change itself.
		mayBeGene := !ok || isShortLabel(words[0])
		if mayBeGene && len(words) > 1 && notation.IsChange(words[1]) && (len(written) == 0 || !isNote(words[1])) {
			own, text, ok = strings.TrimSuffix(words[0], ":"), words[1], true
			words = words[1:]
		}
		if !ok {
			break
		}
		if own == "" && owner == "" && len(written) > 0 && written[len(written)-1].owner != "" {
			return nil, fmt.Errorf("%.40q follows a change of %.40q, but names no gene or contig itself: give each change a line", text, written[len(written)-1].owner)
		}
		written = append(written, writtenChange{cmp.Or(own, owner), text})
		words = words[1:]
	}
	if len(written) == 0 {
		return nil, fmt.Errorf("%.40q is no change, such as C241T, S:N501Y or rpoB p.Ser450Leu", all)
	}
	if at := slices.IndexFunc(words, func(word string) bool { return !isNote(word) }); at >= 0 {
		return nil, fmt.Errorf("%.40q looks like a further change: give it a line, or put # before a note", words[at])
	}
	return written, nil
}

// isNote reports whether a word after a change is no other one. Words such as "deletion", and clades such as 20A, are notes.
func isNote(word string) bool {
	// A space may have parted a change, as in c.944_945del insCA.
	if rest, found := strings.CutPrefix(word, "ins"); found && rest != strings.ToLower(rest) || strings.HasPrefix(word, "fs") {
		return false
	}
	return !strings.ContainsFunc(word, unicode.IsDigit) || isShortLabel(word) || !isChange(word)
}

// isShortLabel reports whether a word is like 23S or 20A.
func isShortLabel(word string) bool {
	return len(word) <= len("23S") && unicode.IsDigit(rune(word[0]))
}

// take adds the changes of a line, unless they could not be read.
func (c *changeList) take(line int, written []writtenChange, names string, unread error) error {
	if unread != nil {
		return c.bad.add(line, unread)
	}
	sites, err := appendNames(nil, names)
	if err != nil {
		return err
	}
	if len(sites) == 0 && c.files.NameField != "" {
		c.noName.addLine(line)
	}
	for _, w := range written {
		parsed, err := notation.Parse(w.owner, w.text, c.genes)
		if err == nil {
			err = c.add(change{Change: parsed, line: line, text: w.name()}, sites)
		} else {
			err = c.refuse(line, w.name(), err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *changeList) add(ch change, sites []string) error {
	if len(ch.text) > maxName {
		return fmt.Errorf("the length of the change is %w of %d", motif.ErrLimit, maxName)
	}
	if ch.Unchecked {
		c.unchecked.addLine(ch.line)
	}
	// A contig that is named after its gene makes dhps:A437G a change of bases too.
	if ch.Contig != "" && !strings.ContainsFunc(ch.Contig, unicode.IsDigit) && c.genes == nil && !strings.ContainsAny(ch.text, ".>") {
		c.geneLike.addLine(ch.line)
	}
	if len(sites) == 0 {
		sites = []string{ch.text}
	}
	for _, ch.site = range sites {
		if len(c.changes) == motif.MaxCount {
			return fmt.Errorf("the number of changes is %w of %d", motif.ErrLimit, motif.MaxCount)
		}
		if key := [2]string{ch.text, ch.site}; !c.listed[key] {
			c.listed[key] = true
			c.changes = append(c.changes, ch)
		}
	}
	return nil
}

// refuse returns the error for a change, unless it is to be skipped.
func (c *changeList) refuse(line int, text string, err error) error {
	switch {
	case errors.Is(err, notation.ErrVague):
		c.vague.add(fmt.Sprintf("%.40q on line %d", text, line))
		return nil
	case errors.Is(err, notation.ErrNoAnnotation) && c.genes == nil:
		return option.Errorf("%.100q %w: give their GFF3 with %v", text, err, option.Annotation)
	case errors.Is(err, notation.ErrNoAnnotation):
		return c.bad.add(line, fmt.Errorf("%.100q names no gene that the annotation has", text))
	}
	return c.bad.add(line, fmt.Errorf("%.100q %w", text, err))
}

func (c *changeList) spans() spanSet {
	spans := spanSet{}
	for _, ch := range c.changes {
		ch.EachSpan(spans.add)
	}
	return spans
}

func (c *changeList) sites(genome *reference.Excerpt) ([]catalogue.Site, error) {
	var sites []catalogue.Site
	numbers := map[string]int{}
	find := c.contigFinder(genome)
	records, bases := 0, 0
	for _, ch := range c.changes {
		allele, err := ch.Spell(find)
		if err != nil {
			if err := c.refuse(ch.line, ch.text, err); err != nil {
				return nil, fmt.Errorf("line %d: %w", ch.line, err)
			}
			continue
		}
		records += len(allele.Records)
		for _, r := range allele.Records {
			bases += len(r.Ref) + len(r.Alt)
		}
		if records > maxRecords || bases > maxBases {
			return nil, fmt.Errorf("line %d: the ways to spell the changes are %w of %d, or of %d bases", ch.line, motif.ErrLimit, maxRecords, maxBases)
		}
		if slices.ContainsFunc(allele.Records, needsLongReads) {
			c.divided.add(fmt.Sprintf("%.40q on line %d", ch.text, ch.line))
		}
		if _, known := numbers[ch.site]; !known {
			numbers[ch.site] = len(sites)
			sites = append(sites, catalogue.Site{Name: ch.site, Alts: []catalogue.Alt{{Name: altName(ch.site, 0)}}})
		}
		site := &sites[numbers[ch.site]]
		site.Alts[0].Records = append(site.Alts[0].Records, allele.Records...)
		site.Synonyms = append(site.Synonyms, allele.Synonyms...)
	}
	// Changes with one name may share a codon, and one's synonym may be another's record.
	for i := range sites {
		seen := map[string]bool{}
		sites[i].Alts[0].Records = withoutSeen(sites[i].Alts[0].Records, seen)
		sites[i].Synonyms = withoutSeen(sites[i].Synonyms, seen)
	}
	c.report()
	return sites, nil
}

// needsLongReads reports whether an intron spreads a codon further than most short reads reach.
func needsLongReads(r catalogue.Record) bool {
	const shortReach = 100
	begin, end := r.Reach()
	return len(r.Rest) > 0 && end-begin > shortReach
}

func withoutSeen(records []catalogue.Record, seen map[string]bool) []catalogue.Record {
	return slices.DeleteFunc(records, func(r catalogue.Record) bool {
		key := fmt.Sprint(r)
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}

// contigFinder takes an annotation of one contig to be for a reference of one, whatever they call it. Nextclade's files name none.
func (c *changeList) contigFinder(genome *reference.Excerpt) func(name string, annotated bool) (*reference.Contig, error) {
	told := false
	return func(name string, annotated bool) (*reference.Contig, error) {
		contig, err := contigOf(genome, name)
		switch {
		case err == nil:
		case annotated && c.genes.HasOneContig() && genome.Only() != nil:
			if !told && name != "." {
				c.files.warnOf(c.files.AnnotationName, fmt.Sprintf("took its contig %.100q to be %q, the only one of %s", name, genome.Only().Name, c.files.ReferenceName))
			}
			told = true
			return genome.Only(), nil
		case annotated || name == "":
		case c.genes == nil:
			err = option.Errorf("%.100q is no contig of %s, and a gene needs %v", name, c.files.ReferenceName, option.Annotation)
		default:
			err = fmt.Errorf("%.100q is neither a contig of %s nor a gene of %s", name, c.files.ReferenceName, c.files.AnnotationName)
		}
		return contig, err
	}
}

func (c *changeList) report() {
	f := c.files
	c.bad.report()
	c.vague.report(f.warn, "change", "skipped %s that too many sequences would fit, as with a frameshift: list the changes of bases (%s)")
	c.unchecked.report(f.warn, "change", "took the numbers of %s to count amino acids: write c. before those that count bases (%s)")
	c.geneLike.report(f.warn, "change", "took %s to be of a contig's bases: amino acids need "+f.Wording.Sprintf("%v", option.Annotation)+" (%s)")
	c.divided.report(f.warn, "change", "an intron divides the codon of %s, so only reads that span it are called: for short reads, list the changes of bases (%s)")
	f.reportNameless(&c.noName)
}
