package main

import (
	"github.com/motifwatch/motifwatch/internal/config"
	"github.com/motifwatch/motifwatch/match"
)

// compile reads and compiles the motifs, and logs what is doubtful about them.
func (a *app) compile(search *config.Search) (*match.Matcher, error) {
	motifs, err := search.Motifs()
	if err != nil {
		return nil, err
	}
	a.warn(search.Warnings())
	matcher, err := match.Compile(motifs, search.Options)
	if err != nil {
		return nil, config.Usage(err)
	}
	a.warn(matcher.Warnings())
	return matcher, nil
}
