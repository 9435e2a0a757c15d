package explain

import (
	"math"

	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/stream"
)

// A randomText has equally likely letters, and qualities drawn independently from some mixture.
type randomText struct {
	name string
	// calls has each letter at each quality, and shares how common each is.
	calls  stream.Text
	shares []float64
}

// newRandomText mixes qualities as often as they occur in a list. Without any, the text is certain.
func newRandomText(name string, alphabet stream.Alphabet, qualities []byte) *randomText {
	r := &randomText{name: name, calls: stream.Text{Alphabet: alphabet}}
	var counts [256]int
	for _, quality := range qualities {
		counts[quality]++
	}
	for _, letter := range []byte(alphabet) {
		if len(qualities) == 0 {
			r.calls.Letters, r.shares = append(r.calls.Letters, letter), append(r.shares, 1/float64(len(alphabet)))
		}
		for quality, count := range counts {
			if count > 0 {
				r.calls.Letters, r.calls.Qualities = append(r.calls.Letters, letter), append(r.calls.Qualities, byte(quality))
				r.shares = append(r.shares, float64(count)/float64(len(alphabet)*len(qualities)))
			}
		}
	}
	return r
}

func qualitiesFrom(lowest, highest byte) (qualities []byte) {
	for q := lowest; q <= highest; q++ {
		qualities = append(qualities, probability.PhredOffset+q)
	}
	return qualities
}

const (
	// bins divides the budget of costs.
	bins = 120
	// negligible is a chance at which the rest of a long pattern need not be looked at.
	negligible = 1e-18
	// novelty is the share of gaps that give a sequence which no other place for the gap would.
	novelty = 0.75
)

// A spread gives the weight of each cost within the budget.
type spread [bins + 1]float64

// add accounts for one more step after another spread, taken some times over.
func (s *spread) add(before, step *spread, times float64) {
	for cost, weight := range step {
		for spent := 0; weight > 0 && spent+cost <= bins; spent++ {
			s[spent+cost] += before[spent] * weight * times
		}
	}
}

func (s *spread) total() (sum float64) {
	for _, weight := range s {
		sum += weight
	}
	return sum
}

// spreadOf returns the costs of a factor of each call.
func (r *randomText) spreadOf(query *engine.Query, factor func(call int) float64) (s spread) {
	for call, share := range r.shares {
		if cost := math.Round(max(-math.Log(factor(call)), 0) / query.Budget() * bins); cost <= bins {
			s[int(cost)] += share
		}
	}
	return s
}

// chance estimates the hits that a pattern has at each position, by counting the alignments within
// the budget. It counts some sites twice, and real poor calls come in runs, so it is only rough.
func (r *randomText) chance(query *engine.Query, p *engine.Pattern, gaps bool) float64 {
	gap := r.spreadOf(query, func(call int) float64 { return query.GapFactor(&r.calls, call) })
	// byMismatches[k] is for the alignments so far that have used k mismatches.
	byMismatches := make([]spread, query.Mismatches+1)
	byMismatches[0][0] = 1
	total := 1.0
	for j := 0; j < p.Len && total > negligible; j++ {
		step := r.spreadOf(query, func(call int) float64 { return query.FactorAt(p, j, &r.calls, call) })
		wrong := spread{r.shareWrong(query, p, j)}
		total = 0
		for k := query.Mismatches; k >= 0; k-- {
			var next spread
			next.add(&byMismatches[k], &step, 1)
			if k > 0 {
				next.add(&byMismatches[k-1], &wrong, 1)
			}
			if gaps && j > 0 && j < p.Len-1 {
				next.add(&byMismatches[k], &gap, novelty)
			}
			if gaps && j < p.Len-1 {
				onBase := next
				next.add(&onBase, &gap, novelty)
			}
			byMismatches[k], total = next, total+next.total()
		}
	}
	return min(total, 1)
}

// shareWrong returns the share of calls that are better left out as a mismatch at position j.
func (r *randomText) shareWrong(query *engine.Query, p *engine.Pattern, j int) (wrong float64) {
	for call, share := range r.shares {
		if query.FactorAt(p, j, &r.calls, call) < 1/float64(len(query.Alphabet)) {
			wrong += share
		}
	}
	return wrong
}
