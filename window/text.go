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

func appendText(to, from *stream.Text, begin, end int) {
	if len(from.Rows) > 0 {
		width := len(from.Alphabet)
		to.Rows = append(to.Rows, from.Rows[begin*width:end*width]...)
		return
	}
	to.Letters = append(to.Letters, from.Letters[begin:end]...)
	if len(from.Qualities) > 0 {
		to.Qualities = append(to.Qualities, from.Qualities[begin:end]...)
	}
}
