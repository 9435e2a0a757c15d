package notation

import (
	"cmp"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/match/internal/gff"
	"github.com/motifwatch/motifwatch/match/internal/reference"
)

// An insertion or deletion of residues need not keep to the edges of codons. SARS-CoV-2 loses H69 and V70 as A[TA CAT G]TC,
// which leaves ATC where taking out the two codons would leave ATA. So every stretch that gives the same protein is a record.

// JoinDeletions lets changes that each delete one residue, as S:H69- and S:V70- do, also stand for the deletions that take their listed neighbours too.
// It also lets a substitution beside a deletion, as S:A27S is beside S:P26-, stand for the deletions that leave that amino acid.
func JoinDeletions(changes []*Change) {
	joinRuns(changes)
	type residue struct {
		gene   *gff.Transcript
		number int64
	}
	// Few lists have more deletions at one residue, and each costs work for every substitution there.
	const most = 10
	beside := map[residue][]*Change{}
	for _, c := range changes {
		if !c.isLooseDeletion() {
			continue
		}
		for _, number := range []int64{c.residues.first - 1, c.residues.last + 1} {
			if at := (residue{c.transcripts[0], number}); len(beside[at]) < most {
				beside[at] = append(beside[at], c)
			}
		}
	}
	for _, c := range changes {
		if c.residues != nil && c.residues.isSubstitution() {
			c.beside = beside[residue{c.transcripts[0], c.residues.first}]
		}
	}
}

func (c *Change) isLooseDeletion() bool {
	return c.residues != nil && c.level != 'p' && c.residues.operation == deletion
}

func joinRuns(changes []*Change) {
	byGene := map[*gff.Transcript][]*Change{}
	for _, c := range changes {
		if c.isLooseDeletion() && c.residues.first == c.residues.last {
			byGene[c.transcripts[0]] = append(byGene[c.transcripts[0]], c)
		}
	}
	for _, singles := range byGene {
		slices.SortFunc(singles, func(a, b *Change) int { return cmp.Compare(a.residues.first, b.residues.first) })
		begin := 0
		for i, c := range singles {
			if i+1 < len(singles) && singles[i+1].residues.first <= c.residues.first+1 {
				continue
			}
			for _, member := range singles[begin : i+1] {
				member.run = residueRange{singles[begin].residues.first, c.residues.first}
			}
			begin = i + 1
		}
	}
}

// joiningRecords returns the deletions beside a substitution that give its new amino acid.
func (c *Change) joiningRecords(t *gff.Transcript, contig *reference.Contig) (records []catalogue.Record) {
	for _, d := range c.beside {
		// The deletion's own line reports what is wrong with it.
		f, err := d.frame(t, contig)
		at := int(c.residues.first - f.first)
		if err != nil || at < 0 || at >= len(f.peptide) || f.peptide[at:at+1] == c.residues.new {
			continue
		}
		changed := f.peptide[:at] + c.residues.new + f.peptide[at+1:]
		for _, r := range d.deletedRanges() {
			begin, end := int(r.first-f.first), int(r.last-f.first+1)
			if begin <= at && at < end {
				continue
			}
			differs := func(haplotype string) bool { return f.code.translate(haplotype) != changed[:begin]+changed[end:] }
			records = append(records, f.records(slices.DeleteFunc(f.deletions(begin, end, true), differs))...)
		}
	}
	return records
}

// deletedRanges returns the parts of the run that include the change. Of a long run, they are the change and the whole.
func (c *Change) deletedRanges() (ranges []residueRange) {
	const longest = 20
	own := residueRange{c.residues.first, c.residues.last}
	if c.run.last-c.run.first >= longest {
		return slices.Compact([]residueRange{own, c.run})
	}
	for first := own.first; first >= c.run.first; first-- {
		for last := own.last; last <= c.run.last; last++ {
			ranges = append(ranges, residueRange{first, last})
		}
	}
	return ranges
}

// deletions returns the frame's bases without the residues from begin up to end. If loose, the codon that
// the deletion joins may be of another amino acid, as lists of lineages mean it.
func (f *frame) deletions(begin, end int, loose bool) []string {
	length := 3 * (end - begin)
	without := func(at int) string { return f.bases[:at] + f.bases[at+length:] }
	haplotypes := []string{without(3 * begin)}
	wanted := f.code.translate(haplotypes[0])
	for at := max(3*(begin-slide), 0); at <= min(3*(begin+slide), len(f.bases)-length); at++ {
		withinCodon := 3*begin-3 < at && at < 3*begin+3
		if haplotype := without(at); loose && withinCodon || f.code.translate(haplotype) == wanted {
			haplotypes = append(haplotypes, haplotype)
		}
	}
	return haplotypes
}

// duplications returns the frame's bases with each tandem copy that repeats the residues from begin up to end.
func (f *frame) duplications(begin, end int) []string {
	length := 3 * (end - begin)
	copied := func(at int) string { return f.bases[:at+length] + f.bases[at:] }
	haplotypes := []string{copied(3 * begin)}
	wanted := f.code.translate(haplotypes[0])
	for at := 0; at+length <= len(f.bases); at++ {
		if haplotype := copied(at); f.code.translate(haplotype) == wanted {
			haplotypes = append(haplotypes, haplotype)
		}
	}
	return haplotypes
}

// insertions returns the frame's bases with each insertion that puts residues before the one at an index, or none if they are too many.
func (f *frame) insertions(index int, residues string) (haplotypes []string) {
	wanted := f.peptide[:index] + residues + f.peptide[index:]
	// Each codon in turn takes the insertion, before, within or after it.
	for i := range len(f.peptide) {
		if !strings.HasPrefix(wanted, f.peptide[:i]) || !strings.HasSuffix(wanted, f.peptide[i+1:]) {
			continue
		}
		spellings := f.code.spellings(wanted[i : i+len(residues)+1])
		if spellings == nil {
			return nil
		}
		for _, spelling := range spellings {
			if _, old, _ := difference(f.bases[3*i:3*i+3], spelling); old == "" {
				haplotypes = append(haplotypes, f.bases[:3*i]+spelling+f.bases[3*i+3:])
			}
		}
	}
	return haplotypes
}

// records returns the least edit for each different haplotype of a frame without an intron.
func (f *frame) records(haplotypes []string) (records []catalogue.Record) {
	whole := editAt(f.spans[0], f.minus, f.bases, "")
	seen := map[string]bool{}
	for _, haplotype := range haplotypes {
		if seen[haplotype] {
			continue
		}
		seen[haplotype] = true
		if f.minus {
			haplotype = reverseComplement(haplotype)
		}
		at, old, replacement := difference(whole.Ref, haplotype)
		edit := catalogue.Edit{Begin: whole.Begin + int64(at), Ref: old, Alt: strings.Clone(replacement)}
		records = append(records, catalogue.Record{Edit: edit, Contig: f.contig})
	}
	return records
}

// difference drops what two sequences share at their ends, and returns where the rest begins. That is as far left as it can be.
func difference(a, b string) (at int, restOfA, restOfB string) {
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	for at < min(len(a), len(b)) && a[at] == b[at] {
		at++
	}
	return at, a[at:], b[at:]
}
