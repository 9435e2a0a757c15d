package variant

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/internal/reference"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/window"
)

func (f *Files) reference() reference.File {
	return reference.File{Reader: f.Reference, Name: f.ReferenceName}
}

// findFlanks checks each site against the reference, and returns those that agree, with their flanks.
func (f *Files) findFlanks(ctx context.Context, sites []*site) ([]*site, error) {
	bad, wrong := faults{files: f}, map[*site]bool{}
	regions := make([]reference.Region, len(sites))
	for i, s := range sites {
		regions[i] = reference.Region{Contig: s.contig, Begin: s.position, End: s.position + int64(len(s.alleles[0])), Line: s.line}
		regions[i].Take = func(before, found, after []byte) error {
			err := s.takeFlanks(before, found, after)
			if err == nil || !f.SkipBad {
				return err
			}
			wrong[s] = true
			return bad.add(s.line, err)
		}
	}
	if err := f.reference().Fetch(ctx, regions, maxFlank); err != nil {
		return nil, fmt.Errorf("%s: %w", f.VCFName, err)
	}
	bad.report()
	return slices.DeleteFunc(sites, func(s *site) bool { return wrong[s] }), nil
}

// warnOfRepeats searches the reference for each site's flanks, allowing a mismatch, since reads from another such place are called too.
func (f *Files) warnOfRepeats(ctx context.Context, sites []*site) error {
	if _, err := f.Reference.Seek(0, io.SeekStart); err != nil {
		f.warn(fmt.Sprintf("not checked for flanks that fit several places, since %s cannot be read twice", f.ReferenceName))
		return nil
	}
	probes := make([]motif.Motif, len(sites))
	for i, s := range sites {
		probes[i] = motif.Motif{Name: strconv.Itoa(i), Sequence: string(s.left) + strings.Repeat("N", len(s.alleles[0])) + string(s.right)}
	}
	matcher, err := match.Compile(probes, match.Options{Z: 1, Mismatches: 1})
	if err != nil {
		return err
	}
	var repeated tally
	told := make([]bool, len(sites))
	err = f.reference().EachChunk(ctx, matcher.Overlap(), func(chunk *window.Chunk) error {
		return matcher.Search(ctx, chunk, func(hits []match.Hit) error {
			for _, hit := range hits {
				i, _ := strconv.Atoi(hit.Motif)
				if s := sites[i]; !told[i] && (hit.Record != s.contig || hit.Start-1 != s.position-int64(len(s.left))) {
					told[i] = true
					repeated.add(fmt.Sprintf("%q at %q %d-%d", s.name, hit.Record, hit.Start, hit.End))
				}
			}
			return nil
		})
	})
	repeated.report(f.warn, "site", "the flanks of %s also fit another place in the reference, whose reads will be called too (%s)")
	return err
}
