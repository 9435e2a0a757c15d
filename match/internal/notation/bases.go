package notation

import (
	"errors"
	"fmt"
	"strings"

	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/match/internal/gff"
	"github.com/motifwatch/motifwatch/match/internal/reference"
)

// alongContig readies a change that counts along a contig. There 21765-21770 is a range, since a contig has no introns.
func (c *baseChange) alongContig() error {
	if c.first.offset < 0 && !c.ranged {
		c.last, c.ranged = point{number: -c.first.offset}, true
		c.first.offset = 0
	}
	for _, p := range []point{c.first, c.last} {
		if p.number < 0 || p.offset != 0 || p.afterStop {
			return ErrNoAnnotation
		}
	}
	return nil
}

// position returns where a point lies in the contig.
func (c *Change) position(t *gff.Transcript, p point) (int64, error) {
	if p.number == 0 {
		return 0, errors.New("has the position 0, but positions are counted from 1")
	}
	if t == nil {
		return p.number - 1, nil
	}
	counted := t.Coding
	if c.level == 'n' || len(counted.Pieces) == 0 {
		counted = t.Exons
	}
	var position int64
	switch {
	case p.afterStop:
		position = beyond(t, counted, counted.Len()-1, p.number)
	case p.number < 0:
		position = beyond(t, counted, 0, p.number)
	case p.number > counted.Len():
		return 0, fmt.Errorf("lies past the %d bases of its gene", counted.Len())
	default:
		position = counted.Position(p.number - 1)
	}
	if t.Minus {
		return position - p.offset, nil
	}
	return position + p.offset, nil
}

// beyond steps on from an end of a path, along the transcript's exons, which may be spliced there too.
func beyond(t *gff.Transcript, path gff.Path, end, steps int64) int64 {
	if index, found := t.Exons.Index(path.Position(end)); found {
		return t.Exons.Position(index + steps)
	}
	return path.Position(end + steps)
}

// baseSpan returns the bases that are changed, or the one that an insertion follows.
func (c *Change) baseSpan(t *gff.Transcript) (span reference.Span, err error) {
	first, err := c.position(t, c.bases.first)
	if err != nil {
		return span, err
	}
	last, err := c.position(t, c.bases.last)
	if err != nil {
		return span, err
	}
	minus := t != nil && t.Minus
	length := last - first + 1
	if minus {
		length = first - last + 1
	}
	switch stated := c.bases.length; {
	case length < 1:
		return span, errors.New("ends before it starts")
	case c.bases.operation == insertion && length > 2:
		return span, errors.New("is an insertion between bases that are not neighbours")
	case c.bases.operation == insertion:
		length = 1
	case stated > 0 && !c.bases.ranged:
		length = stated
	case stated > 0 && stated != length:
		return span, fmt.Errorf("states %d bases for %d positions", stated, length)
	}
	if length > maxBases {
		return span, fmt.Errorf("has over %d bases", maxBases)
	}
	if minus {
		return reference.Span{Begin: first + 1 - length, End: first + 1}, nil
	}
	return reference.Span{Begin: first, End: first + length}, nil
}

func (c *Change) spellBases(t *gff.Transcript, contig *reference.Contig) (*Allele, error) {
	span, err := c.baseSpan(t)
	if err != nil {
		return nil, err
	}
	minus := t != nil && t.Minus
	found, err := basesAt(contig, span, minus)
	switch {
	case err != nil:
		return nil, err
	case strings.Contains(found, "N"):
		return nil, errUnknownBases
	case c.bases.old != "" && c.bases.old != found:
		return nil, fmt.Errorf("replaces %.40s, but the reference has %.40s there, at position %d of %q", c.bases.old, found, span.Begin+1, contig.Name)
	}
	edit := editAt(span, minus, found, c.bases.new)
	switch {
	case c.bases.operation == duplicate:
		edit = editAt(span, minus, "", found)
	case c.bases.operation == insertion && minus:
		edit.Ref = ""
	case c.bases.operation == insertion:
		edit.Begin, edit.Ref = span.End, ""
	case edit.Ref == edit.Alt:
		return &Allele{}, nil
	}
	return &Allele{Records: []catalogue.Record{{Edit: edit, Contig: contig.Name}}}, nil
}
