package report

import (
	"strings"

	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

// These bound the supporting reads that are kept for a page.
const (
	exampleReads = 3
	exampleCells = 20_000
)

// Examples keep the hits, or the places of the hits, of the first few reads of each motif in each sample.
type Examples[T match.Hit | uint64] map[[3]string]*examples[T]

type examples[T match.Hit | uint64] struct {
	latest uint64
	kept   []T
}

// Add keeps a value for a hit, if it is of another read and there is room.
func (e Examples[T]) Add(hit *tally.Hit, value T) {
	// A catalogue's reference alleles would take all the room, and a page shows none of their reads.
	if strings.HasSuffix(hit.Motif, "_ref") && len(e) >= exampleCells/10 {
		return
	}
	cell := [3]string{hit.Run, hit.Sample, hit.Motif}
	own := e[cell]
	if own == nil && len(e) < exampleCells {
		own = new(examples[T])
		e[cell] = own
	}
	if own != nil && len(own.kept) < exampleReads && own.latest != hit.Read {
		own.latest, own.kept = hit.Read, append(own.kept, value)
	}
}

// Of returns what is kept for a motif in a sample.
func (e Examples[T]) Of(sample tally.Sample, motif string) []T {
	if own := e[[3]string{sample.Run, sample.Name, motif}]; own != nil {
		return own.kept
	}
	return nil
}
