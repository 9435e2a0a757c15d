// Package gff finds genes by name in a GFF3 file, as NCBI, Ensembl, Prokka, Nextclade and VEuPathDB write it.
// The format is specified at https://github.com/The-Sequence-Ontology/Specifications/blob/master/gff3.md.
package gff

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/motifwatch/motifwatch/internal/decode/textfile"
	"github.com/motifwatch/motifwatch/match/internal/reference"
)

// Limits on a file. A feature counts once for each of its parents.
const (
	maxFeatures = 10_000_000
	maxLine     = 4 << 20
)

// An Annotation has the transcripts of a file.
type Annotation struct {
	// byName is keyed in lower case.
	byName  map[string][]mention
	contigs map[string]bool
}

// A mention is a name as the file spells it, and a transcript that it stands for.
type mention struct {
	name
	transcript *Transcript
}

// A tree is the features of a file, by their parents.
type tree struct {
	// owners are the genes and RNAs.
	owners []*feature
	byID   map[string]*feature
	// families are in the order of the file.
	families []*family
	byParent map[familyKey]*family
	exons    map[string][]*feature
	// hasChild marks the IDs that are a parent of more than exons.
	hasChild map[string]bool
	size     int
}

// A family is the coding pieces that share a parent, or else an ID or a name.
type family struct {
	parent string
	pieces []*feature
}

type familyKey struct {
	contig, parent, own string
	minus               bool
}

// Read reads decompressed text, up to any sequences at its end.
func Read(text io.Reader) (*Annotation, error) {
	t := &tree{byID: map[string]*feature{}, byParent: map[familyKey]*family{}, exons: map[string][]*feature{}, hasChild: map[string]bool{}}
	err := textfile.EachLine(text, maxLine, func(number int, raw []byte) error {
		line := strings.Trim(string(raw), "\ufeff\x1a\" ")
		switch {
		case strings.HasPrefix(line, "##FASTA"), strings.HasPrefix(line, ">"):
			return textfile.Stop
		case strings.TrimSpace(line) == "", line[0] == '#':
			return nil
		case strings.HasPrefix(line, "LOCUS "):
			return errors.New("this is GenBank: give the same annotation as GFF3")
		}
		f, err := parseFeature(line)
		if f == nil {
			return err
		}
		return t.add(f, number)
	})
	if err != nil {
		return nil, err
	}
	a := t.annotation()
	if len(a.byName) == 0 {
		return nil, errors.New("no named genes found: expected GFF3 with gene or CDS features")
	}
	return a, nil
}

func (t *tree) add(f *feature, line int) error {
	if f.kind == peptide {
		f.parents = ""
	}
	if f.kind == gene || f.kind == rna {
		t.owners = append(t.owners, f)
		t.byID[f.id] = cmp.Or(t.byID[f.id], f)
	}
	for parent := range strings.SplitSeq(f.parents, ",") {
		t.size++
		if t.size > maxFeatures {
			return fmt.Errorf("the number of features is %w of %d", textfile.ErrLimit, maxFeatures)
		}
		if f.kind == exon {
			t.exons[parent] = append(t.exons[parent], f)
			continue
		}
		t.hasChild[parent] = true
		if f.kind == cds || f.kind == peptide {
			t.addPiece(f, parent, line)
		}
	}
	return nil
}

func (t *tree) addPiece(f *feature, parent string, line int) {
	key := familyKey{contig: f.contig, parent: parent, minus: f.minus}
	if parent == "" {
		key.own = strconv.Itoa(line)
		if len(f.names) > 0 {
			key.own = cmp.Or(f.id, f.names[0].text)
		}
	}
	if t.byParent[key] == nil {
		t.byParent[key] = &family{parent: parent}
		t.families = append(t.families, t.byParent[key])
	}
	t.byParent[key].pieces = append(t.byParent[key].pieces, f)
}

func (t *tree) annotation() *Annotation {
	a := &Annotation{byName: map[string][]mention{}, contigs: map[string]bool{}}
	delete(t.byID, "")
	delete(t.exons, "")
	delete(t.hasChild, "")
	exons := make(map[string]Path, len(t.exons))
	for parent, pieces := range t.exons {
		exons[parent] = pathOf(pieces)
	}
	for _, family := range t.families {
		for _, pieces := range family.proteins(t.byID[family.parent]) {
			transcript := codingTranscript(pieces)
			transcript.ID = cmp.Or(pieces[0].protein, family.parent, transcript.ID)
			if path := exons[family.parent]; len(path.Pieces) > 0 && path.Minus == transcript.Minus {
				transcript.Exons = path
			}
			names := t.inherit(transcript, pieces[0], family.parent)
			a.add(transcript, names)
			a.addFrames(transcript, names)
		}
	}
	for _, f := range t.owners {
		if t.hasChild[f.id] {
			continue
		}
		transcript := codingTranscript([]*feature{f})
		// Nextclade's older files have only genes, which stand for their coding sequences.
		if len(t.families) > 0 || f.kind == rna {
			transcript.Coding = Path{}
		}
		if path := exons[f.id]; len(path.Pieces) > 0 && path.Minus == f.minus {
			transcript.Exons, transcript.Coding = path, Path{}
		}
		a.add(transcript, t.inherit(transcript, f, f.parents))
	}
	return a
}

