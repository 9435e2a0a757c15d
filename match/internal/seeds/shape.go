package seeds

import (
	"math"
	"math/bits"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/stream"
)

// A Shape is how an index cuts its patterns: into so many Fragments, each with Window k-mers of K letters.
// More fragments leave the walk fewer errors to try, but their shorter k-mers give more false seeds.
type Shape struct{ Fragments, K, Window int }

const (
	// MinK is the shortest k-mer.
	MinK = 4
	// A key has 32 bits, and a step must stay within the margin of a block.
	maxK, maxWindow = 16, 32
	// maxBudget is the fine cost of 14 bits. It bounds the edits of a path to seven, and so its k-mers to 4^7.
	maxBudget = 14 * 1024
	// maxEntries bounds the index, unless a window of one k-mer already takes more.
	maxEntries = 1 << 21
)

// budget returns a fragment's share of the query's.
func (s Shape) budget(query *engine.Query) int32 {
	return costs.FineBudget(query.Z) / int32(s.Fragments)
}

func (p *Panel) entries(s Shape) int {
	return len(p.Members) * (s.Fragments + p.Query.Mismatches) * s.Window
}

// fewestFragments returns how many fragments keep each one's budget within bounds.
func fewestFragments(query *engine.Query) int {
	return int(costs.FineBudget(query.Z)/(maxBudget+1)) + 1
}

// Span returns the length of a pattern's fragments when they are fewest. It can be indexed if that is at least [MinK].
func Span(query *engine.Query, pattern int) int {
	length, _ := cut(query, pattern, fewestFragments(query), make([]int, 0, 16))
	return length
}

// The nanoseconds of each part of the work, measured on nanopore and Illumina reads.
const (
	perPosition, perPath, perLookUp = 5, 9, 2.5
	perSeed, perSeedAndNat          = 30, 8
	// nanosecondsPerStep is the unit of [engine.Job.Spend].
	nanosecondsPerStep = 1.5
)

func walkCost(paths, lookUps int) float64 {
	return perPath*float64(paths) + perLookUp*float64(lookUps)
}

// A Chooser finds the shape that suits a text, by walking some of it without an index.
type Chooser struct {
	panel Panel
	bases []base
	// shapes are the candidates, those with the least walking first.
	shapes []Shape
	// shares holds how common each letter is in the panel.
	shares [4]float64
}

// NewChooser takes a panel whose patterns all have a [Span] of at least [MinK].
func NewChooser(panel Panel) *Chooser {
	c := &Chooser{panel: panel, bases: basesOf(panel.Calls)}
	// Plain patterns of one length are cut alike, so one stands for them all.
	var distinct []int
	seen := make(map[int]bool)
	for _, i := range panel.Members {
		sets := panel.Query.Patterns[i].Symbols
		for _, set := range sets {
			c.shares[bits.TrailingZeros8(set)] += 1 / float64(len(sets)*len(panel.Members))
		}
		if coded := slices.ContainsFunc(sets, alphabet.IsCode); coded || !seen[len(sets)] {
			distinct, seen[len(sets)] = append(distinct, i), seen[len(sets)] || !coded
		}
	}
	fewest := fewestFragments(panel.Query)
	for count := fewest; count <= 4*fewest; count += 1 + count/6 {
		length := math.MaxInt
		for _, i := range distinct {
			own, _ := cut(panel.Query, i, count, nil)
			length = min(length, own)
		}
		// K-mers much longer than it takes to make false seeds rare would only shorten the step.
		enough := min(length, maxK, 10+bits.Len(uint(panel.entries(Shape{count, 0, 1})))/2)
		for k := enough; k >= max(enough-6, MinK); k-- {
			window := max(min(length-k+1, maxWindow, maxEntries/panel.entries(Shape{count, k, 1})), 1)
			c.shapes = append(c.shapes, Shape{count, k, window})
		}
	}
	slices.Reverse(c.shapes)
	return c
}

// Choose returns the cheapest shape for a text, if any takes less than a pace in nanoseconds for each position.
// The current shape stays unless it is plainly worse.
func (c *Chooser) Choose(text *stream.Text, current Shape, pace float64) (best Shape, found bool) {
	const inertia = 0.8
	w, alike := new(walker), c.chanceAlike(text)
	// The shapes with the most walking come last, when the others have set a limit.
	for _, shape := range c.shapes {
		bias := 1.0
		if shape == current {
			bias = inertia
		}
		if own := bias * c.pace(w, text, shape, alike, pace/bias); own < pace {
			best, pace = shape, own
		}
	}
	return best, best != Shape{}
}

// chanceAlike returns the chance that a letter of the text is that of the panel, which is above 1/4 where both are rich in A and T.
func (c *Chooser) chanceAlike(text *stream.Text) (chance float64) {
	sample := min(text.Len(), 1<<14)
	for i := range sample {
		chance += c.shares[c.bases[c.panel.Calls.Index(text, i)].letter] / float64(sample)
	}
	return chance
}

// pace estimates the nanoseconds of a position from short stretches all over a text. It gives up at a limit.
func (c *Chooser) pace(w *walker, text *stream.Text, shape Shape, alike, limit float64) float64 {
	const stretches, length = 48, 64
	seedCost := float64(perSeed)
	if c.panel.Gaps {
		seedCost += perSeedAndNat * c.panel.Query.Budget()
	}
	seedCost *= float64(c.panel.entries(shape)) * math.Pow(alike, float64(shape.K))
	w.prepare(&c.panel, c.bases, shape)
	total, positions := float64(perPosition), text.Len()
	for i := 0; i < stretches && total < limit; i++ {
		from := positions * i / stretches
		to := min(from+length, positions)
		w.walk(text, nil, from, to, func(paths []path) bool {
			lookUps := kmersOf(paths)
			total += (walkCost(len(paths), lookUps) + seedCost*float64(lookUps)) / float64(stretches*(to+1-from))
			return total < limit
		})
	}
	return total
}
