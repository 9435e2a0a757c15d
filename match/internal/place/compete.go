package place

import (
	"math"
	"slices"
	"sort"
)

// closeCall is the lead below which two paths are polished before they are compared.
const closeCall = 25 * Nat

// compete gives each stretch of the read to the path that explains it best, if that is sure.
func (p *Placer) compete() {
	p.won, p.Distant = p.won[:0], p.Distant[:0]
	p.Ties, p.Alike = p.Ties[:0], p.Alike[:0]
	slices.SortStableFunc(p.paths, func(a, b *Path) int { return b.Score - a.Score })
	for i, first := range p.paths {
		if first.settled {
			continue
		}
		begin, end := first.InRead()
		p.contest = append(p.contest[:0], first)
		for _, other := range p.paths[i+1:] {
			from, to := other.InRead()
			shared := first.covered(from, to)
			if other.settled || 2*shared <= to-from {
				continue
			}
			other.settled = true
			if 2*shared > end-begin {
				p.contest = append(p.contest, other)
			}
		}
		winner, runnerUp := p.decide()
		switch {
		case !p.isTelling(winner):
		case winner.Identity < p.rules.MinIdentity:
			p.Distant = append(p.Distant, winner.Sequence)
		case winner.Confidence >= p.rules.MinConfidence:
			p.won = append(p.won, winner)
		default:
			p.Ties = append(p.Ties, [2]int{winner.Sequence, runnerUp.Sequence})
			p.noteAlike(winner)
		}
	}
}

// noteAlike keeps a path of each owner that a contest's best one does not surely beat.
func (p *Placer) noteAlike(best *Path) {
	if p.rules.Owners == nil {
		return
	}
	first := len(p.Alike)
	p.Alike = append(p.Alike, best)
	for _, other := range p.contest {
		isOfItsOwner := func(kept *Path) bool { return !p.areRivals(kept, other) }
		if !slices.ContainsFunc(p.Alike[first:], isOfItsOwner) && Confidence(p.lead(best, other)) < p.rules.MinConfidence {
			p.Alike = append(p.Alike, other)
		}
	}
}

// decide returns the best path of the contest, with its confidence, and its closest rival if it has one.
func (p *Placer) decide() (winner, runnerUp *Path) {
	winner = p.champion()
	isClose := func(other *Path) bool { return p.areRivals(winner, other) && p.lead(winner, other) < closeCall }
	if winner.Identity >= p.rules.MinIdentity && slices.ContainsFunc(p.contest, isClose) {
		p.contest = slices.DeleteFunc(p.contest, func(other *Path) bool { return p.lead(winner, other) >= 2*closeCall })
		for _, path := range p.contest {
			p.Polish(path, func(int, int) bool { return true })
			path.findBreaks()
			path.Score = p.score(path, 0, len(p.letters))
		}
		winner = p.champion()
	}
	least := math.MaxInt
	for _, other := range p.contest {
		if !p.areRivals(winner, other) {
			continue
		}
		if lead := p.lead(winner, other); lead < least {
			least, runnerUp = lead, other
		}
	}
	winner.Confidence = Confidence(least)
	return winner, runnerUp
}

// champion prefers the earlier sequence in a tie, so that the reads of one allele gather on one sequence.
func (p *Placer) champion() *Path {
	best := p.contest[0]
	for _, other := range p.contest[1:] {
		if lead := p.lead(other, best); lead > 0 || lead == 0 && other.Sequence < best.Sequence {
			best = other
		}
	}
	return best
}

// Confidence returns the probability of the better of two explanations, given its lead.
func Confidence(lead int) float64 {
	if lead > 40*Nat {
		return 1
	}
	return 1 / (1 + math.Exp(-float64(lead)/Nat))
}

func (p *Placer) areRivals(a, b *Path) bool {
	if p.rules.Owners != nil {
		return p.rules.Owners[a.Sequence] != p.rules.Owners[b.Sequence]
	}
	shared := min(a.Last().EndT(), b.Last().EndT()) - max(a.Runs[0].T, b.Runs[0].T)
	return a != b && (a.Minus != b.Minus || 2*shared <= a.Last().EndT()-a.Runs[0].T)
}

// lead returns how much better one path is than another, over the part of the read that both their sequences reach.
// A sequence is not worse for having been cut shorter. Only between targets that tie there does a much longer path win.
func (p *Placer) lead(a, b *Path) int {
	beginA, endA := p.reach(a)
	beginB, endB := p.reach(b)
	begin, end := max(beginA, beginB), min(endA, endB)
	lead := p.score(a, begin, end) - p.score(b, begin, end) + p.excused(a, b) - p.excused(b, a)
	muchLonger := 10*min(a.Score, b.Score) < 9*max(a.Score, b.Score)
	if p.rules.Owners != nil && muchLonger && max(lead, -lead) < int(p.rules.Model.Variant) {
		return a.Score - b.Score
	}
	return lead
}

// excused returns what a path has lost to a rival by having listed alleles, less a little for each.
// A sample that has one must not lose its reads to a copy of the locus that has it too.
func (p *Placer) excused(path, rival *Path) (score int) {
	m, s := p.rules.Model, path.Strand
	for i := 1; p.rules.Listed != nil && i < len(path.Runs); i++ {
		g := Between(path.Runs[i-1], path.Runs[i])
		for j := 0; j < g.InRead && g.InRead == g.InText; j++ {
			if q := g.Q + j; p.rules.Listed(g.T+j, s.Bases[q]) && rival.agreesAt(path.Flipped(q, q+1)) {
				score += max(int(m.match[s.Qualities[q]]-m.mismatch[s.Qualities[q]])-Nat, 0)
			}
		}
	}
	return score
}

// agreesAt reports whether a part of the read lies in one of the path's runs.
func (p *Path) agreesAt(begin, end int) bool {
	begin, end = p.Flipped(begin, end)
	i := sort.Search(len(p.Runs), func(i int) bool { return p.Runs[i].EndQ() >= end })
	return i < len(p.Runs) && p.Runs[i].Q <= begin
}

// reach returns the part of the read that a path would cover if it went on to the ends of its sequence.
func (p *Placer) reach(path *Path) (begin, end int) {
	first, last := path.Runs[0], path.Last()
	from, to := p.index.Bounds(path.Sequence)
	return path.Flipped(max(first.Q-(first.T-from), 0), min(last.EndQ()+to-last.EndT(), len(p.letters)))
}

// isTelling reports whether a path is more than a short likeness, or a stretch of low complexity.
func (p *Placer) isTelling(path *Path) bool {
	begin, end := path.InRead()
	from, to := p.reach(path)
	needed := p.rules.Sure
	if 5*(end-begin) >= 4*(to-from) {
		needed /= 2
	}
	return path.Score >= needed && p.hasVariety(path, 2*needed/(3*Nat)-wordLength)
}

const wordLength = 6

// hasVariety reports whether the text of a path has so many different words.
func (p *Placer) hasVariety(path *Path, words int) bool {
	var seen [1 << (2 * wordLength) / 64]uint64
	word := uint64(0)
	for _, letter := range p.index.Text[path.Runs[0].T:path.Last().EndT()] {
		word = (word<<2 | code(letter)) % (1 << (2 * wordLength))
		words -= int(^seen[word/64] >> (word % 64) & 1)
		seen[word/64] |= 1 << (word % 64)
		if words <= 0 {
			return true
		}
	}
	return false
}
