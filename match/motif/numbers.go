package motif

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// splitRow cuts a line of a matrix into words. Commas separate them, unless something else
// already separates the numbers, in which case a comma between digits is a decimal mark.
func splitRow(line string) []string {
	words := strings.FieldsFunc(line, func(r rune) bool {
		return r == '[' || r == ']' || r == '|' || r == ':' || r == ';' || r == '"' || isBlank(r)
	})
	if !strings.Contains(line, ",") {
		return words
	}
	decimalCommas := countNumbers(words) >= 2
	var split []string
	for _, word := range words {
		if _, ok := parseNumber(word); ok && decimalCommas {
			split = append(split, word)
		} else {
			split = slices.AppendSeq(split, strings.FieldsFuncSeq(word, func(r rune) bool { return r == ',' }))
		}
	}
	return split
}

// parseNumber takes -inf, which is the log-odds of a letter that never occurs.
func parseNumber(word string) (float64, bool) {
	word = strings.Replace(word, "−", "-", 1)
	if word == "" || isLetter(word[0]) || word[0] == ',' || word[len(word)-1] == ',' {
		return 0, false
	}
	value, err := strconv.ParseFloat(strings.Replace(word, ",", ".", 1), 64)
	return value, err == nil && !math.IsNaN(value) && !math.IsInf(value, 1)
}

func countNumbers(words []string) int {
	count := 0
	for _, word := range words {
		if _, ok := parseNumber(word); ok {
			count++
		}
	}
	return count
}

// mayBeThousands reports whether a number such as 1,250 reads as well with a thousands separator.
func mayBeThousands(word string) bool {
	whole, fraction, found := strings.Cut(word, ",")
	return found && len(fraction) == 3 && 1 <= len(whole) && len(whole) <= 3 && '1' <= whole[0] && whole[0] <= '9'
}

// A row is one line of numbers.
type row struct {
	line   int
	values []float64
	// doubtful is a value whose comma may separate thousands, and decimal says that another's cannot.
	doubtful string
	decimal  bool
}

func (f *file) parseRow(line int, words []string) (row, error) {
	r := row{line: line, values: make([]float64, len(words))}
	for i, word := range words {
		var ok bool
		if r.values[i], ok = parseNumber(word); !ok {
			return r, errorAt(line, "%s is not a number", quote(word))
		}
		if mayBeThousands(word) {
			r.doubtful = word
		} else if strings.Contains(word, ",") {
			r.decimal = true
		}
	}
	// A row costs about as much memory as several values.
	return r, f.countCells(line, max(len(words), 4))
}

// countsUp reports whether n values number positions, from 0 or from 1.
func countsUp(n int, value func(int) float64) bool {
	for i := range n {
		if first := value(0); first != 0 && first != 1 || value(i) != first+float64(i) {
			return false
		}
	}
	return n > 0
}
