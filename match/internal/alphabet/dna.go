package alphabet

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// A set of DNA letters is four bits: A is 1, C 2, G 4 and T 8.
const (
	// AnyBase is the set N.
	AnyBase = 15
	// Codes spells each set. The empty set is an alignment gap.
	Codes = "-ACMGRSVTWYHKDBN"

	// setsByLetter is indexed by a letter's low five bits, which are the same in either case.
	//               @   A   B   C   D   E   F   G   H   I   J   K   L   M   N   O
	setsByLetter = "\x00\x01\x0e\x02\x0d\x00\x00\x04\x0b\x00\x00\x0c\x00\x03\x0f\x00" +
		// P   Q   R   S   T   U   V   W   X   Y   Z
		"\x00\x00\x05\x06\x08\x08\x07\x09\x0f\x0a\x00\x00\x00\x00\x00\x00"
)

// SetOf returns the set that a letter of DNA text stands for, which is empty for a gap.
func SetOf(letter byte) uint8 {
	if letter < 'A' {
		return 0
	}
	return setsByLetter[letter&31]
}

// MotifSet is [SetOf] for a letter of a motif, where I is inosine, which pairs with any base.
func MotifSet(letter byte) uint8 {
	if letter|0x20 == 'i' {
		return AnyBase
	}
	return SetOf(letter)
}

// NotDNA returns the index of the first byte of a motif that is no IUPAC letter, or -1.
// An I passes as inosine if most of the letters are plain bases, which those of a peptide are not.
func NotDNA(sequence string) int {
	plain, inosine := 0, -1
	for j := range len(sequence) {
		upper := sequence[j] &^ 0x20
		switch set := SetOf(upper); {
		case upper == 'I' && inosine < 0:
			inosine = j
		case upper == 'I':
		case upper > 'Z' || upper == 'X' || set == 0:
			return j
		case !IsCode(set):
			plain++
		}
	}
	if 2*plain < len(sequence) {
		return inosine
	}
	return -1
}

// Complement returns the set on the other strand.
func Complement(set uint8) uint8 {
	return bits.Reverse8(set) >> 4
}

// ReverseComplement returns a sequence of sets as it reads on the other strand.
func ReverseComplement(sets []uint8) []uint8 {
	other := slices.Clone(sets)
	for j, set := range sets {
		other[len(sets)-1-j] = Complement(set)
	}
	return other
}

// IsCode reports whether a set has more than one letter.
func IsCode(set uint8) bool {
	return set&(set-1) != 0
}

// NotPlain takes eight letters of DNA text and returns a word with bit 0 set in each
// byte that is not A, C, G, T or U, in either case.
func NotPlain(letters uint64) uint64 {
	// Bits 1 and 2 tell the four apart, and fix what bits 0, 3 and 4 must be.
	isT := letters >> 2 &^ (letters >> 1)
	return (letters>>3 | (letters>>4 ^ isT) | ^(letters | isT)) & 0x0101010101010101
}

// HasCode reports whether DNA text has a letter that stands for more than one base.
func HasCode(letters []byte) bool {
	isCode := func(letter byte) bool { return IsCode(SetOf(letter)) }
	for ; len(letters) >= 8; letters = letters[8:] {
		if NotPlain(binary.LittleEndian.Uint64(letters)) != 0 && slices.ContainsFunc(letters[:8], isCode) {
			return true
		}
	}
	return slices.ContainsFunc(letters, isCode)
}
