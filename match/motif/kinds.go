package motif

import (
	"slices"
	"strings"
	"unicode"
)

// This file tells what kind of thing a cell of a table holds.

const (
	// realLength is the fewest letters that are unlikely to be IUPAC codes by chance, as STD and CAT are.
	realLength = 6
	// baseRun is how many plain bases in a row give a sequence away, whatever is around them.
	baseRun = 10
)

// The words of headings. The first two of nameWords are the surest.
var (
	nameWords     = []string{"name", "names", "id", "label", "nom", "nombre"}
	sequenceWords = []string{"sequence", "sequences", "seq", "séquence", "sequenz", "secuencia"}
	otherWords    = []string{
		"motif", "motifs", "pattern", "patterns", "primer", "primers", "barcode", "barcodes", "oligo", "probe", "index", "adapter",
		"guide", "target", "site", "consensus", "peptide", "forward", "reverse", "strand", "dna", "rna",
	}
	// surroundingWords head the sequences that a guide library gives beside its guides.
	surroundingWords = []string{"context", "pam"}
)

func isHeading(cell string) bool {
	return hasWord(cell, nameWords) || hasWord(cell, sequenceWords) || hasWord(cell, otherWords)
}

func hasWord(cell string, words []string) bool {
	for word := range strings.FieldsFuncSeq(strings.ToLower(cell), func(r rune) bool { return !unicode.IsLetter(r) }) {
		if slices.Contains(words, word) {
			return true
		}
	}
	return false
}

// isMissing knows how R, pandas, spreadsheets and people write that a cell has no value.
func isMissing(cell string) bool {
	const longest = len("missing")
	return len(cell) <= longest && (strings.Trim(cell, dashes+".?/") == "" ||
		slices.Contains([]string{"na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nd", "n.d.", "none", "null", "nil", "tbd", "missing"}, strings.ToLower(cell)))
}

// isNucleic reports whether a cell is all bases and IUPAC codes, once any modifications and brackets are set aside.
func isNucleic(cell string) bool {
	return isBases(lettersOf(cell))
}

func isSequence(cell string) bool {
	letters := lettersOf(cell)
	return len(letters) >= realLength && isBases(letters)
}

func isLongSequence(cell string) bool {
	return len(cell) >= baseRun && len(lettersOf(cell)) >= baseRun && isNucleic(cell)
}

func hasBaseRun(cell string) bool {
	run := 0
	for i := 0; i < len(cell) && run < baseRun; i++ {
		if strings.IndexByte("ACGTUacgtu", cell[i]) >= 0 {
			run++
		} else if cell[i] != ' ' {
			run = 0
		}
	}
	return run == baseRun
}

// nearlyNucleic includes a mistyped sequence, which must not be passed over as a title.
func nearlyNucleic(cell string) bool {
	letters := tidy(cell)
	upper, lower := 0, 0
	for _, letter := range letters {
		if strings.ContainsRune("ACGTUN", letter) {
			upper++
		} else if strings.ContainsRune("acgtun", letter) {
			lower++
		}
	}
	return isNucleic(cell) || upper+lower >= 3 && (2*upper >= len(letters) || 4*(upper+lower) >= 3*len(letters))
}

// isWord reports whether a cell may be a sequence over another alphabet, such as protein.
func isWord(cell string) bool {
	if nearlyNucleic(cell) {
		return true
	}
	return cell != "" && !strings.ContainsFunc(cell, func(r rune) bool { return r > unicode.MaxASCII || !isLetter(byte(r)) }) &&
		(cell == strings.ToUpper(cell) || cell == strings.ToLower(cell))
}
