// Package texts slices and joins weighted text, in whichever form it has.
package texts

import "github.com/motifwatch/motifwatch/stream"

// Slice returns some positions of a text, sharing its memory.
func Slice(t *stream.Text, begin, end int) stream.Text {
	part := stream.Text{Alphabet: t.Alphabet}
	if len(t.Rows) > 0 {
		part.Rows = t.Rows[begin*len(t.Alphabet) : end*len(t.Alphabet)]
		return part
	}
	part.Letters = t.Letters[begin:end]
	if len(t.Qualities) > 0 {
		part.Qualities = t.Qualities[begin:end]
	}
	return part
}

// Append copies some positions of one text to the end of another of the same form.
func Append(to, from *stream.Text, begin, end int) {
	if begin < end {
		to.Alphabet = from.Alphabet
	}
	if len(from.Rows) > 0 {
		to.Rows = append(to.Rows, from.Rows[begin*len(from.Alphabet):end*len(from.Alphabet)]...)
		return
	}
	to.Letters = append(to.Letters, from.Letters[begin:end]...)
	if len(from.Qualities) > 0 {
		to.Qualities = append(to.Qualities, from.Qualities[begin:end]...)
	}
}
