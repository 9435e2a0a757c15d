package stream

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/motifwatch/motifwatch/stream/internal/byteset"
)

const (
	dnaCodes = "ACGTURYSWKMBDHVNX"
	gaps     = "-.*"
)

var (
	dnaBytes     = eitherCase(dnaCodes + gaps)
	proteinBytes = eitherCase(string(Protein) + gaps)
	phred33Bytes = byteset.Where(func(c byte) bool { return '!' <= c && c <= '~' })
	lineBytes    = byteset.Where(func(c byte) bool { return c != '\n' && c != '\r' })
)

func eitherCase(upper string) *byteset.Set {
	both := upper + strings.ToLower(upper)
	return byteset.Where(func(c byte) bool { return strings.IndexByte(both, c) >= 0 })
}

// letterBytes returns the bytes that [Text.Letters] may hold.
func (a Alphabet) letterBytes() *byteset.Set {
	switch a {
	case DNA:
		return dnaBytes
	case Protein:
		return proteinBytes
	}
	return eitherCase(string(a) + gaps)
}

func (a Alphabet) validate() error {
	if len(a) == 0 || len(a) > MaxAlphabet {
		return fmt.Errorf("an alphabet must have 1 to %d letters, not %d", MaxAlphabet, len(a))
	}
	for i, c := range []byte(a) {
		if c < '!' || c > '~' || 'a' <= c && c <= 'z' {
			return fmt.Errorf("%s cannot be a letter of an alphabet", quoteByte(c))
		}
		if strings.IndexByte(string(a), c) < i {
			return fmt.Errorf("the alphabet has %s twice", quoteByte(c))
		}
	}
	return nil
}

// Validate checks all that [Text] promises, which a search relies on. The text of a [Reader] always passes.
func (t *Text) Validate() error {
	if err := t.Alphabet.validate(); err != nil {
		return err
	}
	if len(t.Rows) > 0 {
		return t.validateRows()
	}
	if n := t.Alphabet.letterBytes().Span(t.Letters); n < len(t.Letters) {
		return fmt.Errorf("%s is not a letter of %s", quoteByte(t.Letters[n]), t.Alphabet)
	}
	if len(t.Qualities) > 0 && (t.Alphabet != DNA || len(t.Qualities) != len(t.Letters)) {
		return errors.New("qualities need DNA, and one letter each")
	}
	if n := phred33Bytes.Span(t.Qualities); n < len(t.Qualities) {
		return fmt.Errorf("%s is not a quality", quoteByte(t.Qualities[n]))
	}
	return nil
}

func (t *Text) validateRows() error {
	width := len(t.Alphabet)
	if len(t.Letters) > 0 || len(t.Qualities) > 0 || len(t.Rows)%width != 0 {
		return errors.New("rows must be whole, and come without letters or qualities")
	}
	for begin := 0; begin < len(t.Rows); begin += width {
		sum := 0.0
		for _, p := range t.Rows[begin : begin+width] {
			if !(p >= 0 && p <= 1) {
				return fmt.Errorf("%v is not a probability", p)
			}
			sum += p
		}
		if math.Abs(sum-1) > 1e-12 {
			return fmt.Errorf("a row sums to %v", sum)
		}
	}
	return nil
}
