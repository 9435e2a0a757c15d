// Package wire writes a chunk as a message and reads it back.
//
// Version 3 of the format, with numbers as unsigned varints unless a width is given:
//
//	magic       "\x89MWC"
//	version     one byte
//	source      size, bytes
//	description an S2 section, holding:
//	              sample and alphabet, each as size, bytes; 1 if the sample is fixed, else 0
//	              the number of segments, and for each: positions, header size, overlap, offset,
//	              its record's number less that of the segment before, 1 if it is the last, else 0
//	headers     an S2 section
//	letters     a Huffman section
//	qualities   a Huffman section
//	rows        an S2 section of little-endian float64s
//	origin      an S2 section, holding:
//	              run and sample, each as size, bytes; 1 if the run is fixed; 1 if the input is barcoded
//	              for each segment: 0 if its label is that of the segment before, and else 1, the
//	              label's sample and run, each as size, bytes, and its mate
//	              the source of the mates as size, bytes, if there is one
//	checksum    CRC-32C of all the above, in four little-endian bytes
//
// Version 2 has no packed bases. Version 1 has no origin either. Its records keep the samples that they had when it was written, since
// some of their hits may be stored already.
//
// An S2 section is a size and an S2 block. A Huffman section is the decoded size and then, for
// each 128 KiB of that, a size and the bytes: as they are if the size is unchanged, one
// repeated byte if it is 1, packed bases after a first byte of 0, and else a huff0 table and four
// streams. Packed bases are four to a byte, the first lowest, with A, C, T and G as 0 to 3. Bases and
// qualities hardly repeat, so this is both smaller and faster than a search for matches.
package wire

import (
	"bytes"
	"errors"
	"hash/crc32"
)

const (
	magic   = "\x89MWC"
	version = 3

	checksumSize = 4
	// maxDecoded caps the content of a message, whatever its sizes claim.
	maxDecoded = 64 << 20
)

// ChunkBytes is the window.Options.MaxBytes that leaves 32 KiB of a 1 MiB message for its headers.
// A chunk that does not compress grows by a few hundred bytes at most.
const ChunkBytes = 984 << 10

var (
	// ErrVersion means that a message is a chunk in a version of the format that this build does not know.
	ErrVersion = errors.New("unknown version of the chunk format")
	// ErrCorrupt means that a message is not a sound chunk.
	ErrCorrupt = errors.New("corrupt chunk")
)

// IsChunk reports whether a message claims to be a chunk, of any version.
func IsChunk(message []byte) bool {
	return bytes.HasPrefix(message, []byte(magic))
}

func checksum(b []byte) uint32 {
	return crc32.Checksum(b, crc32.MakeTable(crc32.Castagnoli))
}
