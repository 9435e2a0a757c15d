package match

import (
	"cmp"
	"iter"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/motif"
)

// noSite is the site of a motif that competes with none.
const noSite = -1

// sitesOf numbers the sites at which motifs compete, and returns each motif's. It returns nil if none competes.
func sitesOf(motifs []motif.Motif, best bool) []int {
	if !best && !slices.ContainsFunc(motifs, func(m motif.Motif) bool { return m.Allele }) {
		return nil
	}
	sites, numbers := make([]int, len(motifs)), make(map[string]int)
	for i := range motifs {
		sites[i] = noSite
		if m := &motifs[i]; best || m.Allele {
			if _, known := numbers[m.Site]; !known {
				numbers[m.Site] = len(numbers)
			}
			sites[i] = numbers[m.Site]
		}
	}
	return sites
}

// competes reports whether the group's i-th motif competes, so that its hits have a confidence and a site.
func (g *group) competes(i int) bool {
	return g.options.Best || g.sites != nil && g.sites[i] != noSite
}

func (g *group) areRivals(a, b int) bool {
	return a != b && g.competes(a) && g.sites[a] == g.sites[b] && !g.isCopy(a) && !g.isCopy(b)
}

// rivalRange returns how far from a hit's end a rival's can lie. They overlap, so it is less than the longest hit.
func (g *group) rivalRange() int {
	if g.sites == nil {
		return 0
	}
	return max(g.longest, g.reach) - 1
}

// A rival is a hit of another motif at the same site and place.
type rival struct {
	motif       int
	probability float64
}

// confidence weighs the job's i-th hit against its rivals, and reports whether it is sure enough.
func (g *group) confidence(work *workspace, i int) (confidence float64, sure bool) {
	job := &work.job
	hit := &job.Hits[i]
	own := job.Patterns[hit.Pattern].Motif
	if !g.competes(own) {
		return 0, true
	}
	if g.isCopy(own) {
		return 0, false
	}
	noneOfThese, least := 1/job.Patterns[hit.Pattern].Z, g.options.MinConfidence*(1-engine.Tolerance)
	if g.flanks != nil {
		noneOfThese = work.flanked.weights[i].noneOfThese
	}
	against := func(rivals float64) float64 { return hit.Value / (hit.Value + rivals + noneOfThese) }
	work.rivals = work.rivals[:0]
	for other := range g.rivalsOf(job, i) {
		if against(other.Value) < least {
			return 0, false // Most hits that lose do so to a single rival.
		}
		work.rivals = append(work.rivals, rival{job.Patterns[other.Pattern].Motif, other.Value})
	}
	// Summing in the panel's order gives the same bits however the text was cut.
	slices.SortFunc(work.rivals, func(a, b rival) int { return cmp.Or(a.motif-b.motif, cmp.Compare(b.probability, a.probability)) })
	sum := 0.0
	for _, best := range slices.CompactFunc(work.rivals, func(a, b rival) bool { return a.motif == b.motif }) {
		sum += best.probability
	}
	return against(sum), against(sum) >= least
}

// rivalsOf yields the hits that compete with the job's i-th.
// The hits are in order of end, and include all within [group.rivalRange] of this one.
func (g *group) rivalsOf(job *engine.Job, i int) iter.Seq[*engine.Hit] {
	return func(yield func(*engine.Hit) bool) {
		hit := &job.Hits[i]
		own, first := job.Patterns[hit.Pattern].Motif, i
		for first > 0 && job.Hits[first-1].End > hit.Begin {
			first--
		}
		for k, last := first, hit.End+g.rivalRange(); k < len(job.Hits) && job.Hits[k].End <= last; k++ {
			other := &job.Hits[k]
			if samePlace(hit, other) && g.areRivals(own, job.Patterns[other.Pattern].Motif) && !yield(other) {
				return
			}
		}
	}
}

// samePlace reports whether two hits share more than half of the shorter one's positions.
func samePlace(a, b *engine.Hit) bool {
	return 2*(min(a.End, b.End)-max(a.Begin, b.Begin)) > min(a.End-a.Begin, b.End-b.Begin)
}
