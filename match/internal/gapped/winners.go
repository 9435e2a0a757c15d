package gapped

import "github.com/motifwatch/motifwatch/match/internal/model"

// winners applies rules 2 and 3 to the best alignment of each end, given in order of end.
func winners(found []model.Site, reach int) []model.Site {
	found = unbeaten(found, reach, func(a, b *model.Site) bool { return a.Begin == b.Begin })
	return unbeaten(found, reach, func(a, b *model.Site) bool { return a.Begin < b.End && b.Begin < a.End })
}

func unbeaten(found []model.Site, reach int, rivals func(a, b *model.Site) bool) []model.Site {
	var kept []model.Site
	for i := range found {
		if !isBeaten(found, i, reach, rivals) {
			kept = append(kept, found[i])
		}
	}
	return kept
}

// isBeaten reports whether an alignment has a better rival.
func isBeaten(found []model.Site, i, reach int, rivals func(a, b *model.Site) bool) bool {
	site := &found[i]
	for k := i - 1; k >= 0 && found[k].End > site.Begin; k-- {
		if found[k].Value >= site.Value && rivals(site, &found[k]) {
			return true
		}
	}
	for k := i + 1; k < len(found) && found[k].End < site.End+reach; k++ {
		if found[k].Value > site.Value && rivals(site, &found[k]) {
			return true
		}
	}
	return false
}
