package catalogue

import (
	"encoding/binary"
	"io"
	"slices"
)

// Sealed lets a catalogue pass through a user's program without becoming a part of the public API.
type Sealed struct{ contents *Catalogue }

// Seal hides a catalogue.
func Seal(c *Catalogue) *Sealed { return &Sealed{c} }

// Open returns what was sealed, or an empty catalogue.
func Open(s *Sealed) *Catalogue {
	if s.contents == nil {
		return new(Catalogue)
	}
	return s.contents
}

// Identify writes all that bears on the calls, for a fingerprint. Streams store that, so this must not change.
func (c *Catalogue) Identify(hash io.Writer) {
	var line []byte
	put := func(kind byte, number int64, texts ...string) {
		line = binary.AppendVarint(append(line[:0], kind), number)
		for _, text := range texts {
			line = append(binary.AppendUvarint(line, uint64(len(text))), text...)
		}
		_, _ = hash.Write(line) // A hash takes all that it is given.
	}
	putRecords := func(kind byte, records []Record) {
		for _, r := range records {
			put(kind, r.Begin, r.Contig, r.Ref, r.Alt)
			for _, piece := range r.Rest {
				put('+', piece.Begin, piece.Ref, piece.Alt)
			}
		}
	}
	for _, site := range c.Sites {
		put('s', 0, site.Name)
		for _, alt := range site.Alts {
			put('a', 0, alt.Name)
			putRecords('r', alt.Records)
		}
		putRecords('=', site.Synonyms)
	}
	for _, locus := range slices.Concat(c.Loci, c.Decoys) {
		put('l', locus.Begin, locus.Contig, locus.Bases)
	}
	for _, p := range c.Primers {
		put('p', p.Begin, p.Contig)
		if p.Minus {
			put('-', p.End)
		} else {
			put('|', p.End)
		}
	}
}
