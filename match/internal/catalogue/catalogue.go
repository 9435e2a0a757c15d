// Package catalogue holds a list of variants, checked against its reference, in the form that placing needs.
package catalogue

// A Catalogue is a list of variants with the reference around them.
type Catalogue struct {
	// Sites are in the order of the file. Their names differ, and so do those of all alts.
	Sites []Site
	// Loci are the stretches of the reference around the records, by contig and then by position. They do not overlap or touch.
	Loci []Stretch
	// Decoys are stretches of the reference that resemble a part of a locus. They may overlap anything.
	Decoys  []Stretch
	Primers []Primer
}

// A Site is what one name stands for. Its reference allele is called Name_ref.
type Site struct {
	Name string
	Alts []Alt
	// Synonyms count as the reference, as other codons of the same amino acid do.
	Synonyms []Record
}

// An Alt is a named allele, such as S450L_alt. A read has it if it has any of its records.
type Alt struct {
	Name    string
	Records []Record
}

// A Record is one way to spell an allele.
type Record struct {
	// Edit is as the file wrote it. For an amino acid it is a codon, on the plus strand.
	Edit
	Contig string
	// Rest has the other pieces of a codon that an intron divides. A read must have them all, and a piece's Alt may equal its Ref.
	Rest []Edit
}

// Reach bounds all of a record's pieces. One locus holds that much, since a call rests on one placement.
func (r *Record) Reach() (begin, end int64) {
	begin, end = r.Begin, r.Begin+int64(len(r.Ref))
	for _, piece := range r.Rest {
		begin = min(begin, piece.Begin)
		end = max(end, piece.Begin+int64(len(piece.Ref)))
	}
	return begin, end
}

// An Edit puts Alt in place of Ref. Both are A, C, G and T in upper case, and one of them may be empty.
type Edit struct {
	// Begin is the 0-based position of Ref in the contig.
	Begin    int64
	Ref, Alt string
}

// A Stretch is a part of a contig.
type Stretch struct {
	Contig string
	// Begin is the 0-based position of the first base.
	Begin int64
	// Bases are A, C, G and T, with N for any other letter.
	Bases string
}

// A Primer covers the 0-based positions from Begin up to End.
type Primer struct {
	Contig     string
	Begin, End int64
	// Minus marks a right primer, which lies at the end of its amplicon.
	Minus bool
}

// Flank returns how many bases a locus has on each side of a record, in a catalogue with records at so many places.
// Long flanks let long reads tell copies of a gene apart, and shorter ones keep a genome-wide list small.
func Flank(places int) int {
	const shortest, longest, budget = 150, 1000, 20_000_000
	return min(max(budget/max(places, 1), shortest), longest)
}
