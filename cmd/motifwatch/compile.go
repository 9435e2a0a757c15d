package main

import (
	"context"
	"runtime/debug"

	"github.com/motifwatch/motifwatch/cmd/motifwatch/internal/heap"
	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/service/panel"
	"github.com/motifwatch/motifwatch/match"
)

// compile reads and compiles the motifs, and logs the warnings about them.
func (a *app) compile(ctx context.Context, search *config.Search, input *config.Input) (*match.Matcher, error) {
	// The index of so many motifs, which the first search builds, outgrows the heap that the command starts with.
	const many = 30_000
	// A catalogue does so while it is loaded, and by then making room would take a long collection.
	if search.Variants != "" {
		loading, loaded := context.WithCancel(ctx)
		defer loaded()
		heap.ExpectGrowth(loading)
		// Nearly all that loading allocates is kept, so collecting meanwhile frees little.
		defer debug.SetGCPercent(debug.SetGCPercent(400))
	}
	matcher, err := panel.Compile(ctx, search, input.SkipBad, func(message string) { a.log.Warn(message) })
	if err == nil && search.Variants == "" && len(matcher.Motifs()) >= many {
		heap.ExpectLarge()
	}
	return matcher, err
}
