package main

import (
	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/panel"
	"github.com/motifwatch/motifwatch/match"
)

// compile reads and compiles the motifs, and logs their warnings.
func (a *app) compile(search *config.Search) (*match.Matcher, error) {
	motifs, err := panel.Load(search, func(message string) { a.log.Warn(message) })
	if err != nil {
		return nil, err
	}
	matcher, err := match.Compile(motifs, search.Options)
	if err != nil {
		return nil, config.Usage(err)
	}
	a.warn(matcher.Warnings())
	return matcher, nil
}
