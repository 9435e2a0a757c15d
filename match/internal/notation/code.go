package notation

import (
	"fmt"
	"slices"
	"strings"
)

// A code has the amino acid of each codon, in the order TTT, TTC, TTA, TTG, TCT and so on to GGG. A stop is *.
type code string

const (
	codeOrder         = "TCAG"
	standardCode code = "FFLLSSSSYY**CC*WLLLLPPPPHHQQRRRRIIIMTTTTNNKKSSRRVVVVAAAADDEEGGGG"
)

// codeOf returns a genetic code by its number at NCBI.
func codeOf(number int) (code, error) {
	// Each codon that differs from the standard code is followed by its amino acid.
	differences, known := map[int]string{
		0: "", 1: "", 11: "",
		2:  "AGA* AGG* ATAM TGAW",
		3:  "ATAM CTTT CTCT CTAT CTGT TGAW",
		4:  "TGAW",
		5:  "AGAS AGGS ATAM TGAW",
		6:  "TAAQ TAGQ",
		12: "CTGS",
	}[number]
	if !known {
		return "", fmt.Errorf("the gene's genetic code, transl_table %d, is not known here", number)
	}
	c := []byte(standardCode)
	for difference := range strings.FieldsSeq(differences) {
		c[codonIndex(difference[:3])] = difference[3]
	}
	return code(c), nil
}

func codonIndex(codon string) (index int) {
	for i := range 3 {
		index = 4*index + strings.IndexByte(codeOrder, codon[i])
	}
	return index
}

// translate takes whole codons of A, C, G and T.
func (c code) translate(bases string) string {
	peptide := make([]byte, len(bases)/3)
	for i := range peptide {
		peptide[i] = c[codonIndex(bases[3*i:])]
	}
	return string(peptide)
}

// codons returns those of an amino acid, or all for the residue that stands for a lost start.
func (c code) codons(residue byte) (codons []string) {
	for i := range len(c) {
		if c[i] == residue || residue == lostStart {
			codons = append(codons, codeOrder[i/16:][:1]+codeOrder[i/4%4:][:1]+codeOrder[i%4:][:1])
		}
	}
	return codons
}

// maxSpellings bounds the ways to write the new residues of one change.
const maxSpellings = 4096

// spellings returns every way to write a peptide, or none if there are too many.
func (c code) spellings(peptide string) []string {
	spellings := []string{""}
	for i := range len(peptide) {
		codons := c.codons(peptide[i])
		if len(spellings)*len(codons) > maxSpellings || i == maxPeptide {
			return nil
		}
		var longer []string
		for _, start := range spellings {
			for _, codon := range codons {
				longer = append(longer, start+codon)
			}
		}
		spellings = longer
	}
	return spellings
}

// maxPeptide bounds the work for residues that have one codon each.
const maxPeptide = 30

// isUsualStart reports whether a gene that starts with a codon is surely still read.
func isUsualStart(codon string) bool {
	return slices.Contains([]string{"ATG", "GTG", "TTG"}, codon)
}

// isStart reports whether a codon gives methionine at the start of some genes.
func isStart(codon string) bool {
	return codon[1:] == "TG" || codon[:2] == "AT"
}

func reverseComplement(bases string) string {
	other := make([]byte, len(bases))
	for i := range len(bases) {
		other[len(bases)-1-i] = "TGCAN"[strings.IndexByte("ACGTN", bases[i])]
	}
	return string(other)
}
