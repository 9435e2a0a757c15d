package gapped

import (
	"github.com/motifwatch/motifwatch/match/internal/engine"
)

// winners applies rules 2 and 3 to the best alignment of each end, given in order of end.
func winners(found []engine.Hit, reach int) []engine.Hit {
	if len(found) < 2 {
		return found
	}
	found = unbeaten(found, reach, func(a, b *engine.Hit) bool { return a.Begin == b.Begin })
	return unbeaten(found, reach, func(a, b *engine.Hit) bool { return a.Begin < b.End && b.Begin < a.End })
}

func unbeaten(found []engine.Hit, reach int, conflict func(a, b *engine.Hit) bool) []engine.Hit {
	var kept []engine.Hit
	for i := range found {
		if !isBeaten(found, i, reach, conflict) {
			kept = append(kept, found[i])
		}
	}
	return kept
}

// isBeaten reports whether an alignment conflicts with a better one.
func isBeaten(found []engine.Hit, i, reach int, conflict func(a, b *engine.Hit) bool) bool {
	hit := &found[i]
	for k := i - 1; k >= 0 && found[k].End > hit.Begin; k-- {
		if found[k].Value >= hit.Value && conflict(hit, &found[k]) {
			return true
		}
	}
	for k := i + 1; k < len(found) && found[k].End < hit.End+reach; k++ {
		if found[k].Value > hit.Value && conflict(hit, &found[k]) {
			return true
		}
	}
	return false
}
