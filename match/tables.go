package match

import (
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/motifwatch/motifwatch/match/internal/encode"
	"github.com/motifwatch/motifwatch/match/internal/pvalue"
	"github.com/motifwatch/motifwatch/match/motif"
)

// scoreTables returns the table of each motif that is searched by p-value, and nil for the others.
func scoreTables(motifs []motif.Motif, o *Options) ([]*pvalue.Table, error) {
	tables := make([]*pvalue.Table, len(motifs))
	workers := runtime.GOMAXPROCS(0)
	var group errgroup.Group
	for first := range min(workers, len(motifs)) {
		group.Go(func() (err error) {
			var grid pvalue.Grid
			for i := first; i < len(motifs); i += workers {
				if m := &motifs[i]; o.byPValue(m) {
					if tables[i], err = grid.Table(m.Counts, background(o, m), o.Pseudocount, o.PValue); err != nil {
						return fmt.Errorf("motif %q: %w", m.Name, err)
					}
				}
			}
			return nil
		})
	}
	return tables, group.Wait()
}

// background returns the frequencies of a matrix's letters, scaled to sum to 1.
func background(o *Options, m *motif.Motif) []float64 {
	if len(o.Background) == 0 {
		return encode.Shares(slices.Repeat([]float64{1}, len(m.Alphabet)))
	}
	return encode.Shares(o.Background)
}
