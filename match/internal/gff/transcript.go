package gff

import "github.com/motifwatch/motifwatch/match/internal/reference"

// A Transcript is one way to read a gene.
type Transcript struct {
	// ID is a name that tells it from the gene's others, if it has one.
	ID     string
	Contig string
	Minus  bool
	// Coding has the codons, from the first whole one. It is empty for a gene that makes no protein.
	Coding Path
	// Exons are the coding pieces themselves where the file gives none.
	Exons Path
	// Code is the number of its genetic code at NCBI, or 0 if the file gives none.
	Code      int
	canonical bool
}

// A Path is the pieces of a contig that are spliced together, in the order in which they are read.
type Path struct {
	Pieces []reference.Span
	Minus  bool
}

// Len returns the number of bases.
func (p Path) Len() (length int64) {
	for _, piece := range p.Pieces {
		length += piece.End - piece.Begin
	}
	return length
}

// Piece returns the indexes, among the path's bases, of the piece that has an index. Before the path it is the first, and after it the last.
func (p Path) Piece(index int64) (begin, end int64) {
	i, begin := p.find(index)
	return begin, begin + p.Pieces[i].End - p.Pieces[i].Begin
}

func (p Path) find(index int64) (piece int, begin int64) {
	for ; piece < len(p.Pieces)-1; piece++ {
		end := begin + p.Pieces[piece].End - p.Pieces[piece].Begin
		if index < end {
			break
		}
		begin = end
	}
	return piece, begin
}

// Position returns where a base lies in the contig. Beyond either end, the path goes straight on.
func (p Path) Position(index int64) int64 {
	i, begin := p.find(index)
	if p.Minus {
		return p.Pieces[i].End - 1 - (index - begin)
	}
	return p.Pieces[i].Begin + index - begin
}

// Index is the inverse of Position, for a position on the path.
func (p Path) Index(position int64) (index int64, found bool) {
	for _, piece := range p.Pieces {
		switch {
		case position < piece.Begin || position >= piece.End:
			index += piece.End - piece.Begin
		case p.Minus:
			return index + piece.End - 1 - position, true
		default:
			return index + position - piece.Begin, true
		}
	}
	return 0, false
}
