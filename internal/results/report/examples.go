package report

import (
	"maps"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

// These bound the supporting reads that are kept for a page.
const (
	exampleReads = 6
	exampleCells = 20_000
)

// Examples keep the hits, or the places of the hits, of the first few reads of each motif in each sample.
type Examples[T match.Hit | uint64] map[[3]string]*examples[T]

type examples[T match.Hit | uint64] struct {
	latest uint64
	reads  int
	kept   []T
}

// Add keeps a value for a hit, if it is of one of the first reads.
func (e Examples[T]) Add(hit *tally.Hit, value T) {
	// A catalogue's reference alleles would take all the room, and a page shows none of their reads.
	if strings.HasSuffix(hit.Motif, "_ref") && len(e) >= exampleCells/10 {
		return
	}
	cell := [3]string{hit.Run, hit.Sample, hit.Motif}
	own := e[cell]
	if own == nil {
		e.makeRoom()
		own = new(examples[T])
		e[cell] = own
	}
	if own.reads > 0 && own.latest == hit.Read {
		return
	}
	own.latest = hit.Read
	own.reads++
	if len(own.kept) < exampleReads {
		own.kept = append(own.kept, value)
	}
}

// makeRoom drops the half with the fewest reads, or else the first samples' miscalls would leave none for the last one's findings.
func (e Examples[T]) makeRoom() {
	if len(e) < exampleCells {
		return
	}
	reads := make([]int, 0, len(e))
	for _, own := range e {
		reads = append(reads, own.reads)
	}
	slices.Sort(reads)
	maps.DeleteFunc(e, func(_ [3]string, own *examples[T]) bool { return own.reads <= reads[len(reads)/2] })
}

// Of returns what is kept for a motif in a sample.
func (e Examples[T]) Of(sample tally.Sample, motif string) []T {
	if own := e[[3]string{sample.Run, sample.Name, motif}]; own != nil {
		return own.kept
	}
	return nil
}
