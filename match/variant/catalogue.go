package variant

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/match/internal/reference"
	"github.com/motifwatch/motifwatch/match/motif"
)

// A list is a file of variants that has yet to meet its reference.
type list interface {
	// spans are the parts of each contig that its variants stand for. The contig is empty where the list names none.
	spans() spanSet
	// sites needs an excerpt that has those spans.
	sites(genome *reference.Excerpt) ([]catalogue.Site, error)
}

// catalogue reads the files, and the reference in one pass from where it stands. It leaves the decoys out.
func (f *Files) catalogue(ctx context.Context) (*catalogue.Catalogue, error) {
	if f.Reference == nil {
		return nil, fmt.Errorf("%s: variants need a reference", f.VCFName)
	}
	scheme, err := f.readPrimers()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.PrimersName, err)
	}
	genes, err := f.readAnnotation()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.AnnotationName, err)
	}
	variants, err := f.readList(genes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.VCFName, err)
	}
	wanted := variants.spans()
	flank := int64(catalogue.Flank(wanted.places()))
	if wanted.widen(flank) > maxBases {
		return nil, fmt.Errorf("%s: the number of bases around its variants is %w of %d", f.VCFName, motif.ErrLimit, maxBases)
	}
	genome, err := f.reference().Excerpt(ctx, wanted.of)
	if err != nil {
		return nil, err
	}
	c := new(catalogue.Catalogue)
	c.Sites, err = variants.sites(genome)
	if err == nil && len(c.Sites) == 0 {
		err = errors.New("no variant can be searched for")
	}
	if err == nil {
		c.Loci, err = lociAround(c.Sites, flank, genome)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.VCFName, err)
	}
	c.Primers, err = f.placePrimers(scheme, genome, c.Loci)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.PrimersName, err)
	}
	return c, nil
}

// A spanSet has some spans of each contig.
type spanSet map[string][]reference.Span

func (s spanSet) add(contig string, span reference.Span) {
	spans := s[contig]
	if last := len(spans) - 1; last >= 0 && spans[last].Begin == span.Begin {
		spans[last].End = max(spans[last].End, span.End)
		return
	}
	s[contig] = append(spans, span)
}

// places counts the different positions at which spans begin.
func (s spanSet) places() (count int) {
	for _, spans := range s {
		begins := make([]int64, len(spans))
		for i := range spans {
			begins[i] = spans[i].Begin
		}
		slices.Sort(begins)
		count += len(slices.Compact(begins))
	}
	return count
}

// widen adds a flank to each side of every span, merges them, and returns how many bases they cover.
func (s spanSet) widen(flank int64) (bases int64) {
	for contig, spans := range s {
		for i := range spans {
			spans[i].Begin -= flank
			spans[i].End += flank
		}
		s[contig] = reference.Merge(spans)
		for _, span := range s[contig] {
			bases += span.End - span.Begin
		}
	}
	return bases
}

// of returns a contig's spans. The first contig may prove to be the only one, which a list need not name
// and an annotation may name otherwise, so it also gets the spans that may be meant for it.
func (s spanSet) of(contig string, first bool) []reference.Span {
	// One contig can go by no name, by the annotation's and by its own.
	const names = 3
	switch {
	case !first:
		return s[contig]
	case len(s) <= names:
		return reference.Merge(slices.Concat(slices.Collect(maps.Values(s))...))
	}
	return reference.Merge(slices.Concat(s[contig], s[""]))
}

// contigOf returns the contig of a name, or the only one for a variant that names none.
func contigOf(genome *reference.Excerpt, name string) (*reference.Contig, error) {
	if contig := genome.Contig(name); contig != nil {
		return contig, nil
	}
	if name != "" {
		return nil, genome.Missing(name)
	}
	if genome.Only() == nil {
		return nil, fmt.Errorf("it names no contig, and the reference has %d: give a table a column CHROM, and write a change as CONTIG:C241T", len(genome.Contigs))
	}
	return genome.Only(), nil
}

func lociAround(sites []catalogue.Site, flank int64, genome *reference.Excerpt) ([]catalogue.Stretch, error) {
	spans := spanSet{}
	for i := range sites {
		for _, alt := range sites[i].Alts {
			for j := range alt.Records {
				r := &alt.Records[j]
				begin, end := r.Reach()
				spans.add(r.Contig, reference.Span{Begin: begin, End: end})
			}
		}
	}
	spans.widen(flank)
	var loci []catalogue.Stretch
	for _, contig := range genome.Contigs {
		for _, span := range spans[contig.Name] {
			begin := max(span.Begin, 0)
			bases, err := contig.Bases(begin, min(span.End, contig.Length))
			if err != nil {
				return nil, err
			}
			loci = append(loci, catalogue.Stretch{Contig: contig.Name, Begin: begin, Bases: string(bases)})
		}
	}
	return loci, nil
}

// faults are the lines of a list that disagree with the reference or the annotation.
type faults struct {
	files    *Files
	count    int
	lastLine int
}

// faultsNamed is how many skipped lines get a warning each.
const faultsNamed = 20

// add returns the error, unless such lines are to be skipped.
func (b *faults) add(line int, err error) error {
	if !b.files.SkipBad {
		return option.Errorf("%w; %v passes over such lines", err, option.SkipBad)
	}
	if line == b.lastLine {
		return nil
	}
	b.lastLine = line
	b.count++
	if b.count <= faultsNamed {
		b.files.warn(fmt.Sprintf("line %d: skipped, since %s", line, b.files.Wording.Text(err)))
	}
	return nil
}

func (b *faults) report() {
	if b.count > faultsNamed {
		b.files.warn(fmt.Sprintf("skipped %d such lines in all, the last being line %d: check that the reference is the list's", b.count, b.lastLine))
	}
}
