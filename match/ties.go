package match

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/motif"
)

// copiesAmong maps each motif that repeats the sequence of an earlier rival to that one, which gets the reads of both.
// Alleles and markers are left to tie, since the first of those would then be a false finding.
func copiesAmong(motifs []motif.Motif, sites []int, o *Options) map[int]int {
	if !o.Best || o.MinConfidence < 0 {
		return nil
	}
	type spelling struct {
		site    int
		letters string
	}
	firsts, copies := make(map[spelling]int, len(motifs)), map[int]int{}
	for i := range motifs {
		m := &motifs[i]
		if m.Sequence == "" || m.Allele || m.Marker {
			continue
		}
		key := spelling{sites[i], strings.ToUpper(m.Sequence)}
		if strings.Contains(key.letters, "U") && !isProtein(*m) {
			key.letters = strings.ReplaceAll(key.letters, "U", "T")
		}
		if first, seen := firsts[key]; seen {
			copies[i] = first
		} else {
			firsts[key] = i
		}
	}
	return copies
}

func (g *group) isCopy(i int) bool {
	_, found := g.copies[i]
	return found
}

func (g *group) warnOfCopies() string {
	var pairs []string
	for _, i := range slices.Sorted(maps.Keys(g.copies)) {
		pairs = append(pairs, fmt.Sprintf("%q repeats %q", g.panel.Motifs[i].Name, g.panel.Motifs[g.copies[i]].Name))
	}
	if len(pairs) == 0 {
		return ""
	}
	return "the reads of identical motifs count for the first, and the others get none: " + firstFew(pairs)
}

// ties are the pairs of rivals that one place of a read has spelt both of, so that it counted for neither.
type ties struct {
	mutex sync.Mutex
	pairs map[[2]int]struct{}
	// warning is that of the first warned pairs. Callers know a repeat by its text, so it changes only when the pairs have grown tenfold.
	warning string
	warned  int
}

func (t *ties) note(a, b int) {
	const mostPairs = 10_000
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.pairs == nil {
		t.pairs = map[[2]int]struct{}{}
	}
	if len(t.pairs) < mostPairs {
		t.pairs[[2]int{min(a, b), max(a, b)}] = struct{}{}
	}
}

// noteTies looks at the job's i-th hit, which has lost, for a rival that the read spells just as well.
func (g *group) noteTies(work *workspace, i int) {
	job := &work.job
	hit := &job.Hits[i]
	own := job.Patterns[hit.Pattern].Motif
	if g.panel.Motifs[own].Allele || !g.isSpelt(work, hit) {
		return
	}
	for other := range g.rivalsOf(job, i) {
		neitherWins := max(hit.Value, other.Value) < g.options.MinConfidence*(hit.Value+other.Value)
		if neitherWins && g.isSpelt(work, other) {
			g.ties.note(own, job.Patterns[other.Pattern].Motif)
		}
	}
}

func (g *group) isSpelt(work *workspace, hit *engine.Hit) bool {
	site := g.siteOf(work, hit)
	return site.IsSpelt()
}

func (g *group) warnOfTies() string {
	t := &g.ties
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if len(t.pairs) <= 10*t.warned {
		return t.warning
	}
	var names []string
	for _, pair := range slices.SortedFunc(maps.Keys(t.pairs), func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) }) {
		names = append(names, fmt.Sprintf("%q with %q", g.panel.Motifs[pair[0]].Name, g.panel.Motifs[pair[1]].Name))
	}
	advice := "give the constant bases around the motifs with %v"
	if g.flanks != nil {
		advice = "give more of the constant bases with %v, if the reads have them"
	}
	t.warned = len(t.pairs)
	t.warning = fmt.Sprintf("some reads spell two motifs at one place, and count for neither (so far %s); to tell them apart, %s",
		firstFew(names), g.options.Wording.Sprintf(advice, option.Flanks))
	return t.warning
}
