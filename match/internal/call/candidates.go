package call

import (
	"bytes"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/place"
)

const (
	// loneRun is how many matches on each side make a difference stand alone.
	loneRun = 10
	// nearby is how far from a difference an allele may lie and still explain it.
	nearby = 2
)

// A cluster is differences that lie close together, or the bases beyond an end of the block. They lie between two runs.
type cluster struct {
	place.Gap
	// gaps counts the differences, and is 0 beyond an end.
	gaps int
}

// isLone reports whether the cluster is a single plain difference, which only the allele that it spells can explain, or a wide one.
func (k *cluster) isLone() bool {
	return k.gaps == 1 && (min(k.InRead, k.InText) == 0 || k.InRead == 1 && k.InText == 1)
}

// eachCluster visits the block's clusters that lie near a record, with the runs from the one before to the one after.
func (c *Caller) eachCluster(visit func(k cluster, runs []place.Run)) {
	block := c.block
	offer := func(k cluster, runs []place.Run) {
		if c.isNearRecords(k.T, k.T+k.InText) {
			visit(k, runs)
		}
	}
	first, last := block[0], block[len(block)-1]
	if first.Q > 0 {
		offer(cluster{Gap: place.Gap{Q: first.Q, T: first.T}}, block[:1])
	}
	for i := 1; i < len(block); i++ {
		before := i - 1
		for i+1 < len(block) && block[i].Length < loneRun && i-before < 8 {
			i++
		}
		k := cluster{place.Between(block[before], block[i]), i - before}
		if min(block[before].Length, block[i].Length) < loneRun {
			k.gaps++
		}
		offer(k, block[before:i+1])
	}
	if last.EndQ() < len(c.path.Strand.Bases) {
		offer(cluster{Gap: place.Gap{Q: last.EndQ(), T: last.EndT()}}, block[len(block)-1:])
	}
}

// propose leaves the alleles that may explain the block's differences.
func (c *Caller) propose() {
	c.proposed = c.proposed[:0]
	c.eachCluster(func(k cluster, runs []place.Run) {
		alleles := &c.short
		if k.isLone() && (k.InRead == k.InText || c.colourAt(int(changedBy(k.Gap).Begin)) == differs) {
			c.proposeExact(k.Gap)
			alleles = &c.wide
		}
		for _, a := range alleles.reaching(k.T - nearby) {
			if a.begin > k.T+k.InText+nearby {
				break
			}
			if a.to >= k.T-nearby && c.maySpell(a, runs) {
				c.proposed = append(c.proposed, a)
			}
		}
	})
	slices.SortFunc(c.proposed, compareAlleles)
	c.proposed = slices.Compact(c.proposed)
}

// proposeExact proposes the alleles that begin with a difference and that the read spells to the letter.
func (c *Caller) proposeExact(g place.Gap) {
	read := c.path.Strand.Bases[g.Q:]
	for _, a := range c.short.from(g.T) {
		if a.begin > g.T {
			break
		}
		if a.shift() == g.InRead-g.InText && len(a.alt) <= len(read) && string(read[:len(a.alt)]) == a.alt {
			c.proposed = append(c.proposed, a)
		}
	}
}

// maySpell is a quick test that spares most alleles their alignment. The read must have an allele's first or last bases, with
// a few of the flank, about where one of the runs would put them, unless the path itself has the allele.
func (c *Caller) maySpell(a *allele, runs []place.Run) bool {
	const flank, word, drift = 3, 7, 2
	read := c.path.Strand.Bases
	hasAt := func(q, leeway int, word []byte) bool {
		begin, end := max(q-leeway, 0), min(q+len(word)+leeway, len(read))
		return begin < end && bytes.Contains(read[begin:end], word)
	}
	// The letters around the allele are laid out so that both words hold its first difference from the reference.
	tail := flank * min(max(a.shift(), -a.shift()), 1)
	spelling := append(append(append(c.haplotype[:0], c.text[a.begin-flank:a.begin]...), a.alt...), c.text[a.end:a.to+flank]...)
	c.haplotype = spelling
	inner := spelling[flank : len(spelling)-flank]
	front, back := spelling[:min(flank+len(inner)+tail, word+a.to-a.end)], spelling[max(flank-tail, len(spelling)-word-(a.to-a.end)):]
	for i, run := range runs {
		if i > 0 {
			if g := place.Between(runs[i-1], run); a.shift() != 0 && g.InRead-g.InText == a.shift() && g.T <= a.to+nearby && a.begin-nearby <= g.T+g.InText {
				return true
			}
		}
		diagonal := run.Q - run.T
		if i > 0 && diagonal == runs[i-1].Q-runs[i-1].T {
			continue
		}
		if a.shift() == 0 && hasAt(a.begin+diagonal, 0, inner) {
			return true
		}
		if hasAt(a.begin-flank+diagonal, drift, front) || hasAt(a.to+flank+diagonal-len(back), drift, back) {
			return true
		}
	}
	return false
}
