// Package notation turns changes as people write them, such as C241T, S:N501Y and inhA c.-15C>T, into edits of a reference.
// It follows HGVS (https://hgvs-nomenclature.org), and the short forms of virology.
package notation

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/match/internal/gff"
	"github.com/motifwatch/motifwatch/match/internal/reference"
)

// Why a change has no edits, for [errors.Is].
var (
	ErrVague        = errors.New("stands for no one sequence, or for too many")
	ErrNoAnnotation = errors.New("needs the genes of the reference")
)

// Limits on a change.
const (
	maxBases       = 100_000
	maxTranscripts = 1000
)

// A Change has been understood, and waits for the reference's bases.
type Change struct {
	// Contig is set for a change that counts from the start of a contig that it names.
	Contig string
	// Unchecked marks a change that is taken to be of amino acids, though it neither says so nor states the old ones.
	Unchecked bool

	// transcripts has nil for a change that counts along a contig.
	transcripts []*gff.Transcript
	// One of bases and residues is set.
	bases    *baseChange
	residues *residueChange
	level    byte
	// run is the residues that are deleted by this change and by those beside it.
	run residueRange
	// beside are the listed deletions next to a substitution, which can cause it by joining two codons.
	beside []*Change
}

// An Allele is the ways to spell a change, and the ways to spell the reference's amino acid that it replaces.
type Allele struct {
	Records, Synonyms []catalogue.Record
}

// Parse reads a change of a gene or contig. The owner and the annotation may be missing.
func Parse(owner, text string, genes *gff.Annotation) (*Change, error) {
	level, text := cutLevel(text)
	c := &Change{level: level}
	if owner == "nuc" || owner == "nt" {
		owner = ""
	}
	alongContig := level == 'g' || level == 'm'
	if genes != nil && !alongContig {
		c.transcripts = findTranscripts(genes, owner)
	}
	bases, isBases := parseBases(text)
	residues, isResidues := parseResidues(text)
	switch {
	case !isBases && !isResidues && matchVague(text) != nil:
		return nil, ErrVague
	case alongContig && isBases, level == 0 && isBases && c.transcripts == nil:
		c.Contig, c.transcripts, c.bases = owner, []*gff.Transcript{nil}, &bases
		return c, bases.alongContig()
	case !isBases && (!isResidues || level != 0 && level != 'p'), level == 'p' && !isResidues:
		return nil, errors.New("is in no form that is known here")
	case owner == "":
		return nil, errors.New("names no gene: write it as in S:N501Y or rpoB p.Ser450Leu")
	case genes == nil:
		return nil, ErrNoAnnotation
	case c.transcripts == nil:
		return nil, errors.New("names a gene that the annotation lacks")
	case len(c.transcripts) > maxTranscripts:
		return nil, fmt.Errorf("names over %d transcripts", maxTranscripts)
	}
	coding := len(c.transcripts[0].Coding.Pieces) > 0
	switch {
	case level == 0 && coding && isBases && isAmbiguous(text, &bases, isResidues, owner == c.transcripts[0].Contig):
		return nil, errors.New("can be read in two ways: start it with p. for amino acids, c. for bases of the gene, or g. for bases of the contig")
	case coding && isResidues && (level == 'p' || level == 0):
		c.residues, c.run = &residues, residueRange{residues.first, residues.last}
		c.Unchecked = level == 0 && residues.old == "" && isBases
	case isBases && level != 'p':
		c.bases = &bases
	default:
		return nil, errors.New("is of amino acids, but the annotation gives its gene no CDS")
	}
	return c, nil
}

// findTranscripts also takes a transcript with its gene, as in NM_000518.5(HBB), and one with a version that the annotation leaves out.
func findTranscripts(genes *gff.Annotation, owner string) []*gff.Transcript {
	transcript, _, _ := strings.Cut(owner, "(")
	names := []string{owner, transcript}
	if strings.HasPrefix(transcript, "ENS") {
		unversioned, _, _ := strings.Cut(transcript, ".")
		names = append(names, unversioned)
	}
	for _, name := range names {
		if found := genes.Find(name); found != nil {
			return found
		}
	}
	return nil
}

// isAmbiguous takes a change in a coding gene that can be one of bases, and does not say what it is.
// Capitals around a number, as in A437G, are amino acids by custom.
func isAmbiguous(text string, c *baseChange, isResidues, ownerIsContig bool) bool {
	if !isResidues {
		return ownerIsContig
	}
	startsWithBase := strings.ContainsAny(text[:1], "ACGT")
	return !startsWithBase && c.old+c.new != ""
}

// EachSpan visits the parts of the reference that the change's records will lie in, with any intron inside a codon. The contig is empty if the change names none.
func (c *Change) EachSpan(visit func(contig string, span reference.Span)) {
	for _, d := range c.beside {
		d.EachSpan(visit)
	}
	for _, t := range c.transcripts {
		if c.residues != nil {
			if spans := reference.Merge(c.codonSpans(t)); len(spans) > 0 {
				visit(t.Contig, reference.Span{Begin: spans[0].Begin, End: spans[len(spans)-1].End})
			}
		} else if span, err := c.baseSpan(t); err == nil {
			visit(c.contigName(t), span)
		}
	}
}

func (c *Change) contigName(t *gff.Transcript) string {
	if t == nil {
		return c.Contig
	}
	return t.Contig
}

// Spell checks the change against the reference. Of several transcripts it takes those that agree with it, which must give one allele.
// The function that finds a contig is told whether the name is the annotation's.
func (c *Change) Spell(find func(name string, annotated bool) (*reference.Contig, error)) (*Allele, error) {
	var (
		chosen   *Allele
		chosenID string
		firstErr error
	)
	for _, t := range c.transcripts {
		allele, err := c.spellOn(t, find)
		switch {
		case err != nil:
			firstErr = cmp.Or(firstErr, err)
		case chosen == nil && t != nil:
			chosen, chosenID = allele, t.ID
		case chosen == nil:
			chosen = allele
		case !reflect.DeepEqual(chosen, allele):
			return nil, fmt.Errorf("fits both %.100q and %.100q, at different places: write one of them in place of the gene", chosenID, t.ID)
		}
	}
	if chosen == nil {
		return nil, firstErr
	}
	return chosen, nil
}

func (c *Change) spellOn(t *gff.Transcript, find func(name string, annotated bool) (*reference.Contig, error)) (allele *Allele, err error) {
	contig, err := find(c.contigName(t), t != nil)
	switch {
	case err != nil:
		return nil, fmt.Errorf("cannot be placed, since %w", err)
	case c.residues != nil:
		allele, err = c.spellResidues(t, contig)
	default:
		allele, err = c.spellBases(t, contig)
	}
	if err == nil && len(allele.Records) == 0 {
		return nil, errors.New("changes nothing")
	}
	return allele, err
}

// basesAt returns the bases of a span as a strand reads them.
func basesAt(contig *reference.Contig, span reference.Span, minus bool) (string, error) {
	bases, err := contig.Bases(span.Begin, span.End)
	switch {
	case err != nil:
		return "", fmt.Errorf("cannot be placed, since %w", err)
	case minus:
		return reverseComplement(string(bases)), nil
	}
	return string(bases), nil
}

var errUnknownBases = errors.New("lies where the reference has N or another IUPAC code")

// editAt returns the edit of a span, given the old and the new bases as a strand reads them.
func editAt(span reference.Span, minus bool, old, replacement string) catalogue.Edit {
	if minus {
		old, replacement = reverseComplement(old), reverseComplement(replacement)
	}
	return catalogue.Edit{Begin: span.Begin, Ref: old, Alt: replacement}
}
