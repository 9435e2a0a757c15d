package stream

import "github.com/motifwatch/motifwatch/internal/service/option"

// A census counts the letters of FASTA by what they say of its alphabet.
type census struct {
	letters     int
	bases       int // A, C, G, T, U, N
	proteinOnly int // E, F, I, J, L, O, P, Q, Z
	settled     bool
}

// censusSize is how many letters of each record are checked against the file's alphabet.
const censusSize = 64

var baseBytes = eitherCase("ACGTUN")

func (c *census) add(letters []byte) {
	if baseBytes.Holds(letters) {
		c.letters, c.bases = c.letters+len(letters), c.bases+len(letters)
		return
	}
	for _, letter := range letters {
		switch letter &^ ('a' - 'A') {
		case 'A', 'C', 'G', 'T', 'U', 'N':
			c.bases++
		case 'E', 'F', 'I', 'J', 'L', 'O', 'P', 'Q', 'Z':
			c.proteinOnly++
		case 'B', 'D', 'H', 'K', 'M', 'R', 'S', 'V', 'W', 'Y':
		default:
			continue
		}
		c.letters++
	}
}

// alphabet needs more than a stray letter to call text protein, of which about a quarter is bases.
// In doubt it says DNA, since a letter that DNA lacks is then an error and not a silent miss.
func (c *census) alphabet() Alphabet {
	if c.proteinOnly > 0 && 3*c.bases < 2*c.letters {
		return Protein
	}
	return DNA
}

// doubt says why one record does not look like the alphabet, if it does not.
func (c *census) doubt(a Alphabet, wording option.Wording) string {
	switch {
	case a == Protein && c.letters >= 12 && c.bases == c.letters:
		return wording.Sprintf("looks like DNA, but is read as protein like the rest of the file; %v settles which", option.Alphabet)
	case a == DNA && c.letters >= 6 && 2*c.bases < c.letters:
		return wording.Sprintf("is mostly IUPAC codes, and is read as DNA; if it is protein, use %v protein", option.Alphabet)
	}
	return ""
}
