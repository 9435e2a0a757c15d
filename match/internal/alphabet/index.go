// Package alphabet encodes letters: as places in an alphabet, and in DNA as sets of bases.
package alphabet

import "github.com/motifwatch/motifwatch/stream"

// NoLetter is the index of a byte that is not in the alphabet.
const NoLetter = 0xff

// Index returns the place of each letter in an alphabet, in either case, and NoLetter for other bytes. In DNA, U is T.
func Index(letters stream.Alphabet) (index [256]uint8) {
	for letter := range index {
		index[letter] = NoLetter
	}
	for i, letter := range []byte(letters) {
		index[letter] = uint8(i)
		if 'A' <= letter && letter <= 'Z' {
			index[letter|0x20] = uint8(i)
		}
	}
	if letters == stream.DNA {
		index['U'], index['u'] = index['T'], index['T']
	}
	return index
}
