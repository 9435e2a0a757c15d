package motif

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/motifwatch/motifwatch/internal/decode/textfile"
)

// What a byte of a locus may be besides a base.
const (
	foreign = iota
	dropped
)

// locusLetters spells each byte of a locus. Blanks and an alignment's gaps are dropped, U is T, and X and ? are N.
var locusLetters = func() (table [256]byte) {
	const written, meant = "ACGTRYSWKMBDHVNUX?", "ACGTRYSWKMBDHVNTNN"
	for i := range written {
		table[written[i]] = meant[i]
		table[written[i]|0x20] = meant[i]
	}
	for _, b := range []byte(" \t-.~\x1a") {
		table[b] = dropped
	}
	return table
}()

// spellLocus writes the bases of text to a buffer that is at least as long. It stops at a byte that DNA cannot have, and returns it with the rest.
func spellLocus(buffer, text []byte) (bases, rest []byte) {
	n := 0
	for i, b := range text {
		letter := locusLetters[b]
		buffer[n] = letter
		if letter > dropped {
			n++
		} else if letter == foreign {
			return buffer[:n], text[i:]
		}
	}
	return buffer[:n], nil
}

// findLocus reports whether text is FASTA, and has a record that starts with enough bases for a locus. It reads little further than it must.
func findLocus(text io.Reader) (found bool, err error) {
	var inRecord, inSequence, spoilt bool
	bases := 0
	err = textfile.EachPiece(text, func(_ int, piece []byte, first bool) error {
		if first {
			kind := kindOfLine(piece)
			inSequence = kind == sequenceLine
			if kind == headerLine {
				inRecord, spoilt, bases = true, false, 0
			}
		}
		if inSequence && !inRecord && len(bytes.TrimSpace(piece)) > 0 {
			return textfile.Stop
		}
		for i := 0; inSequence && !spoilt && i < len(piece); i++ {
			letter := locusLetters[piece[i]]
			spoilt = letter == foreign
			if letter > dropped {
				bases++
			}
			if bases > longestMarker {
				found = true
				return textfile.Stop
			}
		}
		return nil
	})
	if errors.Is(err, textfile.Stop) {
		err = nil
	}
	return found, err
}

// A lineKind is what a line of FASTA holds.
type lineKind int

const (
	sequenceLine lineKind = iota
	headerLine
	commentLine
)

func kindOfLine(line []byte) lineKind {
	for _, b := range line {
		switch b {
		case ' ', '\t':
		case '>':
			return headerLine
		case '#', ';':
			return commentLine
		default:
			return sequenceLine
		}
	}
	return sequenceLine
}

// A genomeReader reads FASTA whose sequences and lines may be of any length. It holds only one record as it was written.
type genomeReader struct {
	*file
	kind lineKind
	// start is the line of the record's header, or 0 before the first.
	start  int
	header []byte
	// blocks have the record's lines, end to end, and size bytes in all. They are used again for the next record.
	blocks [][]byte
	size   int
	// left is how many more bases the file may have.
	left   int
	buffer [blockSize]byte
}

const blockSize = 256 << 10

func (f *file) readGenomes(text io.Reader) error {
	g := &genomeReader{file: f, left: f.room}
	f.described = map[int]string{}
	if err := textfile.EachPiece(text, g.take); err != nil {
		return err
	}
	return g.finish()
}

func (g *genomeReader) take(number int, piece []byte, first bool) error {
	if first {
		g.kind = kindOfLine(piece)
	}
	if first && g.kind == headerLine {
		if err := g.finish(); err != nil {
			return err
		}
		g.start, g.header, g.size = number, g.header[:0], 0
	}
	switch g.kind {
	case headerLine:
		g.header = append(g.header, piece...)
		if len(g.header) > maxLineSize {
			return errorAt(number, "the length of the line is %w of %d MiB", ErrLimit, maxLineSize>>20)
		}
	case sequenceLine:
		if g.size+len(piece) > g.left {
			return tooManyBases(number)
		}
		g.keep(piece)
	}
	return nil
}

func (g *genomeReader) keep(piece []byte) {
	for len(piece) > 0 {
		if g.size == len(g.blocks)*blockSize {
			g.blocks = append(g.blocks, make([]byte, blockSize))
		}
		n := copy(g.blocks[g.size/blockSize][g.size%blockSize:], piece)
		g.size += n
		piece = piece[n:]
	}
}

// block returns the part of the record that starts at a multiple of the block size.
func (g *genomeReader) block(begin int) []byte {
	return g.blocks[begin/blockSize][:min(g.size-begin, blockSize)]
}

// finish adds the record that has been read.
func (g *genomeReader) finish() error {
	if g.start == 0 {
		return nil
	}
	_, header, _ := strings.Cut(textfile.AsUTF8(string(g.header)), ">")
	head := parseHeader(header)
	var sequence strings.Builder
	sequence.Grow(g.size)
	for begin := 0; begin < g.size; begin += blockSize {
		bases, rest := spellLocus(g.buffer[:], g.block(begin))
		sequence.Write(bases)
		if len(rest) > 0 {
			return g.addOther(head, rest, sequence.Len())
		}
	}
	if sequence.Len() == 0 {
		g.warnOnce("empty", "line %d: passed over %s and any other record without a sequence", g.start, quote(head.Name))
		return nil
	}
	head.Sequence = sequence.String()
	if g.size <= longestMarker {
		// A marker may be an oligo such as rArC, whose marks are IUPAC codes too.
		if marker, err := Parse(head.Name, string(g.block(0))); err == nil {
			head.Sequence = marker.Sequence
		}
	}
	g.left -= len(head.Sequence)
	if g.options.OwnTargets && head.Target == "" {
		g.described[len(g.motifs)] = targetOfHeader(header)
	}
	return g.add(g.start, head)
}

// addOther adds a record that is more than bases, such as an oligo or a variant in brackets. The rest of it starts after so many bases.
func (g *genomeReader) addOther(head Motif, rest []byte, bases int) error {
	written := g.block(0)
	if g.size <= longestMarker || g.size <= MaxLength && bytes.ContainsAny(written, "[/") {
		return g.addSequence(g.start, head, string(written))
	}
	return errorAt(g.start, "%s has %.1q after %d bases, but a gene or genome must be DNA or RNA", quote(head.Name), rest, bases)
}
