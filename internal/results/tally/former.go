package tally

import (
	"slices"

	"github.com/motifwatch/motifwatch/internal/results/calls"
)

// An earlier release searched for alleles as motifs, so a store that it began has reads that were counted from hits.
// A read that was cut between two chunks, or a pair, may have been counted so in part, and is then called as a whole.

func (t *Tally) formerEntry(s *sample, number int32, read uint64, sign int64) uint64 {
	return s.key ^ t.columns.all[number].key ^ passKey(t.panel.Formerly, "", sign) ^ read
}

// takeOver takes a read away from the counts of the earlier release's hits, at the sites where it now has a verdict.
func (t *Tally) takeOver(s *sample, read uint64, v *calls.Verdicts) {
	for place := range v.Sites {
		reference := t.columns.references[place]
		if reference == none {
			continue
		}
		site := t.columns.all[reference].site
		if !t.takeAway(s, site, read) {
			continue
		}
		for _, motif := range t.columns.all[site].motifs {
			t.takeAway(s, motif, read)
		}
	}
}

// takeAway reports whether the earlier release counted a read in a column. It marks the read
// as taken away, so that the replacing of its part does not do that a second time.
func (t *Tally) takeAway(s *sample, number int32, read uint64) bool {
	if _, counted := t.memory.Reads.get(t.formerEntry(s, number, read, 1)); !counted {
		return false
	}
	mark := t.formerEntry(s, number, read, -1)
	if _, taken := t.memory.Reads.get(mark); taken {
		return false
	}
	t.memory.Reads.put(mark, struct{}{}, rememberedHits)
	for _, st := range slices.Backward(s.steps) {
		if c := st.cells[number]; c != nil && c.reads > 0 {
			c.reads--
			break
		}
	}
	return true
}

// RememberFormer notes that the earlier release counted a read for a placed allele.
func (t *Tally) RememberFormer(of Sample, motif string, read uint64) {
	s, number := t.open(of.Run, of.Name), t.columns.numbers[ByMotif][motif]
	for _, number := range [...]int32{number, t.columns.all[number].site} {
		t.memory.Reads.put(t.formerEntry(s, number, read, 1), struct{}{}, rememberedHits)
	}
}
