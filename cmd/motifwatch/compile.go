package main

import (
	"context"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/panel"
	"github.com/motifwatch/motifwatch/match"
)

// compile reads and compiles the motifs, and logs the warnings about them.
func (a *app) compile(ctx context.Context, search *config.Search) (*match.Matcher, error) {
	return panel.Compile(ctx, search, func(message string) { a.log.Warn(message) })
}
