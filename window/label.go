package window

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/motifwatch/motifwatch/internal/input/header"
	"github.com/motifwatch/motifwatch/stream"
)

// An Origin is what an input's path and the user say of all its records.
type Origin struct {
	// Run is the run of records that name none, or of all records if FixedRun is set.
	Run      string
	FixedRun bool
	// Sample, if set, is what hits report in place of the chunk's Sample, which stays a part of the chunk's identity.
	Sample string
	// Barcoded says that the input holds one barcode's reads, so the sample of their whole run does not name them.
	Barcoded bool
	// Path is where the input was when it was opened, with links resolved, if it is a file. It is not sent with a chunk.
	Path string
	// MateSource, if set, names a second input. Its records have the even numbers, and are the mates of those before them.
	MateSource string
}

// A Label says of a record what its header line does not. An empty field leaves that to the header.
type Label struct {
	Sample, Run string
	Mate        int
}

// A Namer chooses the samples of an input's records.
type Namer interface {
	// Sample is given a record and the sample that it would have. It may be called for each chunk that the record is in.
	Sample(record *stream.Piece, usual string) string
}

// Label returns the label of a segment's record, which is empty if it has none.
func (c *Chunk) Label(s *Segment) Label {
	if s.Label == 0 {
		return Label{}
	}
	return c.Labels[s.Label-1]
}

// SetLabel gives a segment its label.
func (c *Chunk) SetLabel(s *Segment, l Label) {
	s.Label = 0
	if l == (Label{}) {
		return
	}
	if n := len(c.Labels); n == 0 || c.Labels[n-1] != l {
		c.Labels = append(c.Labels, l)
	}
	s.Label = int32(len(c.Labels))
}

// SampleOf returns the sample of a segment's record: the fixed sample, else that
// of its label, else what its header names, else the chunk's sample.
func (c *Chunk) SampleOf(s *Segment) string {
	if sample := c.Label(s).Sample; sample != "" && !c.FixedSample {
		return sample
	}
	_, fields := header.Split(c.Header(s))
	return c.sampleIn(fields, nil)
}

func (c *Chunk) sampleIn(fields []byte, group *stream.ReadGroup) string {
	if c.FixedSample {
		return c.Sample
	}
	var sample string
	if header.HasTags(fields) || group != nil {
		sample = header.Barcode(fields, group)
		if sample == "" && !c.Origin.Barcoded {
			sample = cmp.Or(header.Alias(fields, group), header.Sample(fields, group))
		}
	}
	return cmp.Or(sample, c.Origin.Sample, c.Sample)
}

// RunOf returns the run of a segment's record: the fixed run, else the run id in its label or header, else the chunk's run.
func (c *Chunk) RunOf(s *Segment) string {
	if c.Origin.FixedRun {
		return c.Origin.Run
	}
	if run := c.Label(s).Run; run != "" {
		return run
	}
	name, fields := header.Split(c.Header(s))
	if header.HasTags(fields) {
		if run := header.Run(fields, nil); run != "" {
			return run
		}
	}
	return cmp.Or(header.RunInName(name, fields), c.Origin.Run)
}

// MateOf returns 1 or 2 if a segment's record is one of a pair, and else 0.
func (c *Chunk) MateOf(s *Segment) int {
	if mate := c.Label(s).Mate; mate != 0 {
		return mate
	}
	return header.Mate(header.Split(c.Header(s)))
}

// A labeller makes the labels of one input. It remembers the last, since a record's neighbours mostly have the same fields.
type labeller struct {
	fields []byte
	group  *stream.ReadGroup
	last   Label
}

func (l *labeller) label(chunk *Chunk, piece *stream.Piece, namer Namer) Label {
	_, fields := header.Split(piece.Header)
	if l.last.Sample == "" || piece.Group != l.group || !bytes.Equal(fields, l.fields) {
		l.fields, l.group = append(l.fields[:0], fields...), piece.Group
		l.last = Label{Sample: chunk.sampleIn(fields, piece.Group), Run: header.Run(fields, piece.Group)}
	}
	label := l.last
	label.Mate = piece.Mate
	if namer != nil && !chunk.FixedSample {
		label.Sample = namer.Sample(piece, label.Sample)
	}
	return label
}

// shortHeader keeps a header's name and barcode. The record's label has the rest of what hits report.
func shortHeader(line []byte) []byte {
	name, _ := header.Split(line)
	if barcode := header.BarcodeV1(line); barcode != "" {
		return slices.Concat(name, []byte(" barcode="+barcode))
	}
	return name
}
