package motif

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/motifwatch/motifwatch/internal/decode/textfile"
)

// ErrLimit means that a motif or a file of them is beyond a stated limit.
var ErrLimit = textfile.ErrLimit

// Parse makes a motif of a sequence as people write it: white space, the marks 5'- and -3',
// and an oligo's modifications, such as /5Phos/, FAM-, * and the r of rA, are dropped.
// An empty name stands for the sequence.
func Parse(name, sequence string) (Motif, error) {
	letters := readOligo(sequence).letters
	if err := checkLetters(letters); err != nil {
		return Motif{}, fmt.Errorf("motif %s %w", quote(cmp.Or(name, sequence)), err)
	}
	return Motif{Name: cmp.Or(name, letters), Sequence: letters}, nil
}

// checkLetters lets digits through because a matrix text may have them in its alphabet.
func checkLetters(letters string) error {
	if letters == "" {
		return errors.New("is empty: give its letters, such as GAATTC")
	}
	if at := indexNotAlphanumeric(letters); at >= 0 {
		bad, _ := utf8.DecodeRuneInString(letters[at:])
		return fmt.Errorf("has %q at position %d: %s", bad, at+1, adviceFor(bad, letters))
	}
	if len(letters) > MaxLength {
		return fmt.Errorf("has %d letters, %w of %d", len(letters), ErrLimit, MaxLength)
	}
	return nil
}

func adviceFor(bad rune, letters string) string {
	switch {
	case strings.HasPrefix(letters, "3") && strings.ContainsRune(primes, bad):
		return "write it from 5' to 3'"
	case bad == '/' && strings.Count(letters, "/") > 1:
		return "a modification that is not known may stand for a base; leave it out, or write its base"
	case bad == '^' && letters[0] != '^':
		return "leave out the mark of the cut"
	case strings.ContainsRune(`[](){}|^$?+`, bad):
		return "a motif is not a regular expression; use IUPAC codes, such as R for [AG] and N for any base, or [A/G] for alleles that compete"
	case strings.ContainsRune(".*-", bad):
		return "write letters only, with N for any base"
	}
	return "write letters only, such as GAATTC or CCTACGGGNGGCWGCAG"
}

// What word processors and oligo suppliers make of the marks in 5'-ACGT-3'.
const (
	primes = "'’‘′´`ʹ"
	dashes = "-‐‑–—−"
)

// tidy drops white space and the 5' and 3' marks.
func tidy(sequence string) string {
	if indexNotAlphanumeric(sequence) < 0 {
		return sequence
	}
	sequence = strings.Map(func(r rune) rune {
		if isBlank(r) {
			return -1
		}
		return r
	}, sequence)
	return withoutEnds(sequence)
}

// withoutEnds drops the marks 5'- and -3'.
func withoutEnds(sequence string) string {
	if rest, ok := strings.CutPrefix(sequence, "5"); ok {
		if letters := strings.TrimLeft(rest, primes+dashes); letters != rest {
			sequence = letters
		}
	}
	unprimed := strings.TrimRight(sequence, primes)
	if rest, ok := strings.CutSuffix(unprimed, "3"); ok {
		if letters := strings.TrimRight(rest, dashes); letters != rest || unprimed != sequence {
			sequence = letters
		}
	}
	return sequence
}

func isBlank(r rune) bool { return textfile.IsBlank(r) }

func indexNotAlphanumeric(text string) int {
	for i := range len(text) {
		if !isLetter(text[i]) && !isDigit(text[i]) {
			return i
		}
	}
	return -1
}

func isLetter(b byte) bool { return b|0x20-'a' < 26 }
func isDigit(b byte) bool  { return b-'0' < 10 }

// quote makes a user's text short and safe enough for a message.
func quote(text string) string {
	const most = 40
	if utf8.RuneCountInString(text) > most {
		return fmt.Sprintf("%.*q...", most, text)
	}
	return fmt.Sprintf("%q", text)
}
