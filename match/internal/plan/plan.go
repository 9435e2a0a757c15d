// Package plan chooses the filter for each pattern.
package plan

import "github.com/motifwatch/motifwatch/match/internal/model"

// Naive returns the filter that every other is tested against.
func Naive() model.Filter { return naive{} }
