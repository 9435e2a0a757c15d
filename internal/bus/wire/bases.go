package wire

import (
	"encoding/binary"
	"slices"
)

// packedBases starts a block of two bits a base. No Huffman table starts with it.
const packedBases = 0

// basesByCode is in the order of bits 1 and 2 of the letters.
const basesByCode = "ACTG"

// fourBases gives the letters of each packed byte.
var fourBases = func() (table [256]uint32) {
	for packed := range table {
		for i := range 4 {
			table[packed] |= uint32(basesByCode[packed>>(2*i)&3]) << (8 * i)
		}
	}
	return table
}()

// packBases overwrites dst with a packed block, if the letters are several and all are A, C, G or T.
func packBases(dst, letters []byte) (_ []byte, ok bool) {
	size := (len(letters) + 3) / 4
	dst = slices.Grow(append(dst[:0], packedBases), size)[:1+size]
	last := [4]byte{'A', 'A', 'A', 'A'}
	whole := len(letters) &^ 3
	copy(last[:], letters[whole:])
	return dst, len(letters) > 4 && packFours(dst[1:], letters[:whole]) && (whole == len(letters) || packFours(dst[size:], last[:]))
}

func packFours(packed, letters []byte) bool {
	packed = packed[:len(letters)/4]
	for i := range packed {
		four := binary.LittleEndian.Uint32(letters[4*i : 4*i+4])
		codes := byte(four >> 1 & 0x03030303 * 0x01041040 >> 24)
		packed[i] = codes
		if fourBases[codes] != four {
			return false
		}
	}
	return true
}

// unpackBases fills letters from what follows a packed block's first byte, and reports whether that has the right size.
func unpackBases(letters, packed []byte) bool {
	if len(packed) != (len(letters)+3)/4 {
		return false
	}
	whole := len(letters) / 4
	for i, codes := range packed[:whole] {
		binary.LittleEndian.PutUint32(letters[4*i:4*i+4], fourBases[codes])
	}
	for i := range letters[4*whole:] {
		letters[4*whole+i] = basesByCode[packed[whole]>>(2*i)&3]
	}
	return true
}
