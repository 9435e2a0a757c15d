package reference

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/motifwatch/motifwatch/window"
)

// A Span is the positions from Begin, counted from 0, up to End.
type Span struct {
	Begin, End int64
}

// Merge sorts spans in place, and joins those that overlap or touch.
func Merge(spans []Span) []Span {
	slices.SortFunc(spans, func(a, b Span) int { return cmp.Compare(a.Begin, b.Begin) })
	merged := spans[:0]
	for _, s := range spans {
		if last := len(merged) - 1; last >= 0 && s.Begin <= merged[last].End {
			merged[last].End = max(merged[last].End, s.End)
		} else {
			merged = append(merged, s)
		}
	}
	return merged
}

// An Excerpt is the name and length of every contig of a reference, and the bases of some spans.
type Excerpt struct {
	// Contigs are in the order of the file.
	Contigs []*Contig
	byName  map[string]*Contig
	file    string
}

// A Contig is what an excerpt holds of one sequence.
type Contig struct {
	Name   string
	Length int64
	spans  []Span
	// bases has those of each span.
	bases [][]byte
}

// Excerpt reads the file once, and keeps the spans that wanted gives for each contig. They must be merged, and may reach past either end.
func (f File) Excerpt(ctx context.Context, wanted func(contig string, first bool) []Span) (*Excerpt, error) {
	e := &Excerpt{byName: map[string]*Contig{}, file: f.Name}
	var current *Contig
	err := f.EachChunk(ctx, 0, func(chunk *window.Chunk) error {
		for i := range chunk.Segments {
			segment := &chunk.Segments[i]
			if current == nil {
				name := strings.Clone(chunk.Name(segment))
				spans := wanted(name, len(e.Contigs) == 0)
				if e.byName[name] != nil && len(spans) > 0 {
					return fmt.Errorf("%s: record %d: a second contig is named %q", f.Name, segment.Record, name)
				}
				current = &Contig{Name: name, spans: spans, bases: make([][]byte, len(spans))}
				e.Contigs = append(e.Contigs, current)
				e.byName[name] = cmp.Or(e.byName[name], current)
			}
			current.extend(chunk.Text.Letters[segment.Begin+segment.Overlap : segment.End])
			if segment.Last {
				current = nil
			}
		}
		return nil
	})
	return e, err
}

// plainBases spells each letter as A, C, G, T or N.
const plainBases = "NANCNNNGNNNNNNNNNNNNTTNNNNNNNNNN"

// extend takes the next letters of the contig.
func (c *Contig) extend(letters []byte) {
	begin, end := c.Length, c.Length+int64(len(letters))
	for i := c.spanAfter(begin); i < len(c.spans) && c.spans[i].Begin < end; i++ {
		known := len(c.bases[i])
		c.bases[i] = append(c.bases[i], letters[max(c.spans[i].Begin, begin)-begin:min(c.spans[i].End, end)-begin]...)
		added := c.bases[i][known:]
		for j, letter := range added {
			added[j] = plainBases[letter&31]
		}
	}
	c.Length = end
}

// spanAfter returns the index of the first span that ends after a position.
func (c *Contig) spanAfter(position int64) int {
	return sort.Search(len(c.spans), func(i int) bool { return c.spans[i].End > position })
}

// Bases returns the excerpt's own bytes for a part of a wanted span, as A, C, G, T and N.
// It fails for positions that the contig does not have.
func (c *Contig) Bases(begin, end int64) ([]byte, error) {
	switch {
	case begin < 0:
		return nil, fmt.Errorf("position %d is before the start of %q", begin+1, c.Name)
	case end > c.Length:
		return nil, fmt.Errorf("position %d is past the %d bases that %q has", end, c.Length, c.Name)
	}
	i := c.spanAfter(end - 1)
	if i == len(c.spans) || c.spans[i].Begin > begin {
		return nil, fmt.Errorf("positions %d to %d of %q were not kept", begin+1, end, c.Name)
	}
	offset := max(c.spans[i].Begin, 0)
	return c.bases[i][begin-offset : end-offset], nil
}

// Contig returns the contig of a name, or nil.
func (e *Excerpt) Contig(name string) *Contig {
	return e.byName[name]
}

// Only returns the contig of a reference that has no other, or nil.
func (e *Excerpt) Only() *Contig {
	if len(e.Contigs) != 1 {
		return nil
	}
	return e.Contigs[0]
}

// Missing says that the reference lacks a contig, and what it has instead.
func (e *Excerpt) Missing(name string) error {
	for _, c := range e.Contigs {
		if looseName(c.Name) == looseName(name) {
			return fmt.Errorf("the contig %.100q is not in %s, which has %q: if they are the same sequence, rename one", name, e.file, c.Name)
		}
	}
	var first []string
	for _, c := range e.Contigs[:min(len(e.Contigs), 3)] {
		first = append(first, strconv.Quote(c.Name))
	}
	return fmt.Errorf("the contig %.100q is not in %s, which starts with %s: give the reference that the positions count in, or rename the contig", name, e.file, strings.Join(first, ", "))
}

// looseName drops what databases spell differently: the case, a leading chr and a version.
func looseName(name string) string {
	name, _, _ = strings.Cut(strings.ToLower(name), ".")
	return strings.TrimPrefix(name, "chr")
}
