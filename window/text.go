package window

import "github.com/motifwatch/motifwatch/stream"

// positionBytes is the size of one position, and differs between the forms of text.
func positionBytes(t *stream.Text) int {
	switch {
	case len(t.Qualities) > 0:
		return 2
	case len(t.Rows) > 0:
		return 8 * len(t.Alphabet)
	}
	return 1
}
