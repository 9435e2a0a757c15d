package match

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/gapped"
	"github.com/motifwatch/motifwatch/match/internal/pvalue"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
)

// maxZ keeps 1/z, and the products compared with it, far from underflow.
const maxZ = 1e300

func positive(x float64) bool {
	return x > 0 && !math.IsInf(x, 1)
}

// withDefaults checks the options and fills them in. PValue stays 0 if matrices are to use Z.
func (o Options) withDefaults(competing bool) (Options, error) {
	if o.AutoZ && o.Z != 0 {
		return o, errors.New("z is given twice: set Options.Z or Options.AutoZ")
	}
	if o.Z == 0 && !o.AutoZ {
		o.PValue = cmp.Or(o.PValue, DefaultPValue)
		if competing && o.Mismatches == 0 {
			o.AutoZ, o.Gaps = true, o.Gaps || !o.WeightedCodes && !o.NoGaps
		}
	}
	o.Z, o.MinConfidence = cmp.Or(o.Z, DefaultZ), cmp.Or(o.MinConfidence, DefaultMinConfidence)
	o.Pseudocount = cmp.Or(o.Pseudocount, DefaultPseudocount)
	o.Engine = cmp.Or(o.Engine, Auto)
	o.Background = slices.Clone(o.Background)
	switch {
	case !(o.Z >= 1 && o.Z <= maxZ):
		return o, fmt.Errorf("z is %v, but must be from 1 to %v: a hit has a probability of at least 1/z", o.Z, maxZ)
	case !(o.PValue >= 0 && o.PValue <= 1):
		return o, fmt.Errorf("the p-value is %v, but must be above 0 and at most 1", o.PValue)
	case !(o.MinConfidence <= 1):
		return o, fmt.Errorf("the least confidence is %v, but must be at most 1", o.MinConfidence)
	case !(o.MinIdentity >= 0 && o.MinIdentity <= 1):
		return o, fmt.Errorf("the least identity is %v, but must be from 0 to 1", o.MinIdentity)
	case min(o.Ends.First, o.Ends.Last) < 0 || max(o.Ends.First, o.Ends.Last) > maxEnd:
		return o, fmt.Errorf("the ends are %d and %d positions, but each must be from 0 to %d", o.Ends.First, o.Ends.Last, maxEnd)
	case !positive(o.Pseudocount):
		return o, fmt.Errorf("the pseudocount is %v, but must be above 0", o.Pseudocount)
	case slices.ContainsFunc(o.Background, func(b float64) bool { return !positive(b) }):
		return o, fmt.Errorf("the background is %v, but each frequency must be above 0", o.Background)
	case o.Mismatches < 0 || o.Mismatches > engine.MaxMismatches:
		return o, fmt.Errorf("mismatches is %d, but must be from 0 to %d", o.Mismatches, engine.MaxMismatches)
	case o.Gaps && o.Mismatches > 0:
		return o, option.Errorf("gaps (%v) and mismatches (%v) cannot be used together: choose one; with gaps, a larger z allows more wrong bases", option.Gaps, option.Mismatches)
	case !slices.Contains([]Engine{Auto, Fragments, Vector, Naive}, o.Engine):
		return o, fmt.Errorf("there is no engine %q: use auto, fragments, vector or naive", o.Engine)
	}
	return o, nil
}

// byPValue reports whether a motif is thresholded by p-value.
func (o *Options) byPValue(m *motif.Motif) bool {
	return len(m.Counts) > 0 && o.PValue > 0
}

// checkPanel takes for granted that the names of a catalogue's alleles, which come first, differ from each other.
func checkPanel(motifs []motif.Motif, alleles int) error {
	if len(motifs) == 0 || len(motifs) > motif.MaxCount {
		return fmt.Errorf("there are %d motifs, but a search takes from 1 to %d", len(motifs), motif.MaxCount)
	}
	names := make(map[string]bool, len(motifs)-alleles)
	for i := len(motifs) - 1; i >= 0; i-- {
		if names[motifs[i].Name] {
			return fmt.Errorf("two motifs are named %q: give each its own name", motifs[i].Name)
		}
		if i >= alleles {
			names[motifs[i].Name] = true
		}
	}
	return nil
}

