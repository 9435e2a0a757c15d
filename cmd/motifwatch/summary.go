package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/match/motif"
)

// A summary is a sink that counts hits by motif.
type summary struct {
	progress *progress
	motifs   map[string]*motifCount
	// lastRecord tells whether a hit is its motif's first in a record, even when sources interleave.
	lastRecord map[string]map[*motifCount]int64
}

type motifCount struct {
	name          string
	hits, records int64
}

func newSummary(p *progress) *summary {
	return &summary{progress: p, motifs: map[string]*motifCount{}, lastRecord: map[string]map[*motifCount]int64{}}
}

func (s *summary) Write(_ context.Context, batch connectors.Batch) error {
	chunk := batch.Chunk
	last := s.lastRecord[chunk.Source]
	if last == nil {
		last = map[*motifCount]int64{}
		s.lastRecord[chunk.Source] = last
	}
	for i := range batch.Hits {
		hit := &batch.Hits[i]
		count := s.motifs[hit.Motif]
		if count == nil {
			count = &motifCount{name: hit.Motif}
			s.motifs[hit.Motif] = count
		}
		count.hits++
		if record := chunk.Segments[hit.Segment].Record; last[count] != record {
			last[count] = record
			count.records++
		}
	}
	if n := len(chunk.Segments); batch.Last && n > 0 && chunk.Segments[n-1].Last {
		delete(s.lastRecord, chunk.Source)
	}
	s.progress.hits.Add(int64(len(batch.Hits)))
	return nil
}

// write lists the motifs with the most hits first.
func (s *summary) write(w io.Writer, motifs []motif.Motif, stopped bool) {
	const mostListed = 12
	p := s.progress
	ending := "done in"
	if stopped {
		ending = "stopped after"
	}
	fmt.Fprintf(w, "\n%s in %s (%s); %s %v, at %s\n", counted(p.hits.Load(), "hit"), counted(p.records.Load(), "record"),
		inBases(float64(p.bases.Load())), ending, time.Since(p.began).Round(time.Millisecond), p.rate())
	var found []*motifCount
	for i := range motifs {
		if count := s.motifs[motifs[i].Name]; count != nil {
			found = append(found, count)
		}
	}
	if len(found) == 0 {
		fmt.Fprintln(w, "'motifwatch explain', with the same motifs and threshold, says what they tolerate.")
		return
	}
	slices.SortStableFunc(found, func(a, b *motifCount) int { return cmp.Compare(b.hits, a.hits) })
	listed := found[:min(len(found), mostListed)]
	writeCounts(w, listed)
	if more := len(found) - len(listed); more > 0 {
		fmt.Fprintf(w, "  and %s with hits\n", counted(int64(more), "more motif"))
	}
	if none := len(motifs) - len(found); none > 0 {
		fmt.Fprintf(w, "  %s had none\n", counted(int64(none), "motif"))
	}
}

func writeCounts(w io.Writer, counts []*motifCount) {
	const longestName = 40
	width := len("motif")
	for _, count := range counts {
		width = max(width, min(utf8.RuneCountInString(output.Printable(count.name)), longestName))
	}
	const row = "  %-*.*s  %11s  %11s\n"
	fmt.Fprintf(w, row, width, width, "motif", "hits", "records")
	for _, count := range counts {
		fmt.Fprintf(w, row, width, width, output.Printable(count.name), grouped(count.hits), grouped(count.records))
	}
}
