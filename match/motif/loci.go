package motif

import (
	"cmp"
	"slices"
	"strings"
)

const (
	// longestMarker is the length above which a sequence is a locus.
	longestMarker = 200
	// usualMarker is the length that k-mers, primers and probes stay within.
	usualMarker = 60
)

// contigName matches what assemblers and archives call a contig.
var contigName = pattern(`(?i)^\d+$|(?:^|[^a-z])(?:node|contig|scaffold|scf|ctg|tig|utg|edge)[_.-]?\d|^k\d+_\d+$|^(?:NZ_)?[A-Z]{4,6}\d{8,}`)

func tooManyBases(line int) error {
	return errorAt(line, "the number of bases in the panel's genes and genomes is %w of %d", ErrLimit, MaxLocusBases)
}

// markLoci makes loci of the long sequences. The short ones beside them are loci too, since a scrap of a draft
// assembly would match much as a marker, unless they are all plainly markers.
func (f *file) markLoci() error {
	isLong := func(m Motif) bool { return len(m.Sequence) > longestMarker && mayBeLocus(&m) }
	if !slices.ContainsFunc(f.motifs, isLong) {
		return nil
	}
	isScrap := func(m Motif) bool {
		return len(m.Sequence) <= longestMarker && mayBeLocus(&m) && (len(m.Sequence) > usualMarker || contigName().MatchString(m.Name))
	}
	buffer := make([]byte, MaxLength)
	all := slices.ContainsFunc(f.motifs, isScrap)
	for i := range f.motifs {
		m := &f.motifs[i]
		if !isLong(*m) && (!all || !mayBeLocus(m)) {
			continue
		}
		if len(m.Sequence) <= usualMarker && !contigName().MatchString(m.Name) {
			f.warnOnce("scrap", "line %d: took %s and any like it for short contigs, on which few reads are placed: give markers a file of their own", f.starts[i], quote(m.Name))
		}
		m.Locus = true
		m.Sequence = respell(m.Sequence, buffer)
		f.room -= len(m.Sequence)
		if f.room < 0 {
			return tooManyBases(f.starts[i])
		}
	}
	return nil
}

// respell returns a sequence as a locus has it. One that is longer than the buffer was streamed, and is spelt so already.
func respell(sequence string, buffer []byte) string {
	if len(sequence) > len(buffer) {
		return sequence
	}
	bases, _ := spellLocus(buffer, buffer[:copy(buffer, sequence)])
	if string(bases) == sequence {
		return sequence
	}
	return string(bases)
}

// mayBeLocus reports whether a motif is DNA or RNA that competes with no other. Only a streamed one, which is DNA, can be over [MaxLength].
func mayBeLocus(m *Motif) bool {
	if len(m.Sequence) > MaxLength {
		return true
	}
	isForeign := func(r rune) bool { return locusLetters[byte(r)] == foreign }
	return m.Sequence != "" && m.Site == "" && !strings.ContainsFunc(m.Sequence, isForeign)
}

// giveOwnTargets gives a target to each motif that has none. No read can tell two loci with one sequence apart, so they share the first's.
func (f *file) giveOwnTargets() {
	targets := map[string]string{}
	for i := range f.motifs {
		m := &f.motifs[i]
		if m.Target != "" {
			continue
		}
		m.Target = cmp.Or(f.described[i], m.Name)
		if m.Allele {
			m.Target = m.Site
		}
		if !m.Locus {
			continue
		}
		if m.Target == m.Name && len(f.motifs) > 1 && contigName().MatchString(m.Name) {
			f.warnOnce("draft", "line %d: %s is a target of its own, as is each sequence: if they are one assembly, give the file a target's name", f.starts[i], quote(m.Name))
		}
		first, repeated := targets[m.Sequence]
		if repeated && first != m.Target {
			f.warnOnce("twin", "line %d: %s has a sequence of the target %s, so it counts for that, as does any other such copy for the first", f.starts[i], quote(m.Name), quote(first))
			m.Target = first
		}
		targets[m.Sequence] = m.Target
	}
}
