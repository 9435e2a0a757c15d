package stream

// An Alphabet lists the letters of a text in upper case, each once.
// [DNA] has IUPAC codes and two strands. Any other has literal letters and one strand.
type Alphabet string

// The alphabets of FASTA, FASTQ and BAM. A matrix text may name another.
const (
	DNA     Alphabet = "ACGT"
	Protein Alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
)

// MaxAlphabet is the most letters that an [Alphabet] may have.
const MaxAlphabet = 64

// Text is a run of weighted positions in one of three forms: Letters alone,
// Letters with Qualities, or Rows alone.
type Text struct {
	Alphabet Alphabet
	// Letters are the calls as they were written, in either case. DNA also has U, the
	// IUPAC codes and X, which reads as N. The gaps '-', '.' and '*' match nothing.
	Letters []byte
	// Qualities is empty, or has one Phred+33 byte ('!' to '~') for each letter. DNA only.
	Qualities []byte
	// Rows has one probability for each letter of the alphabet at each position. Each row sums to 1.
	Rows []float64
}

// Len returns the number of positions.
func (t *Text) Len() int {
	if len(t.Rows) > 0 {
		return len(t.Rows) / len(t.Alphabet)
	}
	return len(t.Letters)
}