// proteins parts a family into coding sequences. The pieces of one may have one ID or an ID each, so IDs decide only where the pieces cannot be one protein.
func (f *family) proteins(parent *feature) [][]*feature {
	// A ribosome that slips reads a base or two again.
	const slip = 3
	slices.SortStableFunc(f.pieces, func(a, b *feature) int { return cmp.Compare(a.Begin, b.Begin) })
	several := false
	for i, piece := range f.pieces[1:] {
		previous := f.pieces[i]
		namedApart := piece.label != previous.label && (parent == nil || parent.kind == gene)
		several = several || piece.Begin+slip < previous.End || piece.protein != previous.protein || namedApart
	}
	if !several {
		return [][]*feature{f.pieces}
	}
	var proteins [][]*feature
	numbers := map[string]int{}
	for _, piece := range f.pieces {
		key := cmp.Or(piece.protein, piece.id)
		number, known := numbers[key]
		if !known || key == "" {
			number = len(proteins)
			numbers[key] = number
			proteins = append(proteins, nil)
		}
		proteins[number] = append(proteins[number], piece)
	}
	return proteins
}

// pathOf puts pieces in the order in which they are read.
func pathOf(pieces []*feature) Path {
	path := Path{Minus: pieces[0].minus}
	slices.SortStableFunc(pieces, func(a, b *feature) int { return cmp.Compare(a.Begin, b.Begin) })
	if path.Minus {
		slices.Reverse(pieces)
	}
	for _, piece := range pieces {
		path.Pieces = append(path.Pieces, piece.Span)
	}
	path.Pieces = slices.Compact(path.Pieces)
	return path
}

func codingTranscript(pieces []*feature) *Transcript {
	path := pathOf(pieces)
	first := pieces[0]
	t := &Transcript{ID: first.id, Contig: first.contig, Minus: first.minus, Coding: path, Exons: path, Code: first.code}
	t.Coding.Pieces = slices.Clone(path.Pieces)
	phase := min(int64(first.phase), first.End-first.Begin)
	if first.minus {
		t.Coding.Pieces[0].End -= phase
	} else {
		t.Coding.Pieces[0].Begin += phase
	}
	return t
}

// inherit returns the names of a feature, its transcript and its gene.
func (t *tree) inherit(transcript *Transcript, f *feature, parents string) []name {
	const generations = 3
	names := slices.Clone(f.names)
	transcript.canonical = f.canonical
	for range generations {
		parent, _, _ := strings.Cut(parents, ",")
		f = t.byID[parent]
		if f == nil {
			// A file of coding pieces alone names their transcript only as a parent.
			return append(names, name{parent, geneName})
		}
		for _, n := range f.names {
			names = append(names, name{n.text, max(n.rank, geneName)})
		}
		transcript.canonical = transcript.canonical || f.canonical
		parents = f.parents
	}
	return names
}

func (a *Annotation) add(t *Transcript, names []name) {
	a.contigs[t.Contig] = true
	for _, n := range names {
		if key := strings.ToLower(n.text); key != "" {
			a.byName[key] = append(a.byName[key], mention{n, t})
		}
	}
}

// addFrames adds the two frames of a gene such as ORF1ab, which lists call ORF1a and ORF1b.
func (a *Annotation) addFrames(t *Transcript, names []name) {
	pieces := t.Coding.Pieces
	at := slices.IndexFunc(names, func(n name) bool { return strings.HasSuffix(n.text, "1ab") })
	if at < 0 || len(pieces) != 2 || pieces[1].Begin != pieces[0].End-1 {
		return
	}
	for i, suffix := range []string{"a", "b"} {
		frame := *t
		frame.Coding.Pieces = []reference.Span{pieces[i]}
		a.add(&frame, []name{{strings.TrimSuffix(names[at].text, "ab") + suffix, alias}})
	}
}

// Find returns the transcripts that a name stands for. A name of the right case goes before one of another, a gene's own name
// before an alias, coding transcripts before others, and those marked as canonical before the rest.
func (a *Annotation) Find(text string) []*Transcript {
	var best []*Transcript
	var bestDoubts []bool
	seen := map[*Transcript]bool{}
	for _, m := range a.byName[strings.ToLower(text)] {
		t := m.transcript
		doubts := []bool{m.rank == alias, len(t.Coding.Pieces) == 0, m.text != text, m.rank == geneName, !t.canonical}
		order := slices.CompareFunc(doubts, bestDoubts, compareBools)
		if best == nil || order < 0 {
			best, bestDoubts, seen = []*Transcript{t}, doubts, map[*Transcript]bool{t: true}
		} else if order == 0 && !seen[t] {
			best, seen[t] = append(best, t), true
		}
	}
	return best
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

// HasOneContig reports whether all genes lie on one.
func (a *Annotation) HasOneContig() bool {
	return len(a.contigs) == 1
}