func checkMotifs(motifs []motif.Motif, o *Options) error {
	for i := range motifs {
		m := &motifs[i]
		if err := cmp.Or(checkShape(m, o.byPValue(m)), checkCombination(m, o)); err != nil {
			return fmt.Errorf("motif %q %w", m.Name, err)
		}
	}
	return o.Flanks.check()
}

func checkShape(m *motif.Motif, byPValue bool) error {
	switch {
	case (m.Sequence == "") == (len(m.Counts) == 0):
		return errors.New("must have either a sequence or a matrix")
	case m.Len() > motif.MaxLength:
		return fmt.Errorf("has %d positions, and the limit is %d", m.Len(), motif.MaxLength)
	case m.Sequence != "":
		return nil
	}
	for c := range len(m.Alphabet) {
		if c >= stream.MaxAlphabet || strings.IndexByte(string(m.Alphabet), m.Alphabet[c]) != c {
			return fmt.Errorf("has the alphabet %q, but needs at most %d letters, each once", m.Alphabet, stream.MaxAlphabet)
		}
	}
	for j, column := range m.Counts {
		sum := 0.0
		for _, count := range column {
			sum += count
		}
		if sum == 0 && !byPValue {
			return option.Errorf("has no counts at position %d, which only p-value mode can read, as background: give it counts, or leave out %v", j+1, option.Z)
		}
		if len(column) != len(m.Alphabet) || !positive(sum) && sum != 0 || slices.Min(column) < 0 {
			return fmt.Errorf("has %v at position %d, but needs a count for each letter of %q, none negative", column, j+1, m.Alphabet)
		}
	}
	return nil
}

func checkCombination(m *motif.Motif, o *Options) error {
	scored := o.byPValue(m)
	switch {
	case scored && (o.Best || m.Allele):
		return option.Errorf("is a matrix in p-value mode (%v), whose hits have no probability to compete with (%v): give %v alone", option.PValue, option.Best, option.Z)
	case scored && o.Gaps:
		return option.Errorf("is a matrix in p-value mode (%v), which cannot be used with gaps (%v): search for its sequence", option.PValue, option.Gaps)
	case scored && o.Mismatches > 0:
		return option.Errorf("is a matrix in p-value mode (%v), which cannot be used with mismatches (%v): give %v alone", option.PValue, option.Mismatches, option.Z)
	case scored && m.Len() > pvalue.MaxLength:
		return option.Errorf("has %d positions, and the limit in p-value mode is %d: give %v alone", m.Len(), pvalue.MaxLength, option.Z)
	case scored && len(o.Background) > 0 && len(o.Background) != len(m.Alphabet):
		return fmt.Errorf("needs a background of %d frequencies, for %s, but %d were given", len(m.Alphabet), m.Alphabet, len(o.Background))
	case o.Mismatches >= m.Len():
		return fmt.Errorf("has %d positions, so with %d mismatches it would match everywhere: allow fewer", m.Len(), o.Mismatches)
	case o.Gaps && len(m.Counts) > 0:
		return option.Errorf("is a matrix, which cannot be used with gaps (%v): search for its sequence", option.Gaps)
	case o.Gaps && o.WeightedCodes:
		return option.Errorf("cannot be searched with both gaps (%v) and weighted IUPAC codes: read the codes as sets", option.Gaps)
	case o.Gaps && m.Len() > gapped.MaxLength:
		return fmt.Errorf("has %d positions, and the limit with gaps is %d", m.Len(), gapped.MaxLength)
	}
	return nil
}

// strayLetter returns the index of the first non-IUPAC letter in a sequence that otherwise looks like DNA, or -1.
func strayLetter(sequence string) int {
	stray := alphabet.NotDNA(sequence)
	if stray < 0 {
		return -1
	}
	bases := 0
	for _, letter := range strings.ToUpper(sequence) {
		if strings.ContainsRune("ACGTU", letter) {
			bases++
		}
	}
	if 4*bases < 3*len(sequence) {
		return -1
	}
	return stray
}
