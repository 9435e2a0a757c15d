package motif

import (
	"cmp"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/stream"
)

const (
	memeProbabilities = "letter-probability matrix"
	memeLogOdds       = "log-odds matrix"
	aminoAcids        = "ACDEFGHIKLMNPQRSTVWY"
)

// readMEME reads the minimal MEME format, which the text output of MEME and STREME contains:
//
//	ALPHABET= ACGT       or a block up to END ALPHABET; else DNA or protein, by the rows' width
//	MOTIF name alias
//	letter-probability matrix: alength= 4 w= 8 nsites= 17      each field is optional
//	0.1 0.2 0.3 0.4      one row for each position
//
// All else is passed over: the background, the strands and log-odds matrices among it.
func (f *file) readMEME(text string) error {
	r := memeReader{file: f}
	for number, line := range lines(text) {
		if err := r.readLine(number, line); err != nil {
			return err
		}
	}
	return r.finish(false)
}

type memeReader struct {
	*file
	alphabet string
	current  matrix
	// length is 0 if it is not stated.
	length             float64
	inAlphabet, inRows bool
}

func (r *memeReader) readLine(number int, line string) error {
	word, rest := firstWord(line)
	switch {
	case line == "" || line[0] == '#':
	case r.inAlphabet:
		r.readSymbols(line)
	case strings.HasPrefix(word, "ALPHABET"):
		letters, simple := strings.CutPrefix(trim(line[len("ALPHABET"):]), "=")
		r.alphabet, r.inAlphabet = "", !simple
		if simple {
			r.alphabet = strings.ToUpper(tidy(letters))
		}
	case word == "MOTIF":
		err := r.finish(true)
		name, _ := firstWord(rest)
		r.current = matrix{name: name, start: number}
		return err
	case strings.HasPrefix(line, memeProbabilities):
		return r.beginRows(number, line)
	case strings.HasPrefix(line, memeLogOdds):
		r.inRows = false
	case r.inRows:
		return r.readRow(number, splitRow(line))
	}
	return nil
}

// readRow ends the rows at the first line of text.
func (r *memeReader) readRow(number int, words []string) error {
	r.inRows = len(words) > 0 && 2*countNumbers(words) >= len(words)
	if !r.inRows {
		return nil
	}
	parsed, err := r.parseRow(number, words)
	r.current.rows = append(r.current.rows, parsed)
	return err
}

// readSymbols takes a line of an alphabet's definition: a symbol, a pair joined
// by ~, or an ambiguity code, which has = and no column.
func (r *memeReader) readSymbols(line string) {
	if line == "END ALPHABET" || strings.HasPrefix(line, "*****") {
		// MEME puts the letters in order, and before digits and signs.
		symbols := []byte(strings.ToUpper(r.alphabet))
		slices.SortFunc(symbols, func(a, b byte) int { return cmp.Compare(symbolRank(a), symbolRank(b)) })
		r.alphabet, r.inAlphabet = string(symbols), false
		return
	}
	if strings.Contains(line, "=") {
		return
	}
	for definition := range strings.SplitSeq(line, "~") {
		if symbol, _ := firstWord(definition); len(symbol) == 1 {
			r.alphabet += symbol
		}
	}
}

func symbolRank(symbol byte) int {
	switch {
	case isLetter(symbol):
		return int(symbol)
	case isDigit(symbol):
		return 256 + int(symbol)
	}
	return 512 + int(symbol)
}

func (r *memeReader) beginRows(number int, line string) error {
	m := &r.current
	if m.layout != "" {
		return m.errorAt(number, "is followed by another with no MOTIF line")
	}
	m.layout, m.start, r.inRows = Columns, cmp.Or(m.start, number), true
	fields := strings.Fields(strings.NewReplacer("=", " ", ":", " ").Replace(line))
	for i := 1; i < len(fields); i++ {
		if target := map[string]*float64{"w": &r.length, "nsites": &m.sites}[fields[i-1]]; target != nil {
			value, ok := parseNumber(fields[i])
			if !ok || value < 0 {
				return m.errorAt(number, "has %s= %s, which is not a count", fields[i-1], quote(fields[i]))
			}
			*target = value
		}
	}
	return nil
}

// finish ends a motif. One without rows is passed over if another follows, since the file was then not cut short there.
func (r *memeReader) finish(isFollowed bool) error {
	m, length := r.current, r.length
	r.current, r.length, r.inRows = matrix{}, 0, false
	switch {
	case m.start == 0:
		return nil
	case m.layout == "":
		return m.errorAt(m.start, "has no %s: log-odds alone are not enough", memeProbabilities)
	case isFollowed && length == 0 && len(m.rows) == 0:
		r.empty = append(r.empty, &m)
		return nil
	case length > 0 && length != float64(len(m.rows)):
		return m.errorAt(m.start, "has %d rows, but says w= %v", len(m.rows), length)
	}
	m.letters = cmp.Or(r.alphabet, string(stream.DNA))
	if r.alphabet == "" && len(m.rows) > 0 && len(m.rows[0].values) == len(aminoAcids) {
		m.letters = aminoAcids
	}
	return r.addMatrix(&m)
}
