// Package reference streams a reference FASTA, so that a genome need not be held in memory.
package reference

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

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// A File is a reference, plain or compressed, and its name in errors.
type File struct {
	io.Reader
	Name string
}

// EachChunk reads the file to its end.
func (f File) EachChunk(ctx context.Context, overlap int, visit func(*window.Chunk) error) error {
	reader := stream.NewReader(f.Reader, f.Name, stream.Options{Alphabet: stream.DNA})
	defer reader.Close()
	if format, err := reader.Format(ctx); errors.Is(err, io.EOF) || err == nil && format != stream.FASTA {
		return fmt.Errorf("%s: a reference must be FASTA", f.Name)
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

// A Region is the positions of a contig from Begin, counted from 0, up to End.
type Region struct {
	Contig     string
	Begin, End int64
	// Line is where another file names it.
	Line int
	// Take is given its bases and up to a margin more on each side, in upper case, with T for U and N for what is no base.
	Take func(before, bases, after []byte) error
}

// Fetch gives each region its bases. An error about a region starts with its line.
func (f File) Fetch(ctx context.Context, regions []Region, margin int64) error {
	waiting, longest := make(map[string][]Region), int64(0)
	for _, r := range slices.SortedStableFunc(slices.Values(regions), func(a, b Region) int { return cmp.Compare(a.End, b.End) }) {
		waiting[r.Contig], longest = append(waiting[r.Contig], r), max(longest, r.End-r.Begin)
	}
	var contigs []string
	err := f.EachChunk(ctx, int(longest+2*margin), func(chunk *window.Chunk) error {
		for i := range chunk.Segments {
			segment := &chunk.Segments[i]
			name, letters := chunk.Name(segment), chunk.Text.Letters[segment.Begin:segment.End]
			if segment.Last && len(contigs) < 3 {
				contigs = append(contigs, strconv.Quote(name))
			}
			queue, wanted := waiting[name]
			if wanted && len(queue) == 0 && segment.Offset+int64(segment.Overlap) == 0 {
				return fmt.Errorf("%s: record %d: a second contig is named %q", f.Name, segment.Record, name)
			}
			for ; len(queue) > 0 && (segment.Last || queue[0].End+margin <= segment.Offset+int64(len(letters))); queue = queue[1:] {
				if err := queue[0].cut(letters, segment.Offset, margin); err != nil {
					return fmt.Errorf("line %d: %w in %s", queue[0].Line, err, f.Name)
				}
				waiting[name] = queue[1:]
			}
		}
		return nil
	})
	if left := slices.Concat(slices.Collect(maps.Values(waiting))...); err == nil && len(left) > 0 {
		r := slices.MinFunc(left, func(a, b Region) int { return a.Line - b.Line })
		return fmt.Errorf("line %d: the contig %.100q is not in %s, which starts with %s", r.Line, r.Contig, f.Name, strings.Join(contigs, ", "))
	}
	return err
}

// cut takes the region from letters, which begin at an offset in its contig.
func (r *Region) cut(letters []byte, offset, margin int64) error {
	begin, end, length := r.Begin-offset, r.End-offset, int64(len(letters))
	if end > length {
		return fmt.Errorf("position %d is past the %d bases that %q has", r.End, offset+length, r.Contig)
	}
	return r.Take(normal(letters[max(begin-margin, 0):begin]), normal(letters[begin:end]), normal(letters[end:min(end+margin, length)]))
}

func normal(letters []byte) []byte {
	result := make([]byte, len(letters))
	for i, letter := range letters {
		result[i] = alphabet.Codes[alphabet.SetOf(letter)]
		if result[i] == '-' {
			result[i] = 'N'
		}
	}
	return result
}
