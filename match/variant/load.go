package variant

import (
	"context"
	"fmt"
	"io"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/internal/call"
	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/window"
)

// Load returns a list of variants for [match.CompileWith], which places reads on the reference and calls every record.
// Unlike the motifs of [Read], that stays right when records crowd or overlap, and when the reference has copies of a gene.
func Load(ctx context.Context, f Files) (*match.Catalogue, error) {
	c, err := f.catalogue(ctx)
	if err != nil {
		return nil, err
	}
	if err := f.findDecoys(ctx, c); err != nil {
		return nil, err
	}
	return (*match.Catalogue)(catalogue.Seal(c)), nil
}

// findDecoys reads the reference again, for the places whose reads would otherwise be called as if they were from a locus.
func (f *Files) findDecoys(ctx context.Context, c *catalogue.Catalogue) error {
	if _, err := f.Reference.Seek(0, io.SeekStart); err != nil {
		f.warn(fmt.Sprintf("not checked for copies of the sites' surroundings, since %s cannot be read twice; reads of a copy would be called too", f.ReferenceName))
		return nil
	}
	finder := call.NewDecoyFinder(c)
	err := f.reference().EachChunk(ctx, call.DecoyOverlap, func(chunk *window.Chunk) error {
		for i := range chunk.Segments {
			s := &chunk.Segments[i]
			finder.Search(chunk.Name(s), s.Offset, chunk.Text.Letters[s.Begin:s.End])
		}
		return nil
	})
	var warnings []string
	c.Decoys, warnings = finder.Finish()
	for _, warning := range warnings {
		f.warn(warning)
	}
	return err
}
