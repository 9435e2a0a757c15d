package motif

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Alleles returns the motifs of a variant, which compete at the site of that name: name_ref for the
// first allele, then name_alt, name_alt2 and so on, each between the two flanks.
func Alleles(name, left string, alleles []string, right string) []Motif {
	motifs := make([]Motif, len(alleles))
	for i, allele := range alleles {
		suffix := "_alt" + strconv.Itoa(i)
		if i < 2 {
			suffix = [...]string{"_ref", "_alt"}[i]
		}
		motifs[i] = Motif{Name: name + suffix, Sequence: left + allele + right, Site: name, Allele: true}
	}
	return motifs
}

// ParseAll is [Parse] for text that may hold a variant in brackets, as in ACGT[A/T]ACGT or
// ACGT[-/AG]ACGT, for which it returns the [Alleles]. It tells warn, if that is set, of a notation that can be read in two ways.
func ParseAll(name, sequence string, warn func(message string)) ([]Motif, error) {
	text := tidy(sequence)
	left, alleles, right, isVariant := cutVariant(text)
	if !isVariant {
		m, err := Parse(name, sequence)
		if err != nil {
			return nil, err
		}
		if warn != nil && readOligo(sequence).unsure {
			warn(fmt.Sprintf("read %s as %s, but a lone r, m or d may be an IUPAC code or mark an RNA base: write codes in upper case", quote(sequence), quote(m.Sequence)))
		}
		return []Motif{m}, nil
	}
	name = cmp.Or(name, text)
	switch {
	case strings.Contains(right, "["):
		return nil, fmt.Errorf("motif %s has two variants: give each a motif of its own, with an IUPAC code for the other", quote(name))
	case left+right == "":
		return nil, fmt.Errorf("motif %s has no flanks: give about 15 bases on each side of the brackets", quote(name))
	}
	motifs := Alleles(name, left, alleles, right)
	for i := range motifs {
		if err := checkLetters(motifs[i].Sequence); err != nil {
			return nil, fmt.Errorf("motif %s %w", quote(motifs[i].Name), err)
		}
		if slices.ContainsFunc(alleles[:i], func(other string) bool { return strings.EqualFold(other, alleles[i]) }) {
			return nil, fmt.Errorf("motif %s has the allele %s twice", quote(name), quote(cmp.Or(alleles[i], "-")))
		}
	}
	return motifs, nil
}

// maxAlleles bounds the motifs that one line can give.
const maxAlleles = 100

// cutVariant parts tidy text at its first brackets, if they hold alleles. A dash is an empty allele.
func cutVariant(text string) (left string, alleles []string, right string, found bool) {
	left, rest, opened := strings.Cut(text, "[")
	inside, right, closed := strings.Cut(rest, "]")
	if !opened || !closed || !strings.Contains(inside, "/") {
		return "", nil, "", false
	}
	alleles = strings.SplitN(inside, "/", maxAlleles)
	for i, allele := range alleles {
		if strings.Trim(allele, dashes) == "" {
			alleles[i] = ""
		}
	}
	return left, alleles, right, true
}

// lettersOf returns a cell's letters, without an oligo's modifications or the brackets of a variant.
func lettersOf(cell string) string {
	if !strings.Contains(cell, "[") {
		return readOligo(cell).letters
	}
	if left, alleles, right, isVariant := cutVariant(tidy(cell)); isVariant {
		return left + strings.Join(alleles, "") + right
	}
	return readOligo(cell).letters
}
