package variant

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

func (f *Files) eachChunk(ctx context.Context, overlap int, visit func(*window.Chunk) error) error {
	reader := stream.NewReader(f.Reference, f.ReferenceName, stream.Options{Alphabet: stream.DNA})
	defer reader.Close()
	if format, err := reader.Format(ctx); errors.Is(err, io.EOF) || err == nil && format != stream.FASTA {
		return fmt.Errorf("%s: a reference must be FASTA", f.ReferenceName)
	}
	chunker := window.NewChunker(reader, window.Options{Overlap: overlap, Repeatable: true})
	for chunk := new(window.Chunk); ; {
		if err := chunker.Next(ctx, chunk); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := visit(chunk); err != nil {
			return err
		}
	}
}

// findFlanks checks each site against the reference, and gives it its flanks.
func (f *Files) findFlanks(ctx context.Context, sites []*site) error {
	waiting := make(map[string][]*site)
	for _, s := range slices.SortedFunc(slices.Values(sites), func(a, b *site) int { return cmp.Compare(a.position, b.position) }) {
		waiting[s.contig] = append(waiting[s.contig], s)
	}
	var contigs []string
	err := f.eachChunk(ctx, maxAllele+2*maxFlank, func(chunk *window.Chunk) error {
		for i := range chunk.Segments {
			segment := &chunk.Segments[i]
			name, letters := chunk.Name(segment), chunk.Text.Letters[segment.Begin:segment.End]
			if segment.Last && len(contigs) < 3 {
				contigs = append(contigs, strconv.Quote(name))
			}
			queue, wanted := waiting[name]
			if wanted && len(queue) == 0 && segment.Offset+int64(segment.Overlap) == 0 {
				return fmt.Errorf("%s: record %d: a second contig is named %q", f.ReferenceName, segment.Record, name)
			}
			for ; len(queue) > 0 && (segment.Last || queue[0].position+maxAllele+maxFlank <= segment.Offset+int64(len(letters))); queue = queue[1:] {
				if err := queue[0].cutFlanks(letters, segment.Offset); err != nil {
					return fmt.Errorf("%s: line %d: %w in %s", f.VCFName, queue[0].line, err, f.ReferenceName)
				}
				waiting[name] = queue[1:]
			}
		}
		return nil
	})
	if left := slices.Concat(slices.Collect(maps.Values(waiting))...); err == nil && len(left) > 0 {
		s := slices.MinFunc(left, func(a, b *site) int { return a.line - b.line })
		return fmt.Errorf("%s: line %d: the contig %q is not in %s, which starts with %s", f.VCFName, s.line, s.contig, f.ReferenceName, strings.Join(contigs, ", "))
	}
	return err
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
	err = f.eachChunk(ctx, matcher.Overlap(), func(chunk *window.Chunk) error {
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
